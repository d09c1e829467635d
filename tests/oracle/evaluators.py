"""Right evaluators for `moves`, in plain Python, written from the docs' table."""

from fractions import Fraction

import rws_ref


class Whole:
    """Two whole evaluations for each move."""

    def __init__(self, instance, tour, plan):
        self.instance, self.tour, self.plan = instance, tour.tolist(), plan.tolist()
        self.gain = self.value(self.tour, self.plan)

    def value(self, tour, plan):
        return rws_ref.paper.evaluate(self.instance, tour, plan)

    def change(self, tour, plan, keep):
        gain = self.value(tour, plan)
        delta = gain - self.gain
        if keep:
            self.tour, self.plan, self.gain = tour, plan, gain
        return delta

    def flip(self, item, keep):
        plan = self.plan.copy()
        plan[item] = not plan[item]
        return self.change(self.tour, plan, keep)

    def reverse(self, i, j, keep):
        tour = self.tour
        return self.change(tour[:i] + tour[j : i - 1 : -1] + tour[j + 1 :], self.plan, keep)

    def shift(self, i, j, keep):
        tour = self.tour.copy()
        tour.insert(j, tour.pop(i))
        return self.change(tour, self.plan, keep)

    def swap(self, i, j, keep):
        tour = self.tour.copy()
        tour[i], tour[j] = tour[j], tour[i]
        return self.change(tour, self.plan, keep)


class Exact(Whole):
    def value(self, tour, plan) -> Fraction:
        return rws_ref.exact_gain(self.instance, tour, plan)


class Running:
    """Flips alone. The profit and every leg's speed are running totals, and a drop is an undo."""

    def __init__(self, instance, tour, plan):
        legs = rws_ref.legs(instance, tour, plan)
        self.instance, self.plan, self.place = instance, plan, tour.argsort()[instance.item_city]
        self.length, self.speed = legs.distance, legs.speed.copy()
        self.profit = instance.profit @ plan
        self.gain = self.value()

    def value(self):
        return self.profit - self.instance.renting_ratio * (self.length / self.speed).sum()

    def toggle(self, item):
        p, sign = self.instance, -1 if self.plan[item] else 1
        self.plan[item] = not self.plan[item]
        self.profit += sign * p.profit[item]
        self.speed[self.place[item] :] -= sign * p.slowdown * p.weight[item]

    def flip(self, item, keep):
        self.toggle(item)
        delta = self.value() - self.gain
        if keep:
            self.gain += delta
        else:
            self.toggle(item)
        return delta
