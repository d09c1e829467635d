"""RWS, the whole method as plain definitions. Equations, sections and lines are the paper's.

That is Yang et al., "Solving the Travelling Thief Problem based on Item Selection Weight and
Reverse Order Allocation", from which the method has its name.

A thief visits each city once, returns to the first, and picks items into a rented knapsack. The
load slows the thief, and time costs rent. The gain G is profit less rent. RWS takes a short tour,
packs it by a score that favours light items near its end, improves the tour and then the plan, and
starts again. Read in this order:

    objective.py   G, eq. 2.1 to 2.7
    packing.py     the first plan for a tour: eq. 3.1 to 3.3 and Algorithm 2
    two_opt.py     a better tour for that plan: eq. 2.8 and TSPSolver
    annealing.py   a better plan for that tour: KPSolver
    algorithm.py   Algorithm 1, which joins them

    paper   name                    meaning
    n, m    city_count, item_count  cities, items and positions all count from 0 here
            coordinates             of the cities, shape (n, 2); edge_type names their distance
    p, w    profit, weight          of each item, shape (m,); weights are whole, from 0
    l       item_city               the city of each item, shape (m,); it may be city 0
    W       capacity                the most that the knapsack holds, a whole number
    v_max   max_speed               with an empty knapsack; v_min, min_speed > 0, with a full one
    C       slowdown                (v_max - v_min) / W, the speed lost for each unit of load
    R       renting_ratio           the rent for a unit of time
    c       tour                    the cities in visiting order, from city 0, shape (n,)
    z       plan                    whether each item is picked, shape (m,)

All but the last two are attributes of an `Instance`. Leg k leaves position k, and leg n - 1
returns to city 0. A leg's length is the benchmark's distance, since the paper defines none: with
root = sqrt(dx*dx + dy*dy) in float64, ceil(root) for CEIL_2D and floor(root + 0.5) for EUC_2D.

Of the helpers from `problem`, `leg_lengths` goes by leg, `positions` (each city's place in the
tour) by city, and `remaining_distance` by item. `distinct` sorts and drops repeats.

In the paper's worked example the tour 0, 1, 2, 3, 4 has the legs 1, 5, 3, 1, 1, and cities 1 to 4
hold (p, w) = (101, 10), (8, 2), (8, 4), (2, 2). W = 10, R = 1, and the speeds are 0.1 to 1.

Nothing here checks or changes its arguments. Functions of the same names in `rws_ref` check theirs
and return the same results, on long tours much sooner. `rws_ref.first_tour` is Lin-Kernighan.
"""

from rws_ref.paper.algorithm import Steps, rws
from rws_ref.paper.annealing import kp_solver, sa_step
from rws_ref.paper.objective import evaluate
from rws_ref.paper.packing import default_beta, initial_plan, insertion, reverse_pick, score
from rws_ref.paper.two_opt import tsp_solver, two_opt_pass

__all__ = ["evaluate", "initial_plan", "insertion", "reverse_pick", "sa_step", "score"]
__all__ += ["Steps", "default_beta", "kp_solver", "rws", "tsp_solver", "two_opt_pass"]
