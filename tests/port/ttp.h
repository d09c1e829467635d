/* The example port's mathematics: every operation of docs/operations.md in plain C99.
 * Cities, items and positions count from 0. A plan has one char, 0 or 1, for each item. */
#ifndef TTP_H
#define TTP_H

#include <stdint.h>

typedef struct {
    int64_t n, m;        /* cities, items */
    double *coordinates; /* x and y of each city in turn */
    double *profit;
    int64_t *weight, *item_city;
    int64_t capacity; /* 64 bits: loads pass 2^31 */
    double min_speed, max_speed, renting_ratio;
    int64_t rounds_up; /* 1 for CEIL_2D, 0 for EUC_2D */
} Instance;

/* Zeroed memory, or exit. */
void *allocate(int64_t count, int64_t size);
void release(Instance *p);

void parse(const char *text, Instance *p);
double distance(const Instance *p, int64_t a, int64_t b);
/* `times` receives each leg's time, unless it is NULL. */
double evaluate(const Instance *p, const int64_t *tour, const char *plan, double *times);
void score(const Instance *p, const int64_t *tour, double alpha, double *scores);
void net_score(const Instance *p, const int64_t *tour, double alpha, double *scores);
void two_opt_gains(const Instance *p, const int64_t *tour, const char *plan, int64_t count,
                   const int64_t *first, const int64_t *last, double *gains);

/* These change `plan` or `tour` in place. reverse_pick and initial_plan start from zeros. */
void reverse_pick(const Instance *p, const int64_t *tour, const double *scores, double beta,
                  char *plan);
void insertion(const Instance *p, const int64_t *tour, char *plan);
void insertion_by_score(const Instance *p, const int64_t *tour, char *plan, const double *scores);
void initial_plan(const Instance *p, const int64_t *tour, const double *scores, double beta,
                  char *plan);
void two_opt_pass(const Instance *p, int64_t *tour, const char *plan, int64_t count,
                  const int64_t *edges);
void sa_step(const Instance *p, const int64_t *tour, char *plan, double temperature,
             int64_t count, const int64_t *items, const double *uniforms);

/* `tours` and `plans` are row after row. */
void evaluate_many(const Instance *p, int64_t rows, const int64_t *tours, const char *plans,
                   double *gains);
/* Each kind is the second letter of its name. The kept moves change `tour` and `plan`. */
void moves(const Instance *p, int64_t *tour, char *plan, int64_t count, const char *kinds,
           const int64_t *from, const int64_t *to, const int64_t *keep, double *deltas);
enum { FLIP = 'l', REVERSE = 'e', SHIFT = 'h', SWAP = 'w' };

/* `edges` has room for 3n pairs. The result is their number. */
int64_t delaunay_edges(const Instance *p, int64_t *edges);

/* A restart's states, in memory that the caller frees. `tours` and `plans` are row after row. */
typedef struct {
    double *scores, gain;
    char *picked, *packed, *plans, *best;
    int64_t passes, levels, *tours;
} Steps;

Steps restart(const Instance *p, int64_t *tour, double alpha, double beta, int64_t edge_count,
              const int64_t *edges, int64_t draws, const double *temperatures,
              const int64_t *items, const double *uniforms);

#endif
