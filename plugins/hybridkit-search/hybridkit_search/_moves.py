"""How new designs are made from good ones."""

from typing import Any

import numpy as np

import hybridkit as hk

_STEPPING, _TRADING = 0.25, 0.2
"""The shares of children that take a step or make a trade. The others follow a difference."""


def children(problem: hk.Problem, x: hk.Array) -> hk.Array:
    """A child for each member. `x` is by island, member (best first) and coordinate."""
    rng, (islands, size, _) = problem.rng, x.shape
    draws = rng.random((4, islands, size)) ** np.array([2, 3, 1, 1])[:, None, None]
    parents, leaders, a, b = x[np.arange(islands)[:, None], (draws * size).astype(np.intp)]
    pull, push, kind = rng.random((3, islands, size, 1))
    followed = parents + pull * (leaders - parents) + (0.4 + 0.8 * push) * (a - b)
    moved = np.where(kind < _TRADING, _traded(problem, parents), parents + steps(problem, x.shape))
    return np.where(kind < _TRADING + _STEPPING, moved, followed)


def steps(problem: hk.Problem, shape: tuple[int, ...]) -> hk.Array:
    """Changes to about two coordinates, of any size from the whole range down to a thousandth."""
    rng, count = problem.rng, shape[-1]
    chosen = (rng.random(shape) < 1 / count) | _one_of(rng.random(shape))
    sizes = (problem.upper - problem.lower) * 10 ** rng.uniform(-3, 0, (*shape[:-1], 1))
    return chosen * _whole(problem, sizes * rng.uniform(-1, 1, shape))


def _traded(problem: hk.Problem, x: hk.Array) -> hk.Array:
    """Give up some or all of one thing, for about as large a part of the range of another."""
    rng, single = problem.rng, (*x.shape[:-1], 1)
    span = problem.upper - problem.lower
    held = (x - problem.lower) / np.where(span, span, 1.0)
    giver = _one_of(rng.random(x.shape) + (held > 0))
    taker = _one_of(rng.random(x.shape) - giver)
    given = _whole(problem, giver * held * span * np.minimum(10 ** rng.uniform(-1.5, 1, single), 1))
    share = (given / np.where(span, span, 1.0)).sum(axis=-1, keepdims=True)
    return x - given + _whole(problem, taker * share * span * rng.lognormal(0, 0.5, single))


def _one_of(lots: hk.Array) -> Any:
    return lots == lots.max(axis=-1, keepdims=True)


def _whole(problem: hk.Problem, change: hk.Array) -> hk.Array:
    """The change, made at least one step where a coordinate is whole."""
    rounded = np.sign(change) * np.maximum(np.rint(np.abs(change)), 1.0)
    return np.where(problem.integer, rounded, change)
