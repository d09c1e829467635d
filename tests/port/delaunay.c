/* The Delaunay triangulation by a sweep: each point, from left to right, is joined to the hull's
 * edges that it sees, and edges are flipped until no circle holds a point (Lawson).
 * Half-edge e belongs to triangle e / 3, which is anticlockwise, and leaves corner[e]. */
#include <math.h>
#include <stdlib.h>

#include "ttp.h"

typedef struct {
    double x, y;
    int64_t city;
} Site;

typedef struct {
    Site *site;
    int64_t *corner, *twin, count; /* of half-edges; a twin is -1 on the hull */
    int64_t *after, *before, *rim; /* the hull, anticlockwise, and the half-edge that leaves each */
} Mesh;

static int by_place(const void *left, const void *right) {
    const Site *a = left, *b = right;
    if (a->x != b->x) return a->x < b->x ? -1 : 1;
    if (a->y != b->y) return a->y < b->y ? -1 : 1;
    return a->city < b->city ? -1 : 1;
}

static double turn(Site a, Site b, Site c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/* Whether d is inside the circle of a, b, c by more than rounding, so that flipping ends. */
static int encircles(Site a, Site b, Site c, Site d) {
    double x[3] = {a.x - d.x, b.x - d.x, c.x - d.x}, y[3] = {a.y - d.y, b.y - d.y, c.y - d.y};
    double depth = 0, size = 0;
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        double square = x[i] * x[i] + y[i] * y[i];
        depth += square * (x[j] * y[k] - y[j] * x[k]);
        size += square * (fabs(x[j] * y[k]) + fabs(y[j] * x[k]));
    }
    return depth > 0x1p-48 * size;
}

static int64_t next(int64_t e) { return e - e % 3 + (e + 1) % 3; }

static void join(Mesh *m, int64_t e, int64_t twin) {
    m->twin[e] = twin;
    if (twin >= 0) m->twin[twin] = e;
    else m->rim[m->corner[e]] = e;
}

/* Edge e lies opposite the newest point. */
static void settle(Mesh *m, int64_t e) {
    int64_t f = m->twin[e];
    if (f < 0) return;
    int64_t e_back = next(next(e)), f_back = next(next(f));
    int64_t apex = m->corner[e_back], far = m->corner[f_back];
    if (!encircles(m->site[m->corner[e]], m->site[m->corner[f]], m->site[apex], m->site[far])) return;
    int64_t e_outer = m->twin[e_back], f_outer = m->twin[f_back];
    m->corner[e] = far, m->corner[f] = apex;
    join(m, e, f_outer), join(m, f, e_outer), join(m, e_back, f_back);
    settle(m, e), settle(m, next(f));
}

/* The triangle (a, b, c), given the twins of its edges from a, b and c. c is the newest point. */
static void add(Mesh *m, int64_t a, int64_t b, int64_t c, int64_t ab, int64_t bc, int64_t ca) {
    int64_t e = (m->count += 3) - 3;
    m->corner[e] = a, m->corner[e + 1] = b, m->corner[e + 2] = c;
    join(m, e, ab), join(m, e + 1, bc), join(m, e + 2, ca);
    settle(m, e);
}

static void chain(Mesh *m, int64_t a, int64_t b) { m->after[a] = b, m->before[b] = a; }

/* Sites 0 to line - 1 lie on a line, and the next one does not. */
static void triangulate(Mesh *m, int64_t line, int64_t sites) {
    Site *s = m->site;
    int left = turn(s[0], s[1], s[line]) > 0;
    for (int64_t k = 1; k < line; k++) {
        int64_t a = left ? k - 1 : line - k, b = left ? k : line - k - 1;
        add(m, a, b, line, -1, -1, k > 1 ? m->rim[a] : -1);
        chain(m, a, b), chain(m, b, line);
    }
    chain(m, line, left ? 0 : line - 1);
    for (int64_t c = line + 1; c < sites; c++) {
        int64_t first = c - 1, a;
        while (turn(s[m->before[first]], s[first], s[c]) < 0) first = m->before[first];
        for (a = first; turn(s[a], s[m->after[a]], s[c]) < 0; a = m->after[a])
            add(m, m->after[a], a, c, m->rim[a], a == first ? -1 : m->rim[c], -1);
        chain(m, first, c), chain(m, c, a);
    }
}

int64_t delaunay_edges(const Instance *p, int64_t *edges) {
    int64_t n = p->n, *memory = allocate(15 * n, sizeof(int64_t)), *out = edges, sites = 0, line = 2;
    Site *s = allocate(n, sizeof(Site));
    for (int64_t c = 0; c < n; c++) s[c] = (Site){p->coordinates[2 * c], p->coordinates[2 * c + 1], c};
    qsort(s, n, sizeof(Site), by_place);
    for (int64_t k = 0; k < n; k++) {
        if (!sites || s[k].x != s[sites - 1].x || s[k].y != s[sites - 1].y) s[sites++] = s[k];
        else *out++ = s[sites - 1].city, *out++ = s[k].city;
    }
    while (line < sites && turn(s[0], s[1], s[line]) == 0) line++;
    Mesh m = {s, memory, memory + 6 * n, 0, memory + 12 * n, memory + 13 * n, memory + 14 * n};
    if (line < sites) triangulate(&m, line, sites);
    else for (int64_t k = 1; k < sites; k++) *out++ = s[k - 1].city, *out++ = s[k].city;
    for (int64_t e = 0; e < m.count; e++)
        if (m.twin[e] < e) *out++ = s[m.corner[e]].city, *out++ = s[m.corner[next(e)]].city;
    free(s);
    free(memory);
    return (out - edges) / 2;
}
