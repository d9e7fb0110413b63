"""Populations that evolve side by side, each in a box of its own, and share their batches."""

from typing import Any

import numpy as np
from attrs import evolve, frozen

import hybridkit as hk
from hybridkit_search._moves import children

_MOST_GENERATIONS = 400


def strictly(problem: hk.Problem, x: hk.Array) -> hk.Scores:
    """Scores in which a broken limit counts first, even if the study pays for it by a penalty."""
    scores = problem.evaluate(x.reshape(-1, x.shape[-1]))
    breach = np.maximum(scores.margins, 0.0).sum(axis=1)
    return evolve(scores, violation=np.maximum(scores.violation, breach))


@frozen(kw_only=True)
class Pace:
    """When an island stops: once it has gained too little over its last `patience` generations."""

    patience: int
    precision: float
    """Too little is under this share of its objective,"""
    pursuit: float = 0.0
    """or under this share of how far it lies behind the best design of all."""

    def goes_on(self, then: hk.Scores, now: hk.Scores, best: hk.Scores) -> Any:
        with np.errstate(invalid="ignore"):  # An objective may be infinite.
            behind = now.objective - best.objective
            wanted = np.maximum(self.precision * np.abs(now.objective), self.pursuit * behind)
            gained = then.objective - now.objective > wanted
        nearer = now.violation < then.violation * (1 - max(self.precision, self.pursuit))
        return nearer | ((now.violation == 0) & gained)


def evolved(
    problem: hk.Problem, start: hk.Array, low: hk.Array, high: hk.Array, pace: Pace
) -> hk.Scores:
    """The last members of all islands. `start` is by island, member and coordinate."""
    size = start.shape[1]
    low, high = low[:, None], high[:, None]
    homes = np.repeat(np.arange(len(start)), size)
    members = _survivors(strictly(problem, np.clip(start, low, high)), homes, size)
    past, settled = [members], members[:0]
    for _ in range(_MOST_GENERATIONS):
        x = children(problem, members.x.reshape(len(low), size, -1))
        born, homes = strictly(problem, np.clip(x, low, high)), homes[: len(members)]
        members = _survivors(members + born, np.tile(homes, 2), size)
        past = [*past[-pace.patience :], members]
        if len(past) > pace.patience and (best := problem.best):
            # A lucky leader may stand for long while those just behind it still gain.
            gaining = pace.goes_on(past[0], members, best).reshape(-1, size)
            going = gaining[:, [0, size // 20]].any(axis=1)
            if not going.any():
                break
            if not going.all():
                settled, past = settled + members[~going[homes]], [p[going[homes]] for p in past]
                members, low, high = past[-1], low[going], high[going]
    return settled + members


def _survivors(scores: hk.Scores, homes: Any, size: int) -> hk.Scores:
    """The best of each island, best first. One that scores as another does goes behind all."""
    order = np.lexsort((scores.objective, scores.violation, homes))
    marks = np.column_stack([homes, scores.violation, scores.objective])[order]
    repeated = np.append(False, (marks[1:] == marks[:-1]).all(axis=1))
    order = order[np.lexsort((repeated, homes[order]))]
    return scores[order.reshape(homes[-1] + 1, -1)[:, :size].ravel()]
