"""When money is spent, and what it is worth today."""

from collections.abc import Iterator, Sequence

import numpy as np

import hybridkit as hk
from hybridkit import Value

ROUNDING = 1e-9
"""Of a life. A part that lasts exactly to the end of the project is not replaced."""
LINES = ("capital", "replacement", "upkeep", "fuel", "salvage")


def factors(years: int, rate: float, escalation: float = 0.0) -> hk.Array:
    """What a cost of 1 at the first year's prices is worth today, for years 1 to N."""
    elapsed = np.arange(years)
    return (1 + escalation) ** elapsed / (1 + rate) ** (elapsed + 1.0)


def present(amounts: Sequence[Value], weights: hk.Array) -> Value:
    """The weighted sum of an amount for each year, or of one amount that every year shares."""
    if len(amounts) == 1:
        return amounts[0] * weights.sum()
    return sum(amount * weight for amount, weight in zip(amounts, weights, strict=True))


def running_costs(year: hk.Account) -> dict[str, Value]:
    upkeep = sum(asset.upkeep_per_year for asset in year.assets) + year.bills.get("upkeep", 0.0)
    return {"fuel": 0.0, **year.bills, "upkeep": upkeep}


def present_running_costs(
    years: Sequence[hk.Account], economics: hk.Economics, rate: float
) -> dict[str, Value]:
    each = [running_costs(year) for year in years]
    return {
        kind: present(
            [costs[kind] for costs in each],
            factors(economics.years, rate, economics.escalation_per_year.get(kind, 0.0)),
        )
        for kind in each[0]
    }


def replacement_count(lives: Value) -> Value:
    """How often a part is replaced in a project that uses up so many of its lives."""
    return np.maximum(np.ceil(lives - ROUNDING) - 1, 0.0)


def replacement_runs(wear: Sequence[Value], years: int) -> Iterator[tuple[Value, Value, Value]]:
    """For each of equal periods, the first moment, spacing and number of its replacements.

    `wear` is the share of a life used per year, in each period. A part is replaced at the moment
    that its wear reaches a whole number.
    """
    span = years / len(wear)
    most = replacement_count(sum(wear) * span)
    used: Value = 0.0
    done: Value = 0.0
    for period, per_year in enumerate(wear):
        count = np.minimum(np.floor(used + per_year * span + ROUNDING), most) - done
        life = np.where(count > 0, hk.ratio(1.0, per_year), 1.0)
        yield period * span + (done + 1 - used) * life, life, count
        used, done = used + per_year * span, done + count


def replacements(wear: Sequence[Value], years: int, rate: float) -> Iterator[Value]:
    """The present value of paying 1 for each replacement, in each period: a geometric series."""
    force = np.log1p(rate)
    for first, life, count in replacement_runs(wear, years):
        series = np.expm1(-force * life * count) / np.expm1(-force * life) if rate else count
        yield np.exp(-force * first) * series


def life_left(wear: Sequence[Value], years: int) -> Value:
    """The share of its life that the last part has left at the end: all, if it never wears."""
    lives = sum(wear) * years / len(wear)
    return np.maximum(replacement_count(lives) + 1 - lives, 0.0)


def wear_by_year(years: Sequence[hk.Account]) -> Iterator[tuple[hk.Asset, list[Value]]]:
    for each in zip(*(year.assets for year in years), strict=True):
        yield each[0], [asset.wear_per_year for asset in each]


def cash_flow(outcome: hk.Outcome, rate: float) -> list[dict[str, Value]]:
    """The costs of years 0 to N by kind, discounted at `rate` from the moment that they fall."""
    economics = outcome.economics
    count = economics.years
    years = outcome.years if len(outcome.years) == count else [outcome] * count
    rows: list[dict[str, Value]] = [dict.fromkeys(LINES, 0.0) for _ in range(count + 1)]

    def spend(year: int, kind: str, amount: Value) -> None:
        rows[year][kind] = rows[year].get(kind, 0.0) + amount

    for name in outcome.accounts:
        accounts = [year.accounts[name] for year in years]
        for year, account in enumerate(accounts):
            for kind, amount in running_costs(account).items():
                escalation = economics.escalation_per_year.get(kind, 0.0)
                spend(year + 1, kind, amount * factors(count, rate, escalation)[year])
        for asset, wear in wear_by_year(accounts):
            spend(0, "capital", asset.investment)
            for year, worth in enumerate(replacements(wear, count, rate), 1):
                spend(year, "replacement", asset.investment * asset.cost.replacement_ratio * worth)
            resale = asset.investment * asset.cost.salvage_ratio * life_left(wear, count)
            spend(count, "salvage", -resale / (1 + rate) ** count)
    return [{kind: row.get(kind, 0.0) for kind in rows[-1]} for row in rows]
