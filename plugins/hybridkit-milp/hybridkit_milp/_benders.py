"""Solves an hourly programme by Benders decomposition.

With the sizes fixed, dispatch is a sparse programme that solves in a moment. Its dual gives a plane
under the running cost of all sizes. A small master programme finds the sizes that are cheapest by
the planes so far, and its optimum is at every stage a lower bound.
"""

import math
from collections.abc import Callable

import numpy as np
from attrs import define

import hybridkit as hk
from hybridkit import Array
from hybridkit_milp._highs import Model, OutOfTime

TOLERANCE = 1e-8
"""The relative gap at which a programme counts as solved."""
_BREACH = 1e-6
_FIRST_PRICE = 100.0
_PRICE_RISES = 5
_MOST_ROUNDS = 2000


@define(eq=False)
class Solution:
    """What is known so far."""

    x: Array | None = None
    """The sizing columns of the best solution."""
    value: float = math.inf
    bound: float = -math.inf
    """Infinite if nothing is feasible."""
    solved: bool = False


class _Dispatch:
    """The running cost of given sizes. A breach of the limits is allowed, at a price."""

    def __init__(self, programme: hk.Programme) -> None:
        p, sizing = programme, programme.sizing
        rows, columns, values = p.entries
        running = columns >= sizing
        count = np.bincount(rows[running], minlength=len(p.row_lower))
        is_limit = np.arange(len(count)) >= len(count) - p.limits
        self.own_rows = count == 0
        """The rows that hold sizing columns alone."""

        # A row that holds one flow under one size is only a bound on that flow.
        flow, slope = np.zeros(len(count), dtype=int), np.zeros(len(count))
        flow[rows[running]], slope[rows[running]] = columns[running], values[running]
        caps = (count == 1) & (slope > 0) & np.isinf(p.row_lower) & ~is_limit
        self.caps, self.capped = np.flatnonzero(caps), flow[caps]
        self.cap_slopes = slope[caps]
        self.programme, self.kept = p, ~self.own_rows & ~caps
        self.sizing_entries = tuple(each[~running] for each in p.entries)

        limits = np.flatnonzero(is_limit & self.kept)
        self.breaches = len(p.cost) + np.arange(len(limits))
        self.unit = _unit_of_money(p)
        cost = np.concatenate(
            [np.zeros(sizing), p.cost[sizing:] / self.unit, np.zeros(len(limits))]
        )
        lower = np.concatenate([p.lower, np.zeros(len(limits))])
        self.model = Model(cost, lower, np.concatenate([p.upper, np.full(len(limits), np.inf)]))
        inside, number = self.kept[rows], np.cumsum(self.kept) - 1
        entries = (
            number[np.concatenate([rows[inside], limits])],
            np.concatenate([columns[inside], self.breaches]),
            np.concatenate([values[inside], -np.ones(len(limits))]),
        )
        self.model.add_rows(entries, p.row_lower[self.kept], p.row_upper[self.kept])
        self.moving = np.union1d(np.arange(sizing), self.capped)

    def set_price(self, price: float) -> None:
        self.model.set_costs(self.breaches, np.full(len(self.breaches), price))

    def plane(self, x: Array, seconds: float) -> tuple[float, Array, float]:
        """The running cost at these sizes, its slope, and how far the limits are broken."""
        p, (rows, columns, values) = self.programme, self.sizing_entries
        used = np.bincount(rows, values * x[columns], minlength=len(p.row_lower))
        room = (p.row_upper - used)[self.caps] / self.cap_slopes
        lower, upper = p.lower.copy(), p.upper.copy()
        np.minimum.at(upper, self.capped, room)
        binding = np.flatnonzero(room <= upper[self.capped])
        binding = binding[np.unique(self.capped[binding], return_index=True)[1]]
        lower[: p.sizing] = upper[: p.sizing] = x
        moving = self.moving
        self.model.set_columns(moving, lower[moving], np.maximum(upper, lower)[moving])
        found = self.model.solve(seconds)
        if found is None:
            raise hk.InputError("HiGHS found no dispatch. Narrow the ranges, or change the units.")
        duals = np.zeros(len(used))
        worth = np.minimum(found.column_duals[self.capped[binding]], 0.0)
        duals[self.caps[binding]] = worth / self.cap_slopes[binding]
        slope = found.column_duals[: p.sizing] - np.bincount(
            columns, values * duals[rows], p.sizing
        )
        return found.value * self.unit, slope * self.unit, float(found.x[self.breaches].sum())


