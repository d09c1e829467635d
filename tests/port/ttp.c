/* Written to be read: no screens, no tricks. Each move walks the legs that it changes. */
#include "ttp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void *allocate(int64_t count, int64_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) exit(1);
    return memory;
}

void release(Instance *p) {
    free(p->coordinates);
    free(p->profit);
    free(p->weight);
    free(p->item_city);
}

/* ---- parse: the benchmark's own spelling, and no other ---- */

static char *after(const char *text, const char *label) {
    return strstr(text, label) + strlen(label);
}

void parse(const char *text, Instance *p) {
    p->n = atoll(after(text, "DIMENSION:"));
    p->m = atoll(after(text, "NUMBER OF ITEMS:"));
    p->capacity = atoll(after(text, "CAPACITY OF KNAPSACK:"));
    p->min_speed = atof(after(text, "MIN SPEED:"));
    p->max_speed = atof(after(text, "MAX SPEED:"));
    p->renting_ratio = atof(after(text, "RENTING RATIO:"));
    char *type = after(text, "EDGE_WEIGHT_TYPE:");
    p->rounds_up = strncmp(type + strspn(type, " \t"), "CEIL_2D", 7) == 0;
    p->coordinates = allocate(2 * p->n, sizeof(double));
    p->profit = allocate(p->m, sizeof(double));
    p->weight = allocate(p->m, sizeof(int64_t));
    p->item_city = allocate(p->m, sizeof(int64_t));

    char *at = strchr(after(text, "NODE_COORD_SECTION"), '\n');
    for (int64_t city = 0; city < p->n; city++) {
        strtoll(at, &at, 10);
        p->coordinates[2 * city] = strtod(at, &at);
        p->coordinates[2 * city + 1] = strtod(at, &at);
    }
    at = strchr(after(at, "ITEMS SECTION"), '\n');
    for (int64_t item = 0; item < p->m; item++) {
        strtoll(at, &at, 10);
        p->profit[item] = strtod(at, &at);
        p->weight[item] = strtoll(at, &at, 10);
        p->item_city[item] = strtoll(at, &at, 10) - 1;
    }
}

/* ---- the objective ---- */

double distance(const Instance *p, int64_t a, int64_t b) {
    double dx = p->coordinates[2 * a] - p->coordinates[2 * b];
    double dy = p->coordinates[2 * a + 1] - p->coordinates[2 * b + 1];
    double root = sqrt(dx * dx + dy * dy);
    return p->rounds_up ? ceil(root) : floor(root + 0.5);
}

static double slowdown(const Instance *p) { return (p->max_speed - p->min_speed) / p->capacity; }

/* Eq. 2.3 */
static double speed(const Instance *p, int64_t load) { return p->max_speed - slowdown(p) * load; }

/* Eq. 2.1, 2.2 and 2.4 to 2.6 */
double evaluate(const Instance *p, const int64_t *tour, const char *plan, double *times) {
    int64_t *waiting = allocate(p->n, sizeof(int64_t));
    double profit = 0;
    for (int64_t item = 0; item < p->m; item++) {
        if (!plan[item]) continue;
        waiting[p->item_city[item]] += p->weight[item];
        profit += p->profit[item];
    }
    int64_t carried = 0;
    double time = 0;
    for (int64_t k = 0; k < p->n; k++) {
        carried += waiting[tour[k]];
        double leg = distance(p, tour[k], tour[(k + 1) % p->n]) / speed(p, carried);
        if (times) times[k] = leg;
        time += leg;
    }
    free(waiting);
    return profit - p->renting_ratio * time;
}

void evaluate_many(const Instance *p, int64_t rows, const int64_t *tours, const char *plans,
                   double *gains) {
    for (int64_t row = 0; row < rows; row++)
        gains[row] = evaluate(p, tours + row * p->n, plans + row * p->m, NULL);
}

