"""The statistics of section 4.2. A table of means has shape (instances, methods)."""

import math
from typing import NamedTuple

import numpy as np

from rws_ref.problem.arrays import Floats, prefix_sum


class Friedman(NamedTuple):
    """The test's statistic, and the chance of one as large if the methods did not differ."""

    statistic: float
    p_value: float


def rsd(gains: Floats) -> float:
    """The sample standard deviation over the mean's size, in percent. NaN where undefined."""
    size = abs(float(gains.mean()))
    return 100 * float(gains.std(ddof=1)) / size if len(gains) > 1 and size else math.nan


def margin(values: Floats) -> float:
    """Half the width of Student's 95% interval for the mean. NaN for a single value.

    With t = sqrt(f) * tan(x) for f degrees of freedom, x has a density of cos(x)**(f - 1).
    """
    freedom = len(values) - 1
    if freedom < 1:
        return math.nan
    angle = np.linspace(0, math.pi / 2, 20_001)
    mass = prefix_sum(np.cos((angle[1:] + angle[:-1]) / 2) ** (freedom - 1))
    t = math.sqrt(freedom) * math.tan(np.interp(0.95 * mass[-1], mass, angle))
    return t * float(values.std(ddof=1)) / math.sqrt(len(values))


def ranks(means: Floats) -> Floats:
    """1 for the highest in each row. Equal values share the mean of their ranks."""
    mine, others = means[:, :, None], means[:, None, :]
    return np.asarray((others > mine).sum(axis=2) + ((others == mine).sum(axis=2) + 1) / 2)


def friedman(means: Floats) -> Friedman:
    """12 / (n k (k+1)) * sum(r**2) - 3 n (k+1) over the rank sums r, corrected for ties.

    The correction divides by the ranks' real variance, in place of that of 1..k.
    """
    k = means.shape[1]
    centred = ranks(means) - (k + 1) / 2
    spread = float((centred**2).sum())
    statistic = (k - 1) * float((centred.sum(axis=0) ** 2).sum()) / spread if spread else 0.0
    return Friedman(statistic, chi_square_tail(statistic, k - 1))


def chi_square_tail(value: float, freedom: int) -> float:
    """P(X > value), by the finite series that holds for whole degrees of freedom."""
    if value <= 0:
        return 1.0
    half, odd = value / 2, freedom % 2
    powers = (j + odd / 2 for j in range(freedom // 2))
    series = sum(math.exp(a * math.log(half) - half - math.lgamma(a + 1)) for a in powers)
    return series + odd * math.erfc(math.sqrt(half))


def critical_difference(instances: int, methods: int) -> float:
    """Nemenyi: two mean ranks that lie further apart than this differ significantly, at 0.05."""
    spread = math.sqrt(methods * (methods + 1) / (12 * instances))
    return _range_quantile(methods, 0.95) * spread


def _range_quantile(k: int, probability: float) -> float:
    """The quantile of the range of k standard normal values, by bisection on its integral."""
    z, step = np.linspace(-9, 9, 181, retstep=True)
    density = np.exp(-z * z / 2) / math.sqrt(2 * math.pi)

    def normal(x: Floats) -> Floats:
        return np.array([math.erfc(-value / math.sqrt(2)) / 2 for value in x])

    below, low, high = normal(z), 0.0, 16.0
    for _ in range(45):
        middle = (low + high) / 2
        within = k * step * (density * (normal(z + middle) - below) ** (k - 1)).sum()
        low, high = (middle, high) if within < probability else (low, middle)
    return low