class Benders:
    """`seconds_left` raises once the search's budget is spent."""

    def __init__(self, programme: hk.Programme, seconds_left: Callable[[], float]) -> None:
        p, sizing = programme, programme.sizing
        self.programme, self.seconds_left = p, seconds_left
        self.dispatch = _Dispatch(p)
        self.cost, self.lower, self.upper = p.cost[:sizing], p.lower[:sizing], p.upper[:sizing]
        self.price = _FIRST_PRICE
        self.dispatch.set_price(self.price)
        middle = (self.lower + self.upper) / 2
        running, slope, _ = self.dispatch.plane(middle, seconds_left())
        self.scale = (float(np.abs(self.cost).max()) or abs(running) or self.dispatch.unit) / 1e4
        """The master counts money in this unit, so that its tolerances are small beside the gap."""
        self.master = Model(
            np.append(self.cost / self.scale, 1.0),
            np.append(self.lower, -np.inf),
            np.append(self.upper, np.inf),
        )
        own, (rows, columns, values) = self.dispatch.own_rows, p.entries
        entries = ((np.cumsum(own) - 1)[rows[own[rows]]], columns[own[rows]], values[own[rows]])
        self.master.add_rows(entries, p.row_lower[own], p.row_upper[own])
        self.rounds = 0
        self._add_plane(middle, running, slope)

    def solve(self, solution: Solution, whole: bool) -> None:
        """Improve `solution` until it is solved, or until the time is up."""
        if whole:
            self.master.set_whole(np.flatnonzero(self.programme.integer))
        for _ in range(_PRICE_RISES):
            self.dispatch.set_price(self.price)
            if self._converge(solution, whole):
                return
            self.price *= 30
        self._solve_undivided(solution, whole)

    def _converge(self, solution: Solution, whole: bool) -> bool:
        """False if the best sizes prefer to pay for a breach of the limits."""
        solution.value, breach, stalled = math.inf, 0.0, False
        tried = set()
        while self.rounds < _MOST_ROUNDS:
            found = self.master.solve(self.seconds_left())
            if found is None:
                solution.x, solution.bound, solution.solved = None, math.inf, True
                return True
            bound = found.bound * self.scale + self.programme.offset
            stalled = bound <= solution.bound + TOLERANCE * abs(bound)
            solution.bound = max(solution.bound, bound)
            x = np.clip(found.x[:-1], self.lower, self.upper)
            gap = solution.value - bound
            if (
                gap <= TOLERANCE * abs(bound)
                or gap < self._fine(breach) / 10
                or x.tobytes() in tried
            ):
                solution.solved = breach <= _BREACH
                return solution.solved
            # The master's sizes swing widely. Halfway from the best so far, planes tell more.
            if not (whole or stalled or solution.x is None):
                x = (x + solution.x) / 2
            tried.add(x.tobytes())
            value, broken = self._cut(x)
            if value < solution.value:
                solution.x, solution.value, breach = x, value, broken
        raise OutOfTime

    def _fine(self, breach: float) -> float:
        return breach * self.price * self.dispatch.unit if breach > _BREACH else 0.0

    def _cut(self, x: Array) -> tuple[float, float]:
        running, slope, breach = self.dispatch.plane(x, self.seconds_left())
        self._add_plane(x, running, slope)
        return float(self.cost @ x) + running + self.programme.offset, breach

    def _add_plane(self, x: Array, running: float, slope: Array) -> None:
        row = np.append(-slope / self.scale, 1.0)
        least = np.array([(running - slope @ x) / self.scale])
        self.master.add_rows((np.zeros(len(row)), np.arange(len(row)), row), least, least + np.inf)
        self.rounds += 1

    def _solve_undivided(self, solution: Solution, whole: bool) -> None:
        found = solve_at_once(self.programme, whole, self.seconds_left())
        solution.x, solution.value = found.x, found.value
        solution.bound, solution.solved = found.bound, True


def solve_at_once(programme: hk.Programme, whole: bool, seconds: float) -> Solution:
    unit = _unit_of_money(programme)
    model = Model(programme.cost / unit, programme.lower, programme.upper)
    model.add_rows(programme.entries, programme.row_lower, programme.row_upper)
    if whole:
        model.set_whole(np.flatnonzero(programme.integer))
    if (found := model.solve(seconds)) is None:
        return Solution(bound=math.inf, solved=True)
    x, offset = found.x[: programme.sizing], programme.offset
    return Solution(x, float(programme.cost @ found.x) + offset, found.bound * unit + offset, True)


def _unit_of_money(programme: hk.Programme) -> float:
    """The dearest kW of a step or, if running is free, a small part of the dearest component."""
    cost = np.abs(programme.cost)
    return float(cost[programme.sizing :].max(initial=0.0) or cost.max() / 1e6 or 1.0)
