"""The golden vectors' inputs. `python -m tests.make_golden` rewrites `golden/<operation>.json`.

The inputs are designed, each for one mistake. The answers are recorded from rws-ref, and the
tests cross-check them against the C port and the plain loops.
"""

import itertools
from dataclasses import replace

import numpy as np

from rws_ref import Instance, tolerance, worked_example
from rws_ref.oracle.conform.cases.stored import GOLDEN, entry_of, format_cases
from rws_ref.oracle.conform.operations import OPERATIONS, moves, net_score, parse, score
from rws_ref.oracle.truth.ties import change_slack

SOURCE = (
    "Answers recorded from rws-ref by `python -m tests.make_golden`, and cross-checked by its "
    "tests against the example C port and against plain loops."
)


def instance(points, items, capacity, rent=1, speeds=(0.1, 1), edge_type="CEIL_2D"):
    """`items` holds (profit, weight, city)."""
    profit, weight, city = np.reshape(items, (-1, 3)).T
    return Instance(
        coordinates=points,
        profit=profit,
        weight=weight,
        item_city=city,
        capacity=capacity,
        min_speed=speeds[0],
        max_speed=speeds[1],
        renting_ratio=rent,
        edge_type=edge_type,
    )


EXAMPLE, ROUND = worked_example(), [0, 1, 2, 3, 4]
SQUARE, LAP = [(0, 0), (10, 0), (10, 10), (0, 10)], [0, 1, 2, 3]
# An item in the first city, two in city 2, none in city 3, and cities 1 and 4 at one point.
MIXED = instance(
    [(0, 0), (7.5, 1.25), (3.1, 9.9), (-4, 6), (7.5, 1.25)],
    [(12.5, 3, 0), (40, 7, 2), (9, 1, 1), (31, 6, 2), (18, 4, 4)],
    capacity=25,
    rent=0.7,
)
SHUFFLED = [0, 2, 4, 1, 3]
FAST = replace(MIXED, min_speed=0.5, max_speed=2.5)
HUGE = instance(
    [(0, 0), (90_000_001, 3), (45_000_000, 70_000_001)],
    [(3e9, 2_000_000_000, 1), (2e9, 1_500_000_000, 2)],
    capacity=4_000_000_000,
    rent=2.5,
)
HALVES = instance([(0, 0), (2.5, 0), (0, 1.4), (0.5, 0)], [], 1, edge_type="EUC_2D")
CROSSED = instance([(x, 0) for x in (0, 2, 1, 3, 4, 6, 5, 7)], [], 1)


def free(items, capacity):
    """With R = 0 only the order and the capacity decide."""
    return instance(SQUARE, items, capacity, rent=0)


def parsing():
    for name, catches, subject, style in (
        ("crlf", "a carriage return kept; item cities left counting from 1", EXAMPLE, (1, 1, 0)),
        ("decimals", "decimals cut off or read as float32; exponents", MIXED, (0, 0, 1)),
        ("past-2^31", "a capacity or a weight read into 32 bits", HUGE, (0, 1, 0)),
        ("euc-2d", "the edge type ignored", HALVES, (0, 0, 0)),
        ("no-last-newline", "the last row lost, or its last digit", EXAMPLE, (1, 1, 0, 1, 1)),
    ):
        yield from table("parse", (name, catches, subject, parse.Spelling(*style).text(subject)))


def make_case(op, subject, *values, **labels):
    """From the operation's arguments in order."""
    given = dict(zip(OPERATIONS[op].keys, values, strict=True))
    return OPERATIONS[op].case({"instance": subject, **given}, **labels)


def table(op, *rows):
    """Each row is a name, the mistake, the instance, and the operation's arguments in order."""
    for name, catches, subject, *values in rows:
        yield make_case(op, subject, *values, name=name, catches=catches)


