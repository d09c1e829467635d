"""A move on a solution, and sequences of moves that a cache finds hard."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rws_ref.oracle.conform.scenes.scene import Scene
from rws_ref.problem.arrays import Plan, Tour
from rws_ref.problem.instance import Instance

KINDS = ("flip", "reverse", "shift", "swap")


class Move(NamedTuple):
    """One row of a request. For a flip, `i` is the item."""

    kind: str
    i: int
    j: int
    keep: int

    def arguments(self) -> tuple[int, ...]:
        """Those of the evaluator's method."""
        return (self.i, *[self.j] * (self.kind != "flip"), bool(self.keep))

    def __str__(self) -> str:
        return f"{self.kind}({', '.join(map(str, self.arguments()))})"

    def made(self, tour: Tour, plan: Plan) -> tuple[Tour, Plan]:
        """The solution after the move. This is the rule."""
        i, j = self.i, self.j
        if self.kind == "flip":
            plan = plan.copy()
            plan[i] = not plan[i]
            return tour, plan
        moved = tour.copy()
        if self.kind == "reverse":
            moved[i : j + 1] = tour[i : j + 1][::-1]
        elif self.kind == "swap":
            moved[i], moved[j] = tour[j], tour[i]
        elif i < j:
            moved[i:j], moved[j] = tour[i + 1 : j + 1], tour[i]
        else:
            moved[j], moved[j + 1 : i + 1] = tour[i], tour[j:i]
        return moved, plan


def walk(tour: Tour, plan: Plan, moves: list[Move]) -> Iterator[tuple[Move, Tour, Plan]]:
    """Each move, with the solution before it. A loop, since each starts from the last kept."""
    for move in moves:
        yield move, tour, plan
        if move.keep:
            tour, plan = move.made(tour, plan)


def solutions(tour: Tour, plan: Plan, moves: list[Move]) -> Iterator[tuple[Tour, Plan]]:
    """The first solution, and the one that each move prices."""
    yield tour, plan
    for move in moves:
        yield (made := move.made(tour, plan))
        tour, plan = made if move.keep else (tour, plan)


def heaviest(instance: Instance, plan: Plan, moves: list[Move]) -> int:
    """The greatest weight among the `solutions`."""
    picked, weight = plan.copy(), int(instance.weight @ plan)
    most = weight
    for kind, item, _, keep in moves:
        if kind == "flip":
            after = weight + (-1 if picked[item] else 1) * instance.weight.item(item)
            most = max(most, after)
            if keep:
                picked[item], weight = not picked[item], after
    return most


def drawn(
    scene: Scene, plan: Plan, kinds: Sequence[str], count: int, kept: float, run: int = 1
) -> list[Move]:
    """Feasible moves, of which about the share `kept` is kept, in runs of one kind.

    A cache is stale where an earlier move was, so many return there, or repeat a move outright. A
    dropped move also comes again when a counter of the kept ones has wrapped.
    """
    instance, tour, rng, pick = scene.instance, scene.tour, scene.rng, scene.pick
    n, m, room = len(tour), len(plan), instance.capacity - int(instance.weight @ plan)
    kinds = [kind for kind in kinds if (m > 0 if kind == "flip" else n > 1)]
    moves, due, applied, kind, item, place = list[Move](), dict[int, Move](), 0, "", m - 1, n - 1

    def position(near: int) -> int:
        anywhere = 1 + int(rng.random() * (n - 1))
        beside, end = near + pick(-2, -1, -1, 0, 1, 1, 2), pick(1, 1, 2, n - 2, n - 1, n - 1)
        return min(max(int(pick(anywhere, anywhere, anywhere, beside, beside, end)), 1), n - 1)

    def ends() -> tuple[int, int]:
        if moves and rng.random() < 0.2:
            earlier = pick(*moves[-pick(1, 2, 3, 30) :])
            if (earlier.kind == "flip") == (kind == "flip"):
                return (earlier.i, earlier.j) if rng.random() < 0.7 else (earlier.j, earlier.i)
        if kind != "flip":
            return (i := position(place)), position(i)
        there = (instance.item_city == tour[pick(place, position(place), n - 1)]).nonzero()[0][:20]
        anyone, nearby = int(rng.random() * m), pick(item, *there.tolist())
        alias = item ^ (1 << int(rng.random() * m.bit_length()))  # the same bit of another word
        return pick(anyone, anyone, anyone, item, m - 1, nearby, nearby, min(alias, m - 1)), 0

    for _ in range(4 * count if kinds else 0):
        kind = kind if kind and rng.random() * run >= 1 else pick(*kinds)
        i, j = ends()
        i, j = {"flip": (max(i, j), 0), "reverse": (min(i, j), max(i, j))}.get(kind, (i, j))
        move = due.pop(applied, Move(kind, i, j, int(rng.random() < kept)))
        change = 0
        if move.kind == "flip":
            item, place = move.i, int((tour == instance.item_city[move.i]).argmax())
            change = (-1 if plan[item] else 1) * instance.weight.item(item)
        else:
            place = pick(move.i, move.j)
        if change > room:
            continue
        if move.keep:
            (tour, plan), room, applied = move.made(tour, plan), room - change, applied + 1
        elif rng.random() < 0.7:
            due[applied + 256] = move
        moves.append(move)
        if len(moves) == count:
            break
    return moves
