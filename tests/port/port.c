/* The example port's side of the protocol (docs/porting.md). To build and test it:
 *
 *     cc -O2 -o port port.c ttp.c delaunay.c -lm
 *     rws-ref conform -- ./port
 *
 * No key occurs twice in a request, so a search for "key": does the work of a JSON parser. */
#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "ttp.h"

static char *request, *colons[64];
static void *scratch[40]; /* freed after each answer */
static int scratch_count;

static void *temporary(int64_t count, int64_t size) {
    return scratch[scratch_count++] = allocate(count, size);
}

/* ---- reading ---- */

/* Where the key's value begins, or NULL. */
static char *field(const char *key) {
    size_t size = strlen(key);
    for (char **at = colons; *at; at++)
        if (*at - request > (long)size + 1 && *(*at - 2 - size) == '"' &&
            !memcmp(*at - 1 - size, key, size))
            return *at + 1;
    return NULL;
}

static int is(const char *key, const char *word) {
    char *at = field(key) + 1;
    return strncmp(at, word, strlen(word)) == 0 && at[strlen(word)] == '"';
}

static double number(const char *key) { return field(key) ? atof(field(key)) : 0; }

/* strtod is slow, and most numbers are a few digits, perhaps with ".0". */
static double next_number(char **at) {
    char *end = *at;
    double whole = 0;
    while (*end >= '0' && *end <= '9') whole = 10 * whole + (*end++ - '0');
    if (end[0] == '.' && end[1] == '0') end += 2;
    if (whole > 1e15 || (*end != ',' && *end != ']')) return strtod(*at, at);
    *at = end;
    return whole;
}

/* A list, with nested lists flattened, and empty if the key is absent. strtod reads "inf" too. */
static double *reals(const char *key, int64_t *count) {
    char *at = field(key) ? field(key) : "[]";
    double *values = temporary(strcspn(at, ":") / 2, sizeof(double));
    int depth = 0;
    *count = 0;
    do {
        if (*at == ',' || *at == '"') at++;
        else if (*at == '[' || *at == ']') depth += *at++ == '[' ? 1 : -1;
        else values[(*count)++] = next_number(&at);
    } while (depth > 0);
    return values;
}

static int64_t *wholes(const char *key, int64_t *count) {
    double *values = reals(key, count);
    int64_t *result = temporary(*count, sizeof(int64_t));
    for (int64_t k = 0; k < *count; k++) result[k] = values[k];
    return result;
}

/* The only escapes in a text are \n, \r and \t. */
static char *text(void) {
    char *at = field("text") + 1, *result = temporary(strlen(at), 1), *out = result;
    for (; *at != '"'; at++) {
        if (*at != '\\') *out++ = *at;
        else at++, *out++ = *at == 'n' ? '\n' : *at == 'r' ? '\r' : '\t';
    }
    return result;
}

/* The second letter of each of the words in a list. */
static char *letters(const char *key, int64_t count) {
    char *at = field(key), *result = temporary(count, 1);
    for (int64_t k = 0; k < count; k++, at += strcspn(at + 1, ",") + 1) result[k] = at[3];
    return result;
}

static Instance instance(void) {
    Instance p;
    p.coordinates = reals("coordinates", &p.n);
    p.n /= 2;
    p.profit = reals("profit", &p.m);
    p.weight = wholes("weight", &p.m);
    p.item_city = wholes("item_city", &p.m);
    p.capacity = number("capacity");
    p.min_speed = number("min_speed");
    p.max_speed = number("max_speed");
    p.renting_ratio = number("renting_ratio");
    p.rounds_up = is("edge_type", "CEIL_2D");
    return p;
}

/* ---- writing: each field with a comma after it ---- */

static void print_whole(int64_t value) {
    if (value < 0) putchar('-'), value = -value;
    if (value > 9) print_whole(value / 10);
    putchar_unlocked('0' + value % 10);
}