# fmt: off
CASES = [
    *parsing(),
    *table(
        "distance",
        ("rounds-up", "distances rounded to nearest or down", EXAMPLE, [0, 1, 2], [2, 2, 4]),
        ("whole-root", "a ceiling taken as truncation plus 1", EXAMPLE, [2, 0], [3, 1]),
        ("duplicate-cities", "a distance of 0 turned into 1", MIXED, [1, 2], [4, 2]),
        ("euc-2d", "halves rounded to even; EUC_2D rounded up", HALVES, [0, 0, 0], [1, 2, 3]),
        ("far-apart", "float32, or squares in 32 bits", HUGE, [0, 1, 2], [1, 2, 0]),
        ("hypot", "a hypot that gives just over 481",
         instance([(0, 0), (31, 480)], [], 1), [0], [1]),
    ),
    *table(
        "evaluate",
        ("empty-plan", "no return leg; the speeds swapped", EXAMPLE, ROUND, [0, 0, 0, 0]),
        ("worked-example", "items loaded one leg late", EXAMPLE, ROUND, [0, 1, 1, 1]),
        ("exactly-full", "a full knapsack taken as infeasible", EXAMPLE, ROUND, [1, 0, 0, 0]),
        ("shuffled", "weights indexed by tour position", EXAMPLE, [0, 3, 1, 4, 2], [0, 1, 1, 0]),
        ("first-city", "items in the first city not carried", MIXED, SHUFFLED, [1, 0, 0, 0, 0]),
        ("uneven-cities", "one item assumed in each city; duplicate cities",
         MIXED, SHUFFLED, [0, 1, 1, 1, 1]),
        ("max-speed", "max speed taken to be 1", FAST, SHUFFLED, [0, 1, 0, 0, 1]),
        ("no-rent", "R = 0 taken as unset",
         replace(EXAMPLE, renting_ratio=0), ROUND, [0, 1, 0, 1]),
        ("past-2^31", "loads or profits summed in 32 bits", HUGE, [0, 1, 2], [1, 1]),
        ("euc-2d", "halves rounded to even", HALVES, LAP, []),
    ),
    *table(
        "score",
        ("worked-example", "no return leg; the distance from the start", EXAMPLE, ROUND, 1),
        ("alpha", "alpha ignored, or applied to the profit too", MIXED, SHUFFLED, 1.5),
        ("infinite", "0 or NaN for an item with no weight or no distance left",
         instance([(0, 0), (3, 4), (0, 0)], [(5, 0, 1), (5, 2, 2), (0, 0, 1)], 9), [0, 1, 2], 1.5),
    ),
    *table(
        "reverse_pick",
        ("beta-1", "a threshold that is not strict", EXAMPLE, ROUND, [1, 2, 4, 3], 1),
        ("last-city-first", "a walk forwards",
         free([(9, 6, 1), (9, 6, 3), (1, 1, 2)], 10), LAP, [9, 8, 1], 0),
        ("within-a-city", "a city's items taken in file order",
         free([(9, 6, 2), (9, 6, 2), (1, 1, 1)], 10), LAP, [8, 9, 1], 0),
        ("tied-scores", "a tie going to the higher item",
         free([(9, 6, 2), (9, 6, 2), (1, 1, 1)], 10), LAP, [9, 9, 1], 0),
        ("exactly-full", "an exact fit refused", free([(9, 10, 2), (1, 1, 1)], 10), LAP, [9, 1], 0),
        ("keeps-gain", "an item refused though it leaves G as it is",
         free([(0, 1, 2), (1, 1, 1)], 10), LAP, [9, 1], 0),
        ("lowers-gain", "no check that G holds",
         instance(SQUARE, [(2, 9, 1), (1, 1, 2)], 10), LAP, [9, 1], 0),
        ("first-city", "a walk that includes the first city",
         free([(9, 1, 0), (1, 1, 1)], 10), LAP, [9, 1], 0),
        ("zero-scores", "no stop at r * W",
         free([(9, 7, 3), (9, 1, 2), (1, 1, 3), (0, 1, 1), (0, 1, 1)], 10),
         LAP, [9, 9, 5, 0, 0], 0),
        ("infinite", "an infinite score in the average",
         free([(9, 0, 1), (9, 1, 2), (1, 1, 3)], 10), LAP, [np.inf, 9, 1], 0.5),
        ("positive-average", "an average over all items, not the positive ones",
         free([(9, 1, 3), (5, 1, 2), (0, 1, 1), (0, 1, 1)], 10), LAP, [9, 5, 0, 0], 0),
    ),
    *table(
        "insertion",
        ("worked-example", "a stop at the first item that does not fit",
         EXAMPLE, ROUND, [0, 0, 1, 0]),
        ("expected-case", "the worst case tested alone",
         instance(SQUARE, [(99, 6, 3), (10, 1, 1)], 10), LAP, [1, 0]),
        ("order", "items ordered by profit over weight",
         instance(SQUARE, [(50, 6, 1), (45, 6, 3)], 10), LAP, [0, 0]),
        ("exactly-full", "an exact fit refused", free([(9, 4, 1), (9, 6, 2)], 10), LAP, [1, 0]),
        ("identical-items", "a tie going to the higher item",
         free([(9, 6, 2), (9, 6, 2)], 10), LAP, [0, 0]),
        ("given-plan", "the given plan's weight forgotten",
         free([(9, 6, 1), (9, 6, 2)], 10), LAP, [1, 0]),
    ),
    *table(
        "two_opt_gains",
        ("inner-loads", "the loads inside the stretch not reversed",
         EXAMPLE, ROUND, [0, 1, 1, 1], [1, 2], [3, 3]),
        ("return-leg", "no wrap to the first city", EXAMPLE, ROUND, [1, 0, 0, 0], [1, 3], [4, 4]),
        ("rent-and-speed", "the renting ratio left out; max speed taken to be 1",
         FAST, SHUFFLED, [1, 1, 0, 1, 1], [1, 1, 2], [2, 3, 4]),
    ),
    *table(
        "two_opt_pass",
        ("best-first", "the first improvement taken, not the best",
         EXAMPLE, ROUND, [1, 0, 0, 0], [(0, 1), (0, 2), (0, 3)]),
        ("return-leg", "the return leg left out of the candidates",
         EXAMPLE, ROUND, [1, 0, 0, 0], [(0, 1)]),
        ("separate-moves", "only the best move applied",
         CROSSED, range(8), [], [(0, 2), (4, 6)]),
        ("tied-moves", "a tie going to the higher move; both applied, though they share a leg",
         instance([(0, 0), (2, 0), (1, 0), (4, 0), (3, 0), (5, 0)], [], 1),
         range(6), [], [(0, 2), (2, 4)]),
    ),
    *table(
        "sa_step",
        ("accepts-a-loss", "losses never accepted; the comparison with u reversed",
         EXAMPLE, ROUND, [0, 0, 0, 1], 1, [3], [0.1]),
        ("temperature", "a temperature that multiplies",
         EXAMPLE, ROUND, [0, 0, 0, 1], 98, [3], [0.9]),
        ("exactly-full", "an exact fit refused", EXAMPLE, ROUND, [0, 0, 0, 0], 1, [0], [0.5]),
        ("current-plan", "loads not updated after a flip",
         EXAMPLE, ROUND, [0, 0, 0, 0], 1, [3, 0], [0.5, 0.5]),
        ("one-uniform-a-draw", "a uniform used only when it is needed",
         EXAMPLE, ROUND, [0, 0, 0, 0], 1, [3, 3], [0.1, 0.9]),
    ),
    *table(
        "net_score",
        ("worked-example", "the rent left out; the whole time charged, not the delay",
         EXAMPLE, ROUND, 1),
        ("alpha", "alpha ignored; max speed taken to be 1", FAST, SHUFFLED, 1.5),
        ("negative", "a negative score turned into 0", instance(SQUARE, [(2, 9, 1)], 10), LAP, 1.5),
        ("weightless-and-too-heavy", "a division by 0; a speed below the minimum",
         instance(SQUARE, [(5, 0, 1), (0, 0, 2), (900, 11, 3)], 10), LAP, 1.5),
    ),
    *table(
        "insertion_by_score",
        ("worked-example", "the scores ignored; a rising order",
         EXAMPLE, ROUND, [0, 0, 0, 0], [1.01, 0.8, 1, 1]),
        ("tied-scores", "a tie going to the higher item, or to the richer",
         free([(5, 6, 1), (9, 6, 3)], 10), LAP, [0, 0], [2, 2]),
        ("close-scores", "scores sorted as float32",
         free([(9, 6, 1), (9, 6, 3)], 10), LAP, [0, 0], [1, 1 + 2**-40]),
        ("not-positive", "an item with a score of 0 or less let in",
         free([(9, 1, 1), (9, 1, 2), (9, 1, 3)], 10), LAP, [0, 0, 0], [0, -1, 1]),
        ("given-plan", "the given plan's weight forgotten; a stop at the first that does not fit",
         free([(9, 6, 1), (9, 6, 2), (9, 4, 3)], 10), LAP, [1, 0, 0], [0, np.inf, 1]),
    ),
    *table(
        "initial_plan",
        ("order", "insertion in Mei's order, or none", EXAMPLE, ROUND, [4, 1, 2, 3], 1),
        ("reverse-pick-first", "no reverse pick",
         free([(9, 6, 1), (9, 6, 3), (1, 1, 2)], 10), LAP, [9, 8, 1], 0),
        ("first-city", "a reverse pick that includes the first city",
         instance(SQUARE, [(21, 2, 0), (999, 6, 3), (0, 1, 1)], 10), LAP, [9, 9, 1], 0),
        ("insertion-loses", "insertion's plan kept though it lowers G",
         instance(SQUARE, [(99, 8, 1), (30, 1, 2)], 10), LAP, [9, 1], 0),
    ),
    *table(
        "delaunay_edges",
        ("short-diagonal", "edges never flipped",
         instance([(0, 0), (2, 9), (2, -9), (4, 0)], [], 1)),
        ("square", "the hull's edges left out", instance(SQUARE, [], 1)),
        ("line", "no edges where there is no triangle", instance([(0, 0), (4, 2), (2, 1)], [], 1)),
        ("repeated-point", "a repeated point left with no edge",
         instance([(0, 0), (4, 0), (0, 3), (4, 0)], [], 1)),
    ),
    *table(
        "restart",
        ("worked-example", "annealing on the tour from before 2-opt; the last plan returned",
         EXAMPLE, ROUND, 1, 1, [(0, 1)], [98, 98, 10, 10], [0, 1, 1, 3], [0.1, 0.5, 0.99, 0.5]),
        ("two-passes", "a single pass of 2-opt",
         instance([(x, 0) for x in (0, 2, 1, 4, 3, 5)], [], 1),
         range(6), 1.5, 0.5, [(0, 2), (2, 4)], [], [], []),
    ),
    *table(
        "evaluate_many",
        ("one-row", "no return leg", EXAMPLE, [ROUND], [[0, 1, 1, 1]]),
        ("rows-apart", "a load or a sum carried on from one row to the next",
         EXAMPLE, [ROUND, ROUND, ROUND], [[1, 0, 0, 0], [0, 0, 0, 0], [0, 1, 1, 1]]),
        ("square", "one tour for all rows; a wrong axis, where k = n = m",
         MIXED, [SHUFFLED, ROUND, SHUFFLED, [0, 4, 3, 2, 1], ROUND], np.tri(5)),
    ),
    *table(
        "moves",
        ("flips", "loads not updated after a flip; a dropped flip applied", EXAMPLE, ROUND,
         [0, 0, 0, 0], ["flip"] * 5, [0, 1, 2, 3, 1], [0] * 5, [0, 1, 1, 1, 0]),
        ("reversals", "no return leg; the loads in a stretch not reversed", EXAMPLE, ROUND,
         [0, 1, 1, 1], ["reverse"] * 4, [1, 2, 3, 1], [4, 4, 3, 2], [0, 1, 1, 0]),
        ("shifts", "a city that ends beside position j; a shift backwards", EXAMPLE, ROUND,
         [0, 1, 1, 1], ["shift"] * 3, [1, 4, 2], [3, 1, 3], [1, 1, 0]),
        ("swaps", "the leg between neighbours counted twice; i > j", EXAMPLE, ROUND,
         [0, 1, 1, 1], ["swap"] * 3, [2, 4, 2], [3, 1, 2], [1, 1, 0]),
        ("flip-after-reversal", "the cities' positions not updated", EXAMPLE, ROUND,
         [0, 0, 0, 0], ["reverse", "flip"], [1, 0], [4, 0], [1, 0]),
    ),
]
# fmt: on


