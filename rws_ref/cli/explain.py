"""`rws-ref explain`."""

import argparse

import numpy as np

from rws_ref.cli.options import add_plan_option, require_outputs
from rws_ref.cli.terminal import show
from rws_ref.examples.worked_example import GREEDY_PLAN, LATE_PLAN, TOUR, worked_example
from rws_ref.formats.instances import read_numbered
from rws_ref.formats.solutions import read_solutions
from rws_ref.oracle.check.verdict import feasible_solution
from rws_ref.paper.objective import total_profit
from rws_ref.pictures.canvas import require_plottable, save_figure
from rws_ref.pictures.journey import journey_figure
from rws_ref.problem.errors import require
from rws_ref.problem.instance import Instance
from rws_ref.problem.solution import Solution, as_plan
from rws_ref.steps import evaluated, legs, score

MOST_PLOTTED = 8


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", nargs="?", help="default: the paper's worked example")
    add("solution", nargs="?", help="a file with a tour and its picked items")
    add_plan_option(parser)
    add("--plot", metavar="FILE", help="draw the tour and the load (.png, .svg or .pdf)")


def run(arguments: argparse.Namespace) -> int:
    """Print each journey as a table."""
    require_outputs([arguments.plot], [arguments.instance, arguments.solution])
    if arguments.plot:
        require_plottable(arguments.plot)
    if arguments.instance is None:
        instance = worked_example()
        plans = (as_plan(instance, plan) for plan in (GREEDY_PLAN, LATE_PLAN))
        solutions = [evaluated(instance, np.array(TOUR), plan) for plan in plans]
        _print_example(instance, *solutions)
    else:
        require(arguments.solution is not None, "explain needs a solution with the instance")
        instance, item_numbers = read_numbered(arguments.instance)
        written = read_solutions(arguments.solution, instance, arguments.plan, item_numbers)
        solutions = [feasible_solution(instance, each, "the solution") for each in written]
        show(_constants(instance))
        for solution in solutions:
            show(f"\n{_table(instance, solution)}")
    if arguments.plot:
        save_figure(journey_figure(instance, solutions[:MOST_PLOTTED]), arguments.plot)
    return 0


def _print_example(instance: Instance, greedy: Solution, late: Solution) -> None:
    show(f"The paper's worked example (section 3).\n{_constants(instance)}\n")
    show("item  city  profit  weight  score = profit / (weight * distance left)")
    columns = (instance.item_city + 1, instance.profit, instance.weight, score(instance, TOUR, 1))
    for item, row in enumerate(zip(*columns, strict=True), 1):
        show("{:4}  {:4}  {:6g}  {:6}  {:5.2f}".format(item, *row))
    show(f"\nThe top score fills the knapsack at once:\n{_table(instance, greedy)}")
    show(f"\nThe items with lower scores lie near the end:\n{_table(instance, late)}")
    show(f"\nThe top score loses: G = {greedy.gain:z.2f} against {late.gain:z.2f}.")


def _constants(instance: Instance) -> str:
    return (
        f"capacity W = {instance.capacity}, renting ratio R = {instance.renting_ratio:.15g}, "
        f"speed = {instance.max_speed:g} - {instance.slowdown:.6g} * load, time = distance / speed"
    )


def _table(instance: Instance, solution: Solution) -> str:
    journey, cities = legs(instance, solution.tour, solution.plan), (solution.tour + 1).tolist()
    picks: dict[int, list[str]] = {}
    for item in np.flatnonzero(solution.plan):
        picks.setdefault(int(instance.item_city[item]) + 1, []).append(str(item + 1))
    lines = ["  from     to   distance       load   speed         time  items picked"]
    for k, city in enumerate(cities):
        lines.append(
            f"{city:6} {cities[(k + 1) % len(cities)]:6} {journey.distance[k]:10.0f} "
            f"{journey.load[k]:10.0f} {journey.speed[k]:7.4f} {journey.time[k]:12.2f}  "
            f"{' '.join(picks.get(city, ()))}".rstrip()
        )
    terms = f"{total_profit(instance, solution.plan):.15g} - {instance.renting_ratio:.15g}"
    total = f"G = profit - R * time = {terms} * {journey.time.sum():.2f} = {solution.gain:z.2f}"
    return "\n".join([*lines, total])
