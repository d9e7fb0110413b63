"""What the optimizers with a population share."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

import hybridkit as hk


def settled(options: Any, defaults: Mapping[str, Any], presets: Mapping[str, Any]) -> Any:
    """The options with none left open: each as given, else as in the preset, else the default."""
    given = {name: value for name, value in attrs.asdict(options).items() if value is not None}
    return attrs.evolve(options, **{**defaults, **presets.get(options.preset, {}), **given})


def rounds(problem: hk.Problem, count: int, size: int) -> Iterator[float]:
    """For each round after the first, how far the run has come, from 0 to 1.

    A budget that would end the run early quickens the count, so that a schedule still completes.
    """
    problem.expect((count + 1) * size)
    for done in range(count):
        spent = problem.evaluations / (problem.max_evaluations or np.inf)
        yield min(1.0, max(done / max(count - 1, 1), spent))


def fittest(scores: hk.Scores, count: int) -> hk.Scores:
    """The best designs, best first. One that comes twice goes behind all the others."""
    ranked = scores[scores.order()]
    repeated = np.ones(len(ranked), dtype=bool)
    repeated[np.unique(ranked.x, axis=0, return_index=True)[1]] = False
    return ranked[np.argsort(repeated, kind="stable")[:count]]


def improved(old: hk.Scores, new: hk.Scores) -> hk.Scores:
    """Row by row, the better of the two. The new wins a tie, so that plateaus are crossed."""
    return (old + new)[np.arange(len(old)) + len(old) * ~old.beats(new)]