def allowance(case):
    """What a checker without Python needs: the tolerance, or every other right answer."""
    subject, given = case.instance, case.arguments
    absolute = {
        "distance": lambda: 0,
        "evaluate": lambda: tolerance(subject, given["tour"], given["plan"]),
        "two_opt_gains": lambda: change_slack(subject, given["tour"]),
        "evaluate_many": lambda: tolerance(subject, *given.values()).max(),
        "moves": lambda: moves.priced(subject, *given.values())[1].max(),
        "net_score": lambda: net_score.slack(subject, **given).max(),
    }
    if case.op == "restart":
        return {"relative_tolerance": score.SLACK}
    if case.op in absolute:
        return {"absolute_tolerance": float(f"{absolute[case.op]():.3g}")}
    if case.op in ("parse", "score"):
        return {"relative_tolerance": parse.SLACK if case.op == "parse" else score.SLACK}
    if case.op == "two_opt_pass":
        rests = itertools.permutations(range(1, subject.city_count))
        answers = ({"tour": [0, *rest]} for rest in rests)
    elif case.op == "delaunay_edges":
        pairs = [list(pair) for pair in itertools.combinations(range(subject.city_count), 2)]
        choices = itertools.combinations(pairs, len(case.expected["edges"]))
        answers = ({"edges": list(edges)} for edges in choices)
    else:
        answers = ({"plan": list(z)} for z in itertools.product((0, 1), repeat=subject.item_count))
    return {"also_accepted": [a for a in answers if a != case.expected and not case.fault(a)]}


def golden_text(op):
    cases = (replace(case, name=f"{op}/{case.name}") for case in CASES if case.op == op)
    return format_cases(SOURCE, (entry_of(case) | allowance(case) for case in cases))


if __name__ == "__main__":
    for op in OPERATIONS:
        (GOLDEN / f"{op}.json").write_text(golden_text(op))
