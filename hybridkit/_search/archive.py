"""What is kept of the designs that a search has seen. None of it grows with their number."""

from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import frozen

from hybridkit._data import Array

KEPT_ALTERNATIVES = 40
KEPT_SAMPLE = 1000
_CELLS_PER_RANGE = 20


@frozen(eq=False)
class Seen:
    """Designs, with their true objectives (to be made small) and how far they break the limits."""

    x: Array
    objectives: Array
    violation: Array

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Any) -> "Seen":
        return Seen(self.x[rows], self.objectives[rows], self.violation[rows])

    def __add__(self, other: "Seen") -> "Seen":
        return Seen(
            np.concatenate([self.x, other.x]),
            np.concatenate([self.objectives, other.objectives]),
            np.concatenate([self.violation, other.violation]),
        )

    def ranked(self) -> "Seen":
        """Best first. Equals go by their coordinates, so that the order of seeing is no matter."""
        return self[np.lexsort((*self.x.T[::-1], *self.objectives.T[::-1], self.violation))]

    def no_worse_than(self, other: "Seen", rows: Any) -> Any:
        violation, objective = other.violation[rows], other.objectives[rows, 0]
        tied = self.violation == violation
        return (self.violation < violation) | (tied & (self.objectives[:, 0] <= objective))


class Archive:
    def __init__(self, cell: Array, objectives: int, mix: Callable[[Array], Any]) -> None:
        """Designs within one `cell` of each coordinate are alike. `mix` labels each by a number."""
        self._cell, self._mix = cell, mix
        nothing = Seen(np.empty((0, len(cell))), np.empty((0, objectives)), np.empty(0))
        self.leaders = self.mixes = self.front = self.sample = nothing
        self._mix_labels = np.empty(0)
        self.history: list[tuple[int, float]] = []
        """The evaluations so far and the first objective, each time the best feasible improved."""
        self._count, self._stride = 0, 1

    @staticmethod
    def cells(lower: Array, upper: Array, integer: Any) -> Array:
        return np.where(integer, 1.0, (upper - lower) / _CELLS_PER_RANGE)

    def add(self, seen: Seen) -> None:
        self._add_leaders(seen)
        self._add_mixes(seen)
        if seen.objectives.shape[1] > 1:
            self.front = _merged_front(self.front, _front(seen[seen.violation == 0]))
        self.sample += seen[-self._count % self._stride :: self._stride]
        while len(self.sample) > KEPT_SAMPLE:
            self.sample, self._stride = self.sample[::2], self._stride * 2
        self._count += len(seen)
        best = float(self.leaders.objectives[0, 0])
        if self.leaders.violation[0] == 0 and (not self.history or best < self.history[-1][1]):
            self.history.append((self._count, best))

    def _add_leaders(self, seen: Seen) -> None:
        if len(self.leaders) == KEPT_ALTERNATIVES:
            seen = seen[seen.no_worse_than(self.leaders, -1)]
        if len(seen):
            both = (self.leaders + seen).ranked()
            cells = np.floor(both.x / self._cell).tolist()
            scores = np.column_stack([both.objectives, both.violation]).tolist()
            taken: set[tuple[Any, ...]] = set()
            rows = []
            for row, (cell, score) in enumerate(zip(cells, scores, strict=True)):
                marks = (("cell", *cell), ("score", *score))  # An equal score is the same system.
                if taken.isdisjoint(marks):
                    taken.update(marks)
                    rows.append(row)
                if len(rows) == KEPT_ALTERNATIVES:
                    break
            self.leaders = both[rows]

    def _add_mixes(self, seen: Seen) -> None:
        if len(self.mixes):
            labels = self._mix(seen.x)
            rows = np.minimum(np.searchsorted(self._mix_labels, labels), len(self.mixes) - 1)
            seen = seen[(self._mix_labels[rows] != labels) | seen.no_worse_than(self.mixes, rows)]
        if len(seen):
            both = (self.mixes + seen).ranked()
            self._mix_labels, rows = np.unique(self._mix(both.x), return_index=True)
            self.mixes = both[rows]


def _front(seen: Seen) -> Seen:
    seen, kept = seen.ranked(), 0
    while kept < len(seen):
        survives = (seen.objectives < seen.objectives[kept]).any(axis=1)
        survives[: kept + 1] = True
        seen, kept = seen[survives], kept + 1
    return seen


def _merged_front(old: Seen, new: Seen) -> Seen:
    new = new[~(old.objectives[:, None] <= new.objectives).all(axis=2).any(axis=0)]
    return old[~(new.objectives[:, None] <= old.objectives).all(axis=2).any(axis=0)] + new
