"""Seeded random series that persist from step to step, and keep given means."""

import zlib

import numpy as np

from hybridkit import Array
from hybridkit_data._tables.grid import Integers


def stream(seed: int, purpose: str) -> np.random.Generator:
    """Each quantity draws from its own stream, so that adding one never changes another."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def persistent(random: np.random.Generator, count: int, correlation: float) -> Array:
    """Standard normal values, each with this correlation to the one before."""
    values = random.standard_normal(count).tolist()
    fresh = (1 - correlation**2) ** 0.5
    for n in range(1, count):
        values[n] = correlation * values[n - 1] + fresh * values[n]
    return np.array(values)


def factors(normal: Array, deviation: float) -> Array:
    """Positive factors with a mean of one and this standard deviation: a log-normal."""
    variance = np.log1p(deviation**2)
    return np.exp(np.sqrt(variance) * normal - variance / 2)


def quantiles(values: Array, group: Integers) -> Array:
    """Each value's rank in its group, spread evenly over 0 to 1.

    Drawing by rank gives each group the whole of a distribution, so that a seed changes only the
    order of events, and not how many extremes there are.
    """
    sizes = np.bincount(group)
    ranks = np.empty(len(values))
    ranks[np.lexsort((values, group))] = np.arange(len(values))
    return (ranks - (np.cumsum(sizes) - sizes)[group] + 0.5) / sizes[group]


def group_means(values: Array, group: Integers) -> Array:
    return np.bincount(group, values) / np.maximum(np.bincount(group), 1)


def with_means(values: Array, group: Integers, means: Array) -> Array:
    """The values, scaled so that each group has its mean. A group of zeros stays so."""
    found = group_means(values, group)
    return values * np.divide(means, found, out=np.zeros_like(found), where=found > 0)[group]


def smooth(means: Array, group: Integers) -> Array:
    """A line with no jumps between groups, whose mean over each is close to that group's."""
    steps = np.arange(len(group), dtype=float)
    middles, knots = group_means(steps, group), means.copy()
    for _ in range(8):
        knots += means - group_means(np.interp(steps, middles, knots), group)
    return np.interp(steps, middles, knots)
