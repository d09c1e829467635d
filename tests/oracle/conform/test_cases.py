"""The cases and the judges: right ports pass, and ports with a bug do not."""

import dataclasses
import itertools
import json
import math
import re
import subprocess
from contextlib import closing

import jsonschema
import numpy as np
import pytest
from scipy.spatial import Delaunay

import rws_ref
from benchmarks.experiments import mutants
from benchmarks.experiments.bugs import failures_of
from benchmarks.rivals.c_port import BUGS
from rws_ref.oracle.conform.cases.fairness import is_fair, measured_pairs
from rws_ref.oracle.conform.cases.profile import BenchmarkSuite
from rws_ref.oracle.conform.cases.stored import GOLDEN, golden_cases, read_cases
from rws_ref.oracle.conform.cases.suite import Suite
from rws_ref.oracle.conform.cases.variations import plainer
from rws_ref.oracle.conform.failures.attempt import failure_on
from rws_ref.oracle.conform.operations import OPERATIONS
from rws_ref.oracle.conform.ports.pipe import Port
from rws_ref.oracle.conform.scenes.benchmark import is_within
from rws_ref.paper.two_opt import tsp_solver
from rws_ref.testing import assert_conforms
from tests.make_golden import LAP, SQUARE, free, golden_text, instance, make_case

SCHEMA = json.loads((GOLDEN / "cases.schema.json").read_text())
PROFILE = ["--profile", "benchmark", "--quick", "--require-cities", 2503]


def rounded(text):
    """To twelve digits, since pow() may differ in the last bit between platforms."""
    return json.loads(text, parse_float=lambda digits: float(f"{float(digits):.12g}"))


@pytest.mark.parametrize("op", OPERATIONS)
def test_the_golden_vectors_have_not_drifted(op):
    stored = (GOLDEN / f"{op}.json").read_text()
    jsonschema.validate(json.loads(stored), SCHEMA)
    assert rounded(stored) == rounded(golden_text(op)), "run `python -m tests.make_golden`"


def test_the_c_port_matches_the_stored_answers_without_our_judges(compile_port):
    entries = [
        e for op in OPERATIONS for e in json.loads((GOLDEN / f"{op}.json").read_text())["cases"]
    ]
    requests = "".join(json.dumps(e["request"], separators=(",", ":")) + "\n" for e in entries)
    lines = subprocess.check_output([compile_port()], input=requests, text=True).splitlines()
    for entry, answer in zip(entries, map(json.loads, lines), strict=True):
        ((key, expected),) = entry["expected"].items()
        got = sorted(map(sorted, answer[key])) if key == "edges" else answer[key]
        if key in ("plan", "tour", "instance", "edges"):
            assert {key: got} in (entry["expected"], *entry.get("also_accepted", ())), entry["id"]
            continue
        atol, rtol = (entry.get(f"{name}_tolerance", 0) for name in ("absolute", "relative"))
        pairs = [(got[k], expected[k]) for k in expected] if key == "steps" else [(got, expected)]
        for ours, stored in pairs:
            np.testing.assert_allclose(np.array(ours, float), np.array(stored, float), rtol, atol)


@pytest.mark.parametrize(
    ("flags", "cases", "options"),
    [
        ("-O3 -march=native", 630, []),
        ("-O3 -march=native", 100, PROFILE),
        ("-O0 -std=c99 -Wall -Wextra -Werror", 630, []),
    ],
)
@pytest.mark.slow
def test_the_c_port_conforms(cli, compile_port, flags, cases, options):
    words = ("--json", "--timeout", 60, "--cases", cases, "--instance", "example.ttp", *options)
    status, out, _ = cli("conform", *words, "--", compile_port(*flags.split()))
    report = json.loads(out)
    assert status == 0 and not report["untested"], report["verdict"]
    for outcome in report["operations"].values():
        assert outcome["compared"] > cases and outcome["undecided"] <= cases / 50
    assert options or (report["cities"], report["items"]) == (85_900, 858_990)


