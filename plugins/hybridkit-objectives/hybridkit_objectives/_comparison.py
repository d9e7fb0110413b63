"""How a design compares with the base case."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from attrs import frozen

import hybridkit as hk
from hybridkit import Array, Value
from hybridkit_objectives import _finance as finance

_LEAST_FORCE = 1e-12
"""Stands for a rate of zero, at which a geometric series is 0 / 0."""
_MOST_STEPS = 100


@frozen
class _Less(hk.Metric):
    of: ClassVar[str]

    def value(self, outcome: hk.Outcome) -> Value:
        own = outcome.metric(self.of)
        return outcome.base_case.metric(self.of) - own


@frozen
class Savings(_Less):
    """The net present cost of the base case, less that of this design."""

    unit: ClassVar[str] = "money"
    whole_life: ClassVar[bool] = True
    of = "npc"


@frozen
class FuelAvoided(_Less):
    """Fuel that the base case burns in a mean year, less that of this design."""

    unit: ClassVar[str] = "l/year"
    whole_life: ClassVar[bool] = True
    of = "fuel_l"


@frozen
class EmissionsAvoided(_Less):
    """Carbon dioxide from the base case in a mean year, less that from this design."""

    unit: ClassVar[str] = "kg/year"
    whole_life: ClassVar[bool] = True
    of = "co2_kg"


@frozen
class Payback(hk.Metric):
    """Simple payback: the time after which the design has cost less than the base case, for good.

    Costs are undiscounted, and each year's are spread evenly over it. It is 0 if the design is
    never behind, and undefined if it is still behind at the end of the project.
    """

    unit: ClassVar[str] = "years"
    whole_life: ClassVar[bool] = True

    def value(self, outcome: hk.Outcome) -> Value:
        saved = _Saved.by(outcome)
        ahead = saved.at_start
        payback = np.zeros(len(ahead))
        for year, gain in enumerate(saved.each_year()):
            payback = np.where(ahead < 0, year - ahead / gain, payback)
            ahead = ahead + gain
        return np.where(ahead < 0, np.nan, payback)


@frozen
class InternalRateOfReturn(hk.Metric):
    """The real discount rate at which the design and the base case have the same net present cost.

    It is undefined if the design needs no more capital than the base case, or never pays back.
    Where replacements allow several such rates, it is above the study's rate if `savings` is
    positive, and else below.
    """

    unit: ClassVar[str] = "ratio"
    whole_life: ClassVar[bool] = True

    def value(self, outcome: hk.Outcome) -> Value:
        saved = _Saved.by(outcome)
        rate = outcome.economics.discount_rate
        return np.expm1(_break_even(saved, np.log1p(rate) if rate > 0 else 0.05))


@frozen
class _Part:
    """A part that is replaced. Rows are the ends of equal periods, and columns are designs."""

    price: Array
    used: Array
    """Lives used up."""
    done: Array
    """Replacements made."""


@frozen
class _Saved:
    """What the base case spends, less what each design spends. The last axis is the design."""

    at_start: Array
    running: Array
    """A row for each year."""
    at_end: Array
    parts: list[_Part]

    @classmethod
    def by(cls, outcome: hk.Outcome) -> "_Saved":
        economics, zeros = outcome.economics, np.zeros(np.shape(outcome.metric("capital_cost")))
        count, base = economics.years, outcome.base_case
        at_end, parts = zeros, []
        rising: dict[float, list[Value]] = {}
        periods = max(len(base.years), len(outcome.years))
        for sign, side in ((1.0, base), (-1.0, outcome)):
            for name in side.accounts:
                accounts = [year.accounts[name] for year in side.years]
                each = [finance.running_costs(account) for account in accounts]
                for period, costs in enumerate(each * (periods // len(each))):
                    for kind, cost in costs.items():
                        rise = economics.escalation_per_year.get(kind, 0.0)
                        sums = rising.setdefault(rise, [zeros] * periods)
                        sums[period] = sums[period] + sign * cost
                for asset, wear in finance.wear_by_year(accounts):
                    price, cost = sign * asset.investment + zeros, asset.cost
                    at_end = at_end - price * cost.salvage_ratio * finance.life_left(wear, count)
                    used = np.cumsum(
                        [zeros, *(zeros + w * count / len(wear) for w in wear)], axis=0
                    )
                    if price.any() and (most := finance.replacement_count(used[-1])).any():
                        done = np.minimum(np.floor(used + finance.ROUNDING), most)
                        parts.append(_Part(price * cost.replacement_ratio, used, done))
        running = sum(
            np.array(sums) * (finance.factors(count, 0.0, rise)[:, None] if rise else 1.0)
            for rise, sums in rising.items()
        )
        at_start = base.metric("capital_cost") - outcome.metric("capital_cost")
        return cls(at_start, np.broadcast_to(running, (count, len(zeros))), at_end, parts)

    def each_year(self) -> Iterator[Array]:
        count = len(self.running)
        before: list[Value] = [0.0] * len(self.parts)
        for year, gain in enumerate(self.running, 1):
            for index, part in enumerate(self.parts):
                if len(part.done) > count:
                    done = part.done[year]
                else:
                    used = part.used[-1] * (year / count) + finance.ROUNDING
                    done = np.minimum(np.floor(used), part.done[-1])
                gain, before[index] = gain + part.price * (done - before[index]), done
            yield gain + self.at_end if year == count else gain

    def renewals(self) -> Array:
        """Runs of evenly spaced replacements, as their price, first moment, spacing and number."""
        runs = [np.empty((4, 0, len(self.at_start)))]
        for part in self.parts:
            number = np.diff(part.done, axis=0)
            span = len(self.running) / len(number)
            life = np.where(number > 0, span / np.diff(part.used, axis=0), 1.0)
            first = np.arange(len(number))[:, None] * span + (part.done + 1 - part.used)[:-1] * life
            run = np.stack(np.broadcast_arrays(part.price, first, life, number))
            runs.append(run[:, number.any(axis=1)])
        return np.concatenate(runs, axis=1)


def _annual_worth(force: Array, at_start: Array, running: Array, at_end: Array, runs: Array) -> Any:
    """Savings as an even yearly amount, discounted by exp(−force × time).

    Unlike their present value, this is nearly linear in the rate, which suits the secant method.
    """
    discount, worth = np.exp(-force), at_end.copy()
    for gain in running[::-1]:
        worth += gain
        worth *= discount
    for price, first, life, number in zip(*runs, strict=True):
        decay = -force * life
        worth += price * np.exp(-force * first) * np.expm1(decay * number) / np.expm1(decay)
    return (at_start + worth) * np.expm1(force) / -np.expm1(-force * len(running))


def _break_even(saved: _Saved, guess: float) -> Array:
    """The force of interest that leaves no savings, by secants that are kept inside a bracket."""
    flows = [saved.at_start, saved.running, saved.at_end, saved.renewals()]
    size = len(saved.at_start)
    found, rows = np.full(size, np.nan), np.arange(size)
    low, high, force = np.full(size, _LEAST_FORCE), np.full(size, np.inf), np.full(size, guess)
    last, last_worth = low, _annual_worth(low, *flows)
    busy = (saved.at_start < 0) & (last_worth >= 0)
    for _ in range(_MOST_STEPS):
        if not busy.any():
            break
        if busy.mean() < 0.25:
            rows, low, high, force, last, last_worth, busy, *flows = (
                values[..., busy]
                for values in (rows, low, high, force, last, last_worth, busy, *flows)
            )
        worth = _annual_worth(force, *flows)
        low, high = np.where(worth >= 0, force, low), np.where(worth >= 0, high, force)
        secant = force - worth * (force - last) / (worth - last_worth)
        inside = (secant >= low) & (secant <= np.minimum(high, low + 1))
        last, last_worth = force, worth
        force = np.where(inside, secant, np.minimum((low + high) / 2, low + 1))
        settled = busy & (np.abs(force - last) < 1e-7)
        found[rows[settled]] = force[settled]
        busy &= ~settled
    return found
