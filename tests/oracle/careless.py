"""A solver as a careless author writes it: `careless.py INSTANCE [SWITCH...]`."""

import math
import struct
import sys


def single(number):
    return struct.unpack("f", struct.pack("f", number))[0]


def gain(points, goods, capacity, rent, tour, picked, *slips):
    """`goods` are rows of profit, weight and city. Everything counts from 0."""
    if "float32" in slips:
        points = [(single(x), single(y)) for x, y in points]
    profit = load = time = 0
    for k, here in enumerate(tour):
        there = tour[(k + 1) % len(tour)]
        boarding = [here] if "early" not in slips else [here] * (k == 0) + tour[k + 1 : k + 2]
        for p, w, city in (goods[item] for item in picked):
            if city in boarding and not ("skips" in slips and load + w > capacity):
                profit, load = profit + p, load + w
        dx, dy = (a - b for a, b in zip(points[here], points[there], strict=True))
        length = abs(dx) + abs(dy) if "manhattan" in slips else math.sqrt(dx * dx + dy * dy)
        length = length if "unrounded" in slips else math.ceil(length)
        speed = 1 - 0.9 * load / capacity
        if not (("no-first" in slips and k == 0) or ("no-return" in slips and there == tour[0])):
            time += length * speed if "times" in slips else length / speed
        time = single(time) if "float-sum" in slips else time
    return profit - (1 if "no-rent" in slips else rent) * time


def main(path, *slips):
    with open(path) as file:
        lines = [line.split("\t") for line in file]
    n, _, capacity, _, _, rent = (float(line[1]) for line in lines[2:8])
    points = [(float(x), float(y)) for _, x, y in lines[10 : 10 + int(n)]]
    goods = [(int(p), int(w), int(city) - 1) for _, p, w, city in lines[11 + int(n) :]]
    tour, picked, room = [0, *sorted(range(1, int(n)), key=points.__getitem__)], [], capacity
    for item in sorted(range(len(goods)), key=lambda item: goods[item][1] / goods[item][0]):
        if "empty" not in slips and (goods[item][1] <= room or "greedy" in slips):
            picked, room = [*picked, item], room - goods[item][1]
    print("searching...\ngain: 0")
    print([city + 1 for city in tour], [item + 1 for item in picked], sep="\n")
    claim = gain(points, goods, capacity, rent, tour, sorted(picked), *slips)
    print(f"gain: {claim:{'.0f' if 'whole' in slips else '.17g'}}")


if __name__ == "__main__":
    main(*sys.argv[1:])