def test_the_c_port_conforms_on_benchmark_files(compile_port, data):
    names = ("u574_n2865_uncorr-similar-weights_05", "dsj1000_n999_bounded-strongly-corr_01")
    files = {name: rws_ref.read_instance(data / f"instances/{name}.ttp") for name in names}
    with closing(Port([str(compile_port("-O3", "-march=native"))], 60)) as port:
        for operation in OPERATIONS.values():
            suite = Suite(operation, instances=files)
            long = [suite.rung(row, *row.sizes) for row in suite.ladders() if row.unit == "rows"]
            assert len(cases := list(suite.own())) == 4
            assert len(long) == 2 or operation.name not in ("sa_step", "two_opt_pass", "distance")
            assert not any(failure_on(case, port) for case in (*cases, *long[:1]))


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: f"{bug['op']}: {bug['name']}")
@pytest.mark.slow
@pytest.mark.usefixtures("compile_port")
def test_the_default_cases_catch_each_bug_shrink_it_and_give_no_wrong_hint(bug):
    failure, on_profile = failures_of(bug)
    assert bool(on_profile) == ("needs" not in bug)
    assert failure and failure.kind == "wrong" and failure.mistake == bug.get("hint", "")
    if "found" in bug:
        assert bug["found"] in " ".join(failure.found)
    else:
        assert failure.case.instance.city_count <= 8 and failure.case.instance.item_count <= 6


@pytest.mark.slow
def test_every_golden_case_catches_one_of_the_bugs(compile_port):
    idle = {case.name: case for op in OPERATIONS for case in golden_cases(op)}
    for bug in (bug for bug in BUGS if any(case.op == bug["op"] for case in idle.values())):
        with closing(Port([str(compile_port(bug=bug))], 10)) as port:
            idle = {name: case for name, case in idle.items() if not failure_on(case, port)}
    assert not list(idle)


@pytest.mark.usefixtures("compile_port")
def test_a_mutant_fails_unless_it_is_equivalent():
    by_line = {str(mutant): mutant for mutant in mutants.mutants()}
    (exact_fit,) = (m for line, m in by_line.items() if "if (mass @>=@ p->capacity)" in line)
    assert mutants.users("net_score") == ["net_score"] and mutants.fate(exact_fit) == "failed"
    for pattern in (pattern for row in mutants.EQUIVALENT for pattern in row["mutants"]):
        assert any(re.search(pattern, line) for line in by_line), f"{pattern} matches no mutant"


def test_a_distance_that_a_fused_multiply_add_would_change_is_not_asked():
    def case(x, y):
        return make_case("distance", instance([(0, 0), (x, y)], [], 1), [0], [1])

    assert all(is_fair(case(3 * k, 4 * k)) for k in range(200))
    assert not all(is_fair(case(round(0.6 * k, 1), round(0.8 * k, 1))) for k in range(2000))


@pytest.mark.parametrize(
    ("op", "values"),
    [
        ("two_opt_gains", ([], [1], [2])),
        ("two_opt_pass", ([], [(0, 2)])),
        ("restart", (1.5, 1, [(0, 2)], [], [], [])),
        ("moves", ([], ["swap"], [1], [2], [0])),
    ],
)
def test_the_legs_that_a_move_creates_must_be_fair_too(op, values):
    pairs = measured_pairs(make_case(op, instance(SQUARE, [], 1), LAP, *values))
    assert {(0, 2), (1, 3)} <= set(zip(*pairs, strict=True))


@pytest.mark.parametrize("op", OPERATIONS)
def test_small_cases_stay_within_the_sizes_that_a_port_must_answer(op):
    for case in Suite(OPERATIONS[op], seed=1).small():
        assert case.instance.city_count < 600 and case.instance.item_count < 1800
        assert case.rows() <= 200, case.name
        assert np.all(((u := case.arguments.get("uniforms", 0.5)) > 0) & (u < 1))


@pytest.mark.parametrize("op", OPERATIONS)
def test_the_profile_asks_only_what_the_benchmarks_files_hold(op):
    suite = BenchmarkSuite(OPERATIONS[op], count=10, seed=1)
    rungs = [suite.rung(ladder, 60) for ladder in suite.ladders()]
    for case in (*itertools.islice(suite.small(), 50), *suite.alike(1), *rungs):
        p, n = case.instance, case.instance.city_count
        assert (p.edge_type, p.min_speed, p.max_speed) == ("CEIL_2D", 0.1, 1) and 51 <= n < 600
        assert p.item_city.tolist() in [[*range(1, n)] * k for k in (1, 3, 5, 10)]
        assert set(p.profit) <= set(range(1, 4401)) and set(p.weight) <= set(range(1, 4001))
        assert p.capacity < 2**31 and np.abs(p.coordinates).max() <= 1.25e6
        assert p.renting_ratio == round(p.renting_ratio, 2) <= 300


