"""DIRECT, for DIviding RECTangles: the method of Jones and others that Belfkira and others use."""

import contextlib
from typing import Any

import numpy as np
from attrs import astuple, frozen

import hybridkit as hk

_MOST_CUTS = 20
"""After so many cuts into thirds, a continuous side is under a billionth of its range."""


@frozen(eq=False)
class _Boxes:
    """A row for each box. A whole-number side holds the values from `low` to `high` - 1."""

    low: hk.Array
    high: hk.Array
    cuts: hk.Array
    """How often each side has been cut; infinite once it can be cut no more."""

    def __getitem__(self, rows: Any) -> "_Boxes":
        return _Boxes(*(column[rows] for column in astuple(self, recurse=False)))

    def __add__(self, other: "_Boxes") -> "_Boxes":
        pairs = zip(astuple(self, recurse=False), astuple(other, recurse=False), strict=True)
        return _Boxes(*(np.concatenate(pair) for pair in pairs))

    def closed(self, integer: Any) -> "_Boxes":
        """The same boxes, with the sides marked that cannot be cut."""
        spent = (self.high - self.low <= integer) | (self.cuts >= _MOST_CUTS)
        return _Boxes(self.low, self.high, np.where(spent, np.inf, self.cuts))

    def centres(self, integer: Any) -> hk.Array:
        middle = (self.low + self.high) / 2
        return np.where(integer, np.ceil(middle) - 1, middle)

    def sizes(self) -> hk.Array:
        """The diagonals, in the unit cube. Sorting makes equal boxes equal to the last bit."""
        return np.sqrt(np.sort(9.0**-self.cuts, axis=1).sum(axis=1))

    def thirds(self, sides: Any, integer: Any) -> tuple["_Boxes", "_Boxes", "_Boxes"]:
        """Cut each box across one side. The middle part keeps the centre."""
        across = np.arange(len(integer)) == sides[:, None]
        width = self.high - self.low
        third = across * np.where(integer, np.rint(width / 3), width / 3)
        # Two whole values make only two parts: the first part is then the same as the middle.
        first = np.where(integer & (width == 2), 0.0, third)
        cuts = self.cuts + across
        return (
            _Boxes(self.low, np.where(across, self.low + third, self.high), cuts).closed(integer),
            _Boxes(self.low + first, self.high - third, cuts).closed(integer),
            _Boxes(np.where(across, self.high - third, self.low), self.high, cuts).closed(integer),
        )


@frozen
class Direct(hk.Optimizer):
    """DIRECT: divides the boxes that could hold the optimum. It draws no lots."""

    evaluations: int = hk.parameter(
        "It stops after the iteration that reaches this many designs", default=10_000, minimum=1
    )
    iterations: int | None = hk.parameter("Or after this many rounds", default=None, minimum=1)
    epsilon: float = hk.parameter(
        "The least relative gain for which a box is divided", default=1e-4, minimum=0, maximum=1
    )

    def search(self, problem: hk.Problem) -> hk.Finding:
        problem.expect(self.evaluations)
        integer, low = problem.integer, problem.lower[None]
        boxes = _Boxes(low, problem.upper[None] + integer, np.zeros_like(low)).closed(integer)
        done = 0
        with contextlib.suppress(hk.BudgetSpent):
            scores, sizes = problem.evaluate(boxes.centres(integer)), boxes.sizes()
            while sizes.any() and len(scores) < self.evaluations and done != self.iterations:
                chosen = _potentially_optimal(sizes, _heights(scores), self.epsilon)
                parts, found = _divide(problem, boxes[chosen], scores[chosen])
                kept = np.delete(np.arange(len(scores)), chosen)
                boxes, scores = boxes[kept] + parts, scores[kept] + found
                sizes = np.concatenate([sizes[kept], parts.sizes()])
                done += 1
        return hk.Finding(
            proven=problem.evaluations == problem.design_count, details={"iterations": done}
        )


def _heights(scores: hk.Scores) -> hk.Array:
    """One finite number for each design, by which any that breaks a limit is behind the best."""
    feasible = (scores.violation == 0) & np.isfinite(scores.objective)
    heights = np.log1p(scores.violation)
    if feasible.any():
        best = scores.objective[feasible].min()
        # The weight is mild, since the optimum usually lies beside designs that break a limit.
        heights = np.maximum(scores.objective, best) + 0.1 * (abs(best) or 1) * heights
    finite = np.isfinite(heights)
    return np.where(finite, heights, heights[finite].max() if finite.any() else 0.0)


def _potentially_optimal(sizes: hk.Array, heights: hk.Array, epsilon: float) -> Any:
    """The boxes that promise the lowest value for some rate of change: a lower convex hull."""
    rows = np.flatnonzero(sizes)
    rows = rows[np.lexsort((heights[rows], sizes[rows]))]
    rows = rows[np.diff(sizes[rows], prepend=0.0) > 0]
    size, height = sizes[rows], heights[rows]
    wider = size - size[:, None]
    slopes = (height - height[:, None]) / np.where(wider == 0, 1.0, wider)
    least = np.where(wider < 0, slopes, -np.inf).max(axis=1)
    most = np.where(wider > 0, slopes, np.inf).min(axis=1)
    wanted = heights.min() - epsilon * abs(heights.min())
    return rows[(least <= most) & (most > 0) & (height - most * size <= wanted)]


def _divide(problem: hk.Problem, boxes: _Boxes, scores: hk.Scores) -> tuple[_Boxes, hk.Scores]:
    """Cut each box across all its longest sides, so that the best new centres get most room."""
    integer = problem.integer
    owners, sides = np.nonzero(boxes.cuts == boxes.cuts.min(axis=1, keepdims=True))
    first, _, last = boxes[owners].thirds(sides, integer)
    found = problem.evaluate((first + last).centres(integer))
    ranks = np.argsort(found.order()).reshape(2, -1).min(axis=0)
    order = np.lexsort((ranks, owners))
    turns = np.arange(len(order)) - np.searchsorted(owners, owners)
    parts, rows = boxes[:0], []
    for turn in range(turns.max() + 1):
        now = order[turns == turn]
        first, middle, last = boxes[owners[now]].thirds(sides[now], integer)
        apart = (first.low != middle.low).any(axis=1)
        parts += first[apart] + last
        rows += [now[apart], now + len(owners)]
        for column, cut in zip(astuple(boxes), astuple(middle), strict=True):
            column[owners[now]] = cut
    return boxes + parts, scores + found[np.concatenate(rows)]
