"""RWS, the whole method as plain definitions: item selection Weight, picked in Reverse order.

The paper is Yang et al., "Solving the Travelling Thief Problem based on Item Selection Weight and
Reverse Order Allocation". Equations, sections and lines are numbered as there.

A thief visits each city once, returns to the first, and picks items into a rented knapsack. The
load slows the thief, and time costs rent. The gain G is profit less rent. RWS takes a short
tour, packs it by a score that favours light items near its end, improves the tour and then the
plan, and starts again. Read in this order:

    objective.py   G, eq. 2.1 to 2.7
    packing.py     the first plan for a tour: eq. 3.1 to 3.3 and Algorithm 2
    two_opt.py     a better tour for that plan: eq. 2.8 and TSPSolver
    annealing.py   a better plan for that tour: KPSolver
    algorithm.py   Algorithm 1, which joins them

    paper   name                    meaning
    n, m    city_count, item_count  cities, items and positions all count from 0 here
    p, w    profit, weight          of each item, shape (m,); weights are whole numbers
    l       item_city               the city in which each item lies, shape (m,)
    W       capacity                the most that the knapsack holds, a whole number
    v_max   max_speed               with an empty knapsack; v_min, min_speed, is with a full one
    C       slowdown                (v_max - v_min) / W, the speed lost for each unit of load
    R       renting_ratio           the rent for a unit of time
    c       tour                    the cities in visiting order, from city 0, shape (n,)
    c(i)    positions(tour)         where each city stands in the tour, shape (n,)
    z       plan                    whether each item is picked, shape (m,)

All but the last three are attributes of an `Instance`. Leg k leaves position k, and leg n - 1
returns to city 0. A leg's length is the benchmark's distance, since the paper defines none: with
root = sqrt(dx*dx + dy*dy) in float64, ceil(root) for CEIL_2D and floor(root + 0.5) for EUC_2D.

Nothing here checks or changes its arguments. The functions of the same names in `rws_ref` check
theirs and return the same results, on long tours much sooner.
"""

from rws_ref.paper.algorithm import Steps, rws
from rws_ref.paper.annealing import sa_step
from rws_ref.paper.objective import evaluate
from rws_ref.paper.packing import initial_plan, insertion, reverse_pick, score
from rws_ref.paper.two_opt import two_opt_pass

__all__ = [
    "Steps",
    "evaluate",
    "initial_plan",
    "insertion",
    "reverse_pick",
    "rws",
    "sa_step",
    "score",
    "two_opt_pass",
]