@pytest.mark.parametrize("op", OPERATIONS)
def test_every_run_reaches_the_limits_that_the_profile_states(op):
    asked = [case.instance for case in BenchmarkSuite(OPERATIONS[op]).sample()]
    points = np.concatenate([p.coordinates for p in asked])
    assert max(np.bincount(p.item_city, p.weight).max() for p in asked) > 39_500
    assert max(p.weight.max() for p in asked) == 4000
    assert max(p.profit.max() for p in asked) == 4400
    assert max(p.capacity for p in asked) == 8e8 and max(p.renting_ratio for p in asked) == 300
    assert points.min() <= (-5e5 if op == "delaunay_edges" else -1.25e6)
    assert np.any(points.round(9) != points) == (op not in ("delaunay_edges", "restart"))


@pytest.mark.slow
@pytest.mark.parametrize("op", OPERATIONS)
def test_the_last_of_85900_cities_counts_in_the_profile(op):
    suite = BenchmarkSuite(OPERATIONS[op])

    def shows(case):
        points = case.instance.coordinates
        return case.fault(case.changed({}, coordinates=np.r_[points[:-1], points[:1]]).expected)

    assert any(shows(suite.rung(row, 85_900)) for row in suite.ladders() if 85_900 in row.sizes)


@pytest.mark.parametrize("capacity", [8 * 10**8, 10**13])
def test_a_nearly_empty_knapsack_widens_no_judges_allowance(capacity):
    # Items 1 and 2 each cost about R * L * C * w = W / 1e6 * 1e6 * 0.9 / W * 10 = 9.
    items = [(1e3, 1, 1), (10, 10, 1), (8, 10, 1)]
    subject, tour = instance([(0, 0), (1e6, 0)], items, capacity, capacity / 1e6), [0, 1]
    for op, *values in (
        ("insertion", [0, 0, 0]),
        ("insertion_by_score", [1, 0, 0], [3, 2, 1]),
        ("reverse_pick", [np.inf] * 3, 0),
        ("initial_plan", [3, 2, 1], 1),
        ("sa_step", [1, 0, 0], 1e-3, [1, 2], [0.5, 0.5]),
    ):
        case, plans = make_case(op, subject, tour, *values), [[1, 0, 0], [1, 1, 0], [1, 1, 1]]
        assert [plan for plan in plans if not case.fault({"plan": plan})] == [[1, 1, 0]], op
    case = make_case("net_score", subject, tour, 1)
    assert case.fault({"scores": np.add(case.expected["scores"], [0, 0.01, 0]).tolist()})


def test_the_reported_requests_have_their_right_answers_alone(data):
    folder = data / "wild" / "requests"
    (empty,), _ = read_cases(folder / "nearly-empty-knapsack.json")
    (root,), _ = read_cases(folder / "root-below-a-half.json")
    assert sum(empty.expected["plan"]) == 33 and root.expected == {"distances": [2116]}
    for plan in np.eye(50, dtype=int) ^ empty.expected["plan"]:
        assert empty.fault({"plan": plan.tolist()})


def test_the_benchmarks_files_lie_within_the_profile(data):
    paths = [path for path in (data / "instances").iterdir() if path.stat().st_size < 5e5]
    assert len(paths) > 30 and all(is_within(rws_ref.read_instance(path)) for path in paths)


@pytest.mark.parametrize(
    ("op", "subject", "values", "accepted"),
    [
        # With R = 0 an item of no profit leaves G as it is: the walk takes it, insertion does not.
        ("reverse_pick", free([(0, 1, 2), (1, 1, 1)], 9), ([9, 1], 0), [[1, 0]]),
        ("insertion_by_score", free([(0, 1, 2), (1, 1, 1)], 9), ([0, 0], [9, 1]), [[0, 1]]),
        # The item fills the knapsack and halves the speed on the last 10: it costs exactly 10.
        (
            "reverse_pick",
            instance(SQUARE, [(10, 4, 3), (0, 4, 1)], 4, 1, (0.5, 1)),
            ([9, 1], 0),
            [[1, 0]],
        ),
        (
            "insertion",
            instance(SQUARE, [(10, 4, 3), (0, 4, 1)], 4, 1, (0.5, 1)),
            ([0, 0],),
            [[0, 0]],
        ),
        # At a tenth of the speed it costs 90, but 0.1 rounds.
        ("insertion", instance(SQUARE, [(90, 4, 3), (0, 4, 1)], 4), ([0, 0],), [[0, 0], [1, 0]]),
        # Keys of 2/2 and 4/4 are equal in any arithmetic. 49 * (1/49) is not 1.
        ("insertion", free([(2, 2, 1), (4, 4, 2)], 4), ([0, 0],), [[1, 0]]),
        ("insertion", free([(49, 49, 1), (4, 4, 2)], 49), ([0, 0],), [[0, 1], [1, 0]]),
    ],
)
def test_a_tie_is_enforced_if_nothing_rounds(op, subject, values, accepted):
    case, plans = make_case(op, subject, LAP, *values), [[0, 0], [0, 1], [1, 0], [1, 1]]
    assert [plan for plan in plans if not case.fault({"plan": plan})] == accepted