/* What the operations below need to know about a tour and a plan. Leg k leaves position k. */
typedef struct {
    int64_t *position, *load;
    double *length, *remaining;
} Journey;

static Journey begin(const Instance *p, const int64_t *tour, const char *plan) {
    Journey j = {allocate(p->n, sizeof(int64_t)), allocate(p->n, sizeof(int64_t)),
                 allocate(p->n, sizeof(double)), allocate(p->n + 1, sizeof(double))};
    for (int64_t k = p->n - 1; k >= 0; k--) {
        j.position[tour[k]] = k;
        j.length[k] = distance(p, tour[k], tour[(k + 1) % p->n]);
        j.remaining[k] = j.remaining[k + 1] + j.length[k];
    }
    for (int64_t item = 0; plan && item < p->m; item++)
        if (plan[item]) j.load[j.position[p->item_city[item]]] += p->weight[item];
    for (int64_t k = 1; k < p->n; k++) j.load[k] += j.load[k - 1];
    return j;
}

static void end(Journey j) {
    free(j.position);
    free(j.load);
    free(j.length);
    free(j.remaining);
}

/* The change in G from picking (sign 1) or dropping (sign -1) an item. */
static double flip_gain(const Instance *p, Journey j, int64_t item, int sign) {
    double delay = 0;
    for (int64_t k = j.position[p->item_city[item]]; k < p->n; k++)
        delay += j.length[k] / speed(p, j.load[k] + sign * p->weight[item]) -
                 j.length[k] / speed(p, j.load[k]);
    return sign * p->profit[item] - p->renting_ratio * delay;
}

static void flip(const Instance *p, Journey j, char *plan, int64_t item) {
    int64_t change = plan[item] ? -p->weight[item] : p->weight[item];
    for (int64_t k = j.position[p->item_city[item]]; k < p->n; k++) j.load[k] += change;
    plan[item] = !plan[item];
}

/* Sorts by falling key, then falling second key, then rising a, then rising b. */
typedef struct {
    double key, second;
    int64_t a, b;
} Ranked;

static int by_rank(const void *left, const void *right) {
    const Ranked *x = left, *y = right;
    if (x->key != y->key) return x->key > y->key ? -1 : 1;
    if (x->second != y->second) return x->second > y->second ? -1 : 1;
    if (x->a != y->a) return x->a < y->a ? -1 : 1;
    return (x->b > y->b) - (x->b < y->b);
}

/* ---- packing ---- */

/* Eq. 3.2 */
void score(const Instance *p, const int64_t *tour, double alpha, double *scores) {
    Journey j = begin(p, tour, NULL);
    for (int64_t item = 0; item < p->m; item++) {
        double to_go = j.remaining[j.position[p->item_city[item]]];
        double burden = pow(p->weight[item], alpha) * to_go;
        if (burden > 0) scores[item] = p->profit[item] / burden;
        else scores[item] = p->profit[item] > 0 ? INFINITY : 0;
    }
    end(j);
}

/* The score of the authors' program */
void net_score(const Instance *p, const int64_t *tour, double alpha, double *scores) {
    Journey j = begin(p, tour, NULL);
    for (int64_t item = 0; item < p->m; item++) {
        double ahead = j.remaining[j.position[p->item_city[item]]], mass = p->weight[item];
        double delay = ahead / speed(p, p->weight[item]) - ahead / p->max_speed;
        double net = p->profit[item] - p->renting_ratio * delay, power = pow(mass, alpha);
        if (mass > p->capacity) scores[item] = 0;
        else scores[item] = power > 0 ? net / power : net > 0 ? INFINITY : 0;
    }
    end(j);
}

