"""Boxes of a lattice, each with a bound on the objective of its designs."""

from typing import Any

import numpy as np
from attrs import frozen

from hybridkit import Array


@frozen(eq=False)
class Boxes:
    lower: Array
    upper: Array
    bound: Array

    def __len__(self) -> int:
        return len(self.bound)

    def __getitem__(self, rows: Any) -> "Boxes":
        return Boxes(self.lower[rows], self.upper[rows], self.bound[rows])

    def __add__(self, other: "Boxes") -> "Boxes":
        return Boxes(
            np.concatenate([self.lower, other.lower]),
            np.concatenate([self.upper, other.upper]),
            np.concatenate([self.bound, other.bound]),
        )

    @property
    def widths(self) -> Array:
        return self.upper - self.lower + 1

    @property
    def counts(self) -> Array:
        return self.widths.prod(axis=1)

    def halves(self, axes: Any) -> "Boxes":
        """Each box cut in two across its axis: all the lower halves, then all the upper."""
        cut = np.arange(self.lower.shape[1]) == axes[:, None]
        middle = np.floor((self.lower + self.upper) / 2)
        below = Boxes(self.lower, np.where(cut, middle, self.upper), self.bound)
        return below + Boxes(np.where(cut, middle + 1, self.lower), self.upper, self.bound)

    def designs(self) -> Array:
        counts = self.counts.astype(np.int64)
        box = np.repeat(np.arange(len(self)), counts)
        number = np.arange(len(box)) - (np.cumsum(counts) - counts)[box]
        designs, widths = self.lower[box], self.widths.astype(np.int64)[box]
        for axis in range(designs.shape[1]):
            number, offset = np.divmod(number, widths[:, axis])
            designs[:, axis] += offset
        return designs