@pytest.mark.parametrize(("rent", "capacity", "accepted"), [(1, 1, 1), (0.1, 1, 2), (1, 7, 2)])
def test_equal_moves_go_to_the_lower_positions_if_nothing_rounds(rent, capacity, accepted):
    subject = instance([(x, 0) for x in (0, 2, 1, 4, 3, 5)], [], capacity, rent)
    case = make_case("two_opt_pass", subject, range(6), [], [(0, 2), (2, 4)])
    tours = [[0, 2, 1, 3, 4, 5], [0, 1, 2, 4, 3, 5], [0, 2, 1, 4, 3, 5], [0, 1, 2, 3, 4, 5]]
    assert [tour for tour in tours if not case.fault({"tour": tour})] == tours[:accepted]


@pytest.mark.parametrize("side", [6, 10**4])
def test_qhulls_triangulation_is_right_and_no_edge_can_go_or_come(side):
    points = np.unique(np.random.default_rng(0).integers(side, size=(25, 2)), axis=0)
    triangles, case = (
        Delaunay(points).simplices,
        make_case("delaunay_edges", instance(points, [], 1)),
    )
    edges = {
        tuple(sorted(pair)) for t in triangles.tolist() for pair in itertools.combinations(t, 2)
    }
    assert not case.fault({"edges": list(edges)})
    for pair in itertools.combinations(range(len(points)), 2):
        assert case.fault({"edges": list(edges ^ {pair})}), pair


def test_points_that_cannot_be_judged_are_refused():
    with pytest.raises(rws_ref.InputError, match="multiples of 1/8"):
        _ = make_case("delaunay_edges", instance([(0, 0), (0.1, 1)], [], 1)).expected


def test_a_restart_takes_the_solvers_steps_and_is_judged_step_by_step():
    subject = dataclasses.replace(rws_ref.generate(20, "B", seed=1), min_speed=0.5)
    tour, edges = np.arange(20), rws_ref.delaunay_edges(subject.coordinates)
    case = make_case("restart", subject, tour, 1.5, 0.5, edges, [1e4] * 20, range(20), [0.01] * 20)
    steps = case.expected["steps"]
    solved = tsp_solver(subject, tour, np.array(steps["packed"]) == 1, edges)
    assert steps["tours"][-1] == solved.tolist() and not case.fault(case.expected)
    for change, step in (
        ({"tours": steps["tours"][:-1]}, "in one more pass of 2-opt"),
        ({"tours": steps["tours"][1:]}, "in 2-opt's pass 0"),
        ({"plans": [steps["packed"]]}, "in temperature 0"),
        ({"gain": steps["gain"] + 1e-3}, "in the result"),
    ):
        assert case.fault({"steps": steps | change}).difference.startswith(step)


@pytest.mark.parametrize("op", ["delaunay_edges", "restart", "two_opt_gains"])
def test_the_reference_passes_its_judge(op):
    assert_conforms(OPERATIONS[op].reference, op, cases=30)


def test_a_near_tie_may_fall_either_way_but_a_clear_case_may_not():
    example, tour, evaluate = rws_ref.worked_example(), [0, 1, 2, 3, 4], rws_ref.evaluate
    delta = evaluate(example, tour, [0, 0, 0, 0]) - evaluate(example, tour, [0, 0, 0, 1])
    for uniform, accepted in ((math.exp(delta), [0, 1]), (math.exp(delta) + 1e-9, [1])):
        given_ = {"tour": tour, "plan": [0, 0, 0, 1], "items": [3], "uniforms": [uniform]}
        case = OPERATIONS["sa_step"].case({"instance": example, "temperature": 1, **given_})
        assert [z for z in (0, 1) if not case.fault({"plan": [0, 0, 0, z]})] == accepted


def test_names_are_put_in_words_but_a_users_path_is_left_alone():
    suite = Suite(OPERATIONS["sa_step"], 0, instances={"alike/chance.ttp": rws_ref.generate(5)})
    assert next(suite.own()).name == "sa_step: on alike/chance.ttp, seed 0"
    assert next(suite.alike(0)).name == "sa_step: similar requests 0, seed 0"


def test_no_change_to_a_case_asks_for_0_to_the_power_of_0():
    case = make_case("score", free([(1, 5, 1), (1, 128, 2)], 200), LAP, 0)
    weights = [other.instance.weight for other in plainer(case)]
    assert weights and np.all(weights)