/* Algorithm 2, lines 3 to 15 */
void reverse_pick(const Instance *p, const int64_t *tour, const double *scores, double beta,
                  char *plan) {
    int64_t positive = 0, finite = 0, count = 0;
    double sum = 0, max = 0;
    for (int64_t item = 0; item < p->m; item++) {
        if (scores[item] <= 0) continue;
        positive++;
        if (isinf(scores[item])) continue;
        finite++;
        sum += scores[item];
        max = fmax(max, scores[item]);
    }
    double threshold = finite ? (1 - beta) * (sum / finite) + beta * max : 0;

    Journey j = begin(p, tour, NULL);
    Ranked *walk = allocate(p->m, sizeof(Ranked));
    for (int64_t item = 0; item < p->m; item++) {
        int64_t place = j.position[p->item_city[item]];
        if (place > 0 && scores[item] > threshold)
            walk[count++] = (Ranked){place, scores[item], item, 0};
    }
    qsort(walk, count, sizeof(Ranked), by_rank);
    for (int64_t turn = 0; turn < count; turn++) {
        int64_t item = walk[turn].a, held = j.load[p->n - 1];
        if (held >= (double)positive / p->m * p->capacity) break;
        if (held + p->weight[item] <= p->capacity && flip_gain(p, j, item, 1) >= 0)
            flip(p, j, plan, item);
    }
    free(walk);
    end(j);
}

/* The time for the last `to_go` of the tour, as the speed falls evenly to `last_speed`. */
static double slowing_time(double last_speed, double slope, double to_go) {
    return slope > 0 ? log1p(slope * to_go / last_speed) / slope : to_go / last_speed;
}

/* Algorithm 2, line 18. With no scores the order is that of Mei et al. */
void insertion_by_score(const Instance *p, const int64_t *tour, char *plan, const double *scores) {
    Journey j = begin(p, tour, plan);
    Ranked *order = allocate(p->m, sizeof(Ranked));
    int64_t count = 0, total = j.load[p->n - 1];
    for (int64_t item = 0; item < p->m; item++) {
        int64_t w = p->weight[item];
        if (plan[item] || w > p->capacity) continue;
        double L = j.remaining[j.position[p->item_city[item]]];
        double t1 = L * (1 / speed(p, w) - 1 / p->max_speed);
        double priority = w ? (p->profit[item] - p->renting_ratio * t1) / w : INFINITY;
        if (!scores) order[count++] = (Ranked){priority, 0, item, 0};
        else if (scores[item] > 0) order[count++] = (Ranked){scores[item], 0, item, 0};
    }
    qsort(order, count, sizeof(Ranked), by_rank);
    for (int64_t turn = 0; turn < count; turn++) {
        int64_t item = order[turn].a, w = p->weight[item];
        if (total + w > p->capacity) continue;
        double L = j.remaining[j.position[p->item_city[item]]];
        double slope = L > 0 ? slowdown(p) * total / j.remaining[0] : 0;
        double t2 = L * (1 / speed(p, total + w) - 1 / speed(p, total));
        double t3 = slowing_time(speed(p, total + w), slope, L) -
                    slowing_time(speed(p, total), slope, L);
        if (p->profit[item] > p->renting_ratio * t2 || p->profit[item] > p->renting_ratio * t3) {
            plan[item] = 1;
            total += w;
        }
    }
    free(order);
    end(j);
}

void insertion(const Instance *p, const int64_t *tour, char *plan) {
    insertion_by_score(p, tour, plan, NULL);
}

/* Algorithm 2 */
void initial_plan(const Instance *p, const int64_t *tour, const double *scores, double beta,
                  char *plan) {
    reverse_pick(p, tour, scores, beta, plan);
    char *filled = memcpy(allocate(p->m, 1), plan, p->m);
    insertion_by_score(p, tour, filled, scores);
    if (evaluate(p, tour, filled, NULL) >= evaluate(p, tour, plan, NULL))
        memcpy(plan, filled, p->m);
    free(filled);
}