static void print_reals(const char *key, const double *values, int64_t count) {
    printf("\"%s\":[", key);
    for (int64_t k = 0; k < count; k++) {
        if (k) putchar(',');
        if (isinf(values[k])) printf("\"inf\"");
        else if (fabs(values[k]) < 1e15 && values[k] == floor(values[k])) print_whole(values[k]);
        else printf("%.17g", values[k]);
    }
    printf("],");
}

/* A list of whole numbers, or else of a plan's bits. */
static void print_list(const int64_t *wholes, const char *bits, int64_t count) {
    putchar('[');
    for (int64_t k = 0; k < count; k++) {
        if (k) putchar(',');
        print_whole(wholes ? wholes[k] : bits[k]);
    }
    putchar(']');
}

static void print(const char *key, const int64_t *wholes, const char *bits, int64_t count) {
    printf("\"%s\":", key);
    print_list(wholes, bits, count);
    putchar(',');
}

static void print_rows(const char *key, const int64_t *wholes, const char *bits, int64_t rows,
                       int64_t width) {
    printf("\"%s\":[", key);
    for (int64_t k = 0; k < rows; k++) {
        if (k) putchar(',');
        print_list(wholes ? wholes + k * width : NULL, wholes ? NULL : bits + k * width, width);
    }
    printf("],");
}

static void print_instance(const Instance *p) {
    printf("\"instance\":{\"coordinates\":[");
    for (int64_t k = 0; k < p->n; k++)
        printf("%s[%.17g,%.17g]", k ? "," : "", p->coordinates[2 * k], p->coordinates[2 * k + 1]);
    printf("],");
    print_reals("profit", p->profit, p->m);
    print("weight", p->weight, NULL, p->m);
    print("item_city", p->item_city, NULL, p->m);
    printf("\"capacity\":%" PRId64 ",\"min_speed\":%.17g,\"max_speed\":%.17g", p->capacity,
           p->min_speed, p->max_speed);
    printf(",\"renting_ratio\":%.17g,\"edge_type\":\"%s\"},", p->renting_ratio,
           p->rounds_up ? "CEIL_2D" : "EUC_2D");
}

static void print_steps(const Instance *p, Steps s) {
    printf("\"steps\":{");
    print_reals("scores", s.scores, p->m);
    print("picked", NULL, s.picked, p->m);
    print("packed", NULL, s.packed, p->m);
    print_rows("tours", s.tours, NULL, s.passes, p->n);
    print_rows("plans", NULL, s.plans, s.levels, p->m);
    print("plan", NULL, s.best, p->m);
    printf("\"gain\":%.17g},", s.gain);
    free(s.scores), free(s.picked), free(s.packed), free(s.tours), free(s.plans), free(s.best);
}

/* ---- the operations ---- */

/* An answer's `seconds` are those of the work, without reading and writing. */
static double seconds;
#define TIMED(work)                                            \
    do {                                                       \
        clock_t began = clock();                               \
        work;                                                  \
        seconds = (double)(clock() - began) / CLOCKS_PER_SEC; \
    } while (0)

