"""The parts of the box in which islands are started. Each function gives their corners."""

import itertools

import numpy as np

import hybridkit as hk

_MOST_MIXES = 32


def mixes(problem: hk.Problem, best: hk.Array) -> tuple[hk.Array, hk.Array]:
    """A box for each mix of technologies; if they are many, for those most like the best's."""
    groups = [list(g) for g in getattr(problem, "technologies", {}).values()]
    changes = itertools.chain.from_iterable(
        itertools.combinations(range(len(groups)), count) for count in range(len(groups) + 1)
    )
    least = np.where(problem.integer, np.minimum(problem.upper, 1), problem.upper / 1000)
    lows, highs = [], []
    for changed in itertools.islice(changes, _MOST_MIXES):
        low, high = problem.lower.copy(), problem.upper.copy()
        for number, group in enumerate(groups):
            if best[group].any() == (number in changed):
                high[group] = 0.0
            elif len(group) == 1:
                low[group] = least[group]
        lows.append(low)
        highs.append(high)
    return np.array(lows), np.array(highs)


def rivals(problem: hk.Problem, best: hk.Array) -> tuple[hk.Array, hk.Array]:
    """For each coordinate, the boxes in which it is clearly above or below the best design's.

    One more turbine pays only once all the other sizes are fitted to it, which an island does.
    """
    lower, upper = problem.lower, problem.upper
    apart = np.where(problem.integer, np.ceil((upper - lower) / 20), (upper - lower) / 10)
    alone = np.eye(len(best), dtype=bool)
    above = np.where(alone, np.minimum(best + apart, upper), lower)[best < upper]
    below = np.where(alone, np.maximum(best - apart, lower), upper)[best > lower]
    return (
        np.concatenate([above, np.broadcast_to(lower, below.shape)]),
        np.concatenate([np.broadcast_to(upper, above.shape), below]),
    )