/* One temperature of KPSolver */
void sa_step(const Instance *p, const int64_t *tour, char *plan, double temperature,
             int64_t count, const int64_t *items, const double *uniforms) {
    Journey j = begin(p, tour, plan);
    for (int64_t draw = 0; draw < count; draw++) {
        int64_t item = items[draw];
        int sign = plan[item] ? -1 : 1;
        if (j.load[p->n - 1] + sign * p->weight[item] > p->capacity) continue;
        double delta = flip_gain(p, j, item, sign);
        if (delta > 0 || exp(delta / temperature) > uniforms[draw]) flip(p, j, plan, item);
    }
    end(j);
}

/* ---- 2-opt ---- */

/* The change in G from reversing positions a..b (eq. 2.8). */
static double reversal_gain(const Instance *p, Journey j, const int64_t *tour, int64_t a,
                            int64_t b) {
    double entry = distance(p, tour[a - 1], tour[b]);
    double leave = distance(p, tour[a], tour[(b + 1) % p->n]);
    double saved = (j.length[a - 1] - entry) / speed(p, j.load[a - 1]) +
                   (j.length[b] - leave) / speed(p, j.load[b]);
    for (int64_t k = a; k < b; k++) {
        int64_t reversed = j.load[a - 1] + j.load[b] - j.load[k];
        saved += j.length[k] / speed(p, j.load[k]) - j.length[k] / speed(p, reversed);
    }
    return p->renting_ratio * saved;
}

void two_opt_gains(const Instance *p, const int64_t *tour, const char *plan, int64_t count,
                   const int64_t *first, const int64_t *last, double *gains) {
    Journey j = begin(p, tour, plan);
    for (int64_t move = 0; move < count; move++)
        gains[move] = reversal_gain(p, j, tour, first[move], last[move]);
    end(j);
}

/* One pass of TSPSolver */
void two_opt_pass(const Instance *p, int64_t *tour, const char *plan, int64_t count,
                  const int64_t *edges) {
    Journey j = begin(p, tour, plan);
    Ranked *moves = allocate(2 * count, sizeof(Ranked));
    int64_t improving = 0;
    for (int64_t edge = 0; edge < count; edge++) {
        int64_t u = j.position[edges[2 * edge]], v = j.position[edges[2 * edge + 1]];
        int64_t early = u < v ? u : v, late = u < v ? v : u;
        /* The edge enters a stretch or leaves one. The first city is also position n. */
        int64_t stretches[2][2] = {{early + 1, late}, {early, late - 1}};
        if (early == 0) stretches[1][0] = late, stretches[1][1] = p->n - 1;
        for (int side = 0; side < 2; side++) {
            int64_t a = stretches[side][0], b = stretches[side][1];
            double gain = 0 < a && a < b ? reversal_gain(p, j, tour, a, b) : 0;
            if (gain > 0) moves[improving++] = (Ranked){gain, 0, a, b};
        }
    }
    qsort(moves, improving, sizeof(Ranked), by_rank);
    char *used = allocate(p->n, 1);
    for (int64_t move = 0; move < improving; move++) {
        int64_t a = moves[move].a, b = moves[move].b;
        if (memchr(used + a - 1, 1, b - a + 2)) continue;
        memset(used + a - 1, 1, b - a + 2);
        for (; a < b; a++, b--) {
            int64_t city = tour[a];
            tour[a] = tour[b];
            tour[b] = city;
        }
    }
    free(used);
    free(moves);
    end(j);
}

/* ---- an evaluator: it prices each move from the cached journey ---- */

static void exchange(int64_t *cities, int64_t a, int64_t b) {
    int64_t city = cities[a];
    cities[a] = cities[b];
    cities[b] = city;
}

static void rearrange(int64_t *cities, char kind, int64_t a, int64_t b) {
    if (kind == SWAP) exchange(cities, a, b);
    for (; kind == REVERSE && a < b; a++, b--) exchange(cities, a, b);
    for (; kind == SHIFT && a < b; a++) exchange(cities, a, a + 1);
    for (; kind == SHIFT && a > b; a--) exchange(cities, a, a - 1);
}