static void compute(const Instance *p) {
    int64_t count, draws, ends;
    int64_t *tour = wholes("tour", &count), *edges = wholes("edges", &ends);
    int64_t *items = wholes("items", &draws);
    int64_t *bits = wholes(field("plans") ? "plans" : "plan", &count);
    char *plan = temporary(count + p->m, 1);
    for (int64_t item = 0; item < count; item++) plan[item] = bits[item];
    double *uniforms = reals("uniforms", &draws), *scores = reals("scores", &count);
    double *values = temporary(p->n + p->m, sizeof(double));
    double alpha = number("alpha"), beta = number("beta"), gain;

    if (is("op", "distance")) {
        int64_t *from = wholes("origins", &count), *to = wholes("destinations", &count);
        values = temporary(count, sizeof(double));
        TIMED(for (int64_t k = 0; k < count; k++) values[k] = distance(p, from[k], to[k]));
        print_reals("distances", values, count);
    } else if (is("op", "evaluate")) {
        TIMED(gain = evaluate(p, tour, plan, values));
        printf("\"gain\":%.17g,", gain);
        print_reals("times", values, p->n);
    } else if (is("op", "evaluate_many")) {
        int64_t *tours = wholes("tours", &count), rows = count / p->n;
        values = temporary(rows, sizeof(double));
        TIMED(evaluate_many(p, rows, tours, plan, values));
        print_reals("gains", values, rows);
    } else if (is("op", "moves")) {
        int64_t *i = wholes("i", &count), *j = wholes("j", &count), *keep = wholes("keep", &count);
        char *kinds = letters("kinds", count);
        values = temporary(count, sizeof(double));
        TIMED(moves(p, tour, plan, count, kinds, i, j, keep, values));
        print_reals("deltas", values, count);
    } else if (is("op", "score") || is("op", "net_score")) {
        TIMED((is("op", "score") ? score : net_score)(p, tour, alpha, values));
        print_reals("scores", values, p->m);
    } else if (is("op", "two_opt_gains")) {
        int64_t *first = wholes("first", &count), *last = wholes("last", &count);
        values = temporary(count, sizeof(double));
        TIMED(two_opt_gains(p, tour, plan, count, first, last, values));
        print_reals("gains", values, count);
    } else if (is("op", "two_opt_pass")) {
        TIMED(two_opt_pass(p, tour, plan, ends / 2, edges));
        print("tour", tour, NULL, p->n);
    } else if (is("op", "delaunay_edges")) {
        edges = temporary(6 * p->n, sizeof(int64_t));
        TIMED(count = delaunay_edges(p, edges));
        print_rows("edges", edges, NULL, count, 2);
    } else if (is("op", "restart")) {
        double *temperatures = reals("temperatures", &draws);
        Steps steps;
        TIMED(steps = restart(p, tour, alpha, beta, ends / 2, edges, draws, temperatures, items,
                              uniforms));
        print_steps(p, steps);
    } else {
        double temperature = number("temperature");
        TIMED(if (is("op", "reverse_pick")) reverse_pick(p, tour, scores, beta, plan);
              if (is("op", "insertion")) insertion(p, tour, plan);
              if (is("op", "insertion_by_score")) insertion_by_score(p, tour, plan, scores);
              if (is("op", "initial_plan")) initial_plan(p, tour, scores, beta, plan);
              if (is("op", "sa_step")) sa_step(p, tour, plan, temperature, draws, items, uniforms));
        print("plan", NULL, plan, p->m);
    }
}

int main(void) {
    size_t size = 0;
    while (getline(&request, &size, stdin) > 0) {
        char **at = colons;
        for (*at = strchr(request, ':'); *at && at < colons + 62; at++) at[1] = strchr(*at + 1, ':');
        Instance p;
        putchar('{');
        if (is("op", "hello")) {
            printf("\"protocol\":1,\"operations\":[\"parse\",\"distance\",\"evaluate\",\"score\","
                   "\"reverse_pick\",\"insertion\",\"two_opt_gains\",\"two_opt_pass\",\"sa_step\","
                   "\"net_score\",\"insertion_by_score\",\"initial_plan\",\"delaunay_edges\","
                   "\"restart\",\"evaluate_many\",\"moves\"],\"parallel\":true,");
        } else if (is("op", "parse")) {
            char *file = text();
            TIMED(parse(file, &p));
            print_instance(&p);
            release(&p);
        } else {
            p = instance();
            compute(&p);
        }
        printf("\"seconds\":%g}\n", seconds);
        fflush(stdout); /* the oracle waits for this line before it sends the next */
        while (scratch_count) free(scratch[--scratch_count]);
    }
    free(request);
    return 0;
}
