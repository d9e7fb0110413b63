"""Turns what the steps tallied into each component's account for a year."""

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from hybridkit._arithmetic import ratio
from hybridkit._contracts.components import Component, Generator, Storage, Totals
from hybridkit._contracts.cost import Asset
from hybridkit._contracts.metrics import Account
from hybridkit._data import HOURS_PER_YEAR, Array, Value
from hybridkit._engine.demand import Shortfall
from hybridkit._engine.frame import Key, Misbehaved
from hybridkit._engine.runners import Job
from hybridkit._engine.system import LOAD, System
from hybridkit._errors import InputError


@frozen(eq=False)
class Year:
    energy: Totals
    accounts: Mapping[str, Account]
    observed: Mapping[str, Totals]


def close_year(
    system: System, job: Job, end: Mapping[Key, Array], scales: Mapping[str, Value], per_year: float
) -> Year:
    """`per_year` turns a sum of hourly rates over the steps into a yearly total."""
    owners = [LOAD, *system.components, *system.steppers()]
    totals: dict[str, dict[str, Value]] = {owner: {} for owner in owners}
    for (owner, kind, name), values in end.items():
        if kind == "tally":
            totals[owner][name] = values * per_year
        elif kind == "memory" and owner in system.observers:
            totals[owner][name] = values
    for name, generator in system.each(Generator):
        bank = job.banks[name]
        power, present = bank.arrays["power"], scales[name] > 0
        hours = np.count_nonzero(power, axis=1)[bank.variant] * per_year
        totals[name]["output_kwh"] = power.sum(axis=1)[bank.variant] * per_year * scales[name]
        totals[name]["running_hours"] = hours * generator.units * present
    for name, store in system.each(Storage):
        moved = totals[name]["charged_kwh"] + totals[name]["discharged_kwh"]
        totals[name]["cycles"] = ratio(moved, 2 * store.levels_kwh()[1] * store.units)

    demand, growth = system.demand, scales[LOAD]
    energy = {"load_kwh": system.site.load_kw.sum() * per_year * growth, **totals[LOAD]}
    energy["renewable_kwh"] = sum(totals[name]["output_kwh"] for name, _ in system.each(Generator))
    if system.critical_kw is not None:
        energy["critical_kwh"] = system.critical_kw.sum() * per_year * growth
    if demand.deferrable:
        energy["deferrable_kwh"] = demand.deferrable.daily_kwh / 24 * HOURS_PER_YEAR * growth
        energy["load_kwh"] = energy["load_kwh"] + energy["deferrable_kwh"]

    accounts = {}
    for name, model in system.components.items():
        accounts[name] = account(name, model, {**totals[name], **model.derived(totals[name])})
    if demand.unmet_price_per_kwh or demand.critical_unmet_price_per_kwh:
        unmet = {key: value for key, value in energy.items() if key.endswith("unmet_kwh")}
        accounts[LOAD] = account(LOAD, Shortfall(demand=demand), unmet)
    return Year(energy, accounts, {name: totals[name] for name in system.observers})


def account(name: str, model: Component, totals: Totals) -> Account:
    assets, bills = model.assets(totals), model.bills(totals)
    for asset in assets:
        _check_asset(f"components.{name}.{asset.name}".rstrip("."), asset)
    for key, value in {**totals, **bills}.items():
        if np.ndim(value) > 1 or not np.isfinite(value).all():
            raise Misbehaved(name, f"gave NaN, infinity or a wrong shape for {key}")
    return Account(model=model, totals=totals, assets=assets, bills=bills)


def _check_asset(where: str, asset: Asset) -> None:
    cost = asset.cost
    if cost.per != "unit" and getattr(asset, cost.per) is None:
        sizes = [f'"{per}"' for per in ("kw", "kwh") if getattr(asset, per) is not None]
        choices = " or ".join([*sizes, '"unit"'])
        raise InputError(
            f'{where}.cost.per is "{cost.per}", but it has no such size. Use {choices}.'
        )
    for key, used, measure in (
        ("lifetime_hours", cost.lifetime_hours is not None, "running_hours"),
        ("om_per_hour", np.any(cost.om_per_hour), "running_hours"),
        ("lifetime_cycles", cost.lifetime_cycles is not None, "cycles"),
    ):
        if used and getattr(asset, measure) is None:
            counted = measure.replace("_", " ")
            raise InputError(
                f"{where}.cost.{key} has no effect, as it has no {counted}. Remove it."
            )


def mean_year(years: Sequence[Year]) -> Year:
    def mean(each: Sequence[Totals]) -> Totals:
        return {key: sum(totals[key] for totals in each) / len(each) for key in each[0]}

    accounts = {}
    for name, first in years[0].accounts.items():
        totals = mean([year.accounts[name].totals for year in years])
        bills = mean([year.accounts[name].bills for year in years])
        assets = first.model.assets(totals)
        accounts[name] = Account(model=first.model, totals=totals, assets=assets, bills=bills)
    observed = {name: mean([year.observed[name] for year in years]) for name in years[0].observed}
    return Year(mean([year.energy for year in years]), accounts, observed)