/* The change in G if the positions low..high are as in `moved`. With `keep` the cache follows. */
static double stretch_gain(const Instance *p, Journey j, const int64_t *moved, int64_t low,
                           int64_t high, int keep) {
    int64_t *boarding = allocate(high - low + 1, sizeof(int64_t)), aboard = j.load[low - 1];
    for (int64_t k = low; k <= high; k++)
        boarding[k - low] = j.load[j.position[moved[k]]] - j.load[j.position[moved[k]] - 1];
    double sooner = 0;
    for (int64_t k = low - 1; k <= high; k++) {
        if (k >= low) aboard += boarding[k - low];
        double span = distance(p, moved[k], moved[(k + 1) % p->n]);
        sooner += j.length[k] / speed(p, j.load[k]) - span / speed(p, aboard);
        if (keep) j.position[moved[k]] = k, j.load[k] = aboard, j.length[k] = span;
    }
    free(boarding);
    return sooner * p->renting_ratio;
}

void moves(const Instance *p, int64_t *tour, char *plan, int64_t count, const char *kinds,
           const int64_t *from, const int64_t *to, const int64_t *keep, double *deltas) {
    Journey cache = begin(p, tour, plan);
    int64_t *moved = memcpy(allocate(p->n, sizeof(int64_t)), tour, p->n * sizeof(int64_t));
    for (int64_t move = 0; move < count; move++) {
        int64_t a = from[move], b = to[move], low = a < b ? a : b, high = a < b ? b : a;
        if (kinds[move] == FLIP) {
            deltas[move] = flip_gain(p, cache, a, plan[a] ? -1 : 1);
            if (keep[move]) flip(p, cache, plan, a);
            continue;
        }
        rearrange(moved, kinds[move], a, b);
        deltas[move] = stretch_gain(p, cache, moved, low, high, keep[move]);
        for (int64_t k = low; k <= high; k++) {
            if (keep[move]) tour[k] = moved[k];
            else moved[k] = tour[k];
        }
    }
    free(moved);
    end(cache);
}

/* ---- Algorithm 1, lines 6 to 8 ---- */

Steps restart(const Instance *p, int64_t *tour, double alpha, double beta, int64_t edge_count,
              const int64_t *edges, int64_t draws, const double *temperatures,
              const int64_t *items, const double *uniforms) {
    Steps s = {.scores = allocate(p->m, sizeof(double)), .picked = allocate(p->m, 1),
               .packed = allocate(p->m, 1), .best = allocate(p->m, 1)};
    score(p, tour, alpha, s.scores);
    reverse_pick(p, tour, s.scores, beta, s.picked);
    initial_plan(p, tour, s.scores, beta, s.packed);
    s.gain = evaluate(p, tour, s.packed, NULL);
    for (size_t row = p->n * sizeof(int64_t);; s.passes++) {
        if (!(s.tours = realloc(s.tours, (s.passes + 1) * row))) exit(1);
        int64_t *moved = memcpy(s.tours + s.passes * p->n, tour, row);
        two_opt_pass(p, moved, s.packed, edge_count, edges);
        double reached = evaluate(p, moved, s.packed, NULL);
        if (reached <= s.gain) break;
        memcpy(tour, moved, row);
        s.gain = reached;
    }
    memcpy(s.best, s.packed, p->m);
    for (int64_t from = 0, to = 0; from < draws; from = to, s.levels++) {
        while (to < draws && temperatures[to] == temperatures[from]) to++;
        if (!(s.plans = realloc(s.plans, (s.levels + 1) * p->m))) exit(1);
        char *current = s.plans + s.levels * p->m;
        memcpy(current, s.levels ? current - p->m : s.packed, p->m);
        sa_step(p, tour, current, temperatures[from], to - from, items + from, uniforms + from);
        double annealed = evaluate(p, tour, current, NULL);
        if (annealed > s.gain) s.gain = annealed, memcpy(s.best, current, p->m);
    }
    return s;
}
