"""Lower bounds, with which optima are proved."""

from collections.abc import Iterator

import numpy as np

import hybridkit as hk
from hybridkit import Value
from hybridkit_objectives import _finance as finance


def every_asset(least: hk.Outcome) -> Iterator[tuple[hk.Asset, list[Value]]]:
    for name in least.accounts:
        yield from finance.wear_by_year([year.accounts[name] for year in least.years])


def wears_by_use(asset: hk.Asset) -> bool:
    return asset.cost.lifetime_hours is not None or asset.cost.lifetime_cycles is not None


def present_cost(least: hk.Outcome, salvage: bool) -> Value:
    """The floor of capital, replacements and running costs, less salvage if it counts.

    More wear usually costs more. It does not if the rate is negative, as an earlier replacement is
    then cheaper, or if a part sells for more than its replacement costs. Then only the purchase
    is counted, less the highest resale.
    """
    years, rate = least.economics.years, least.economics.discount_rate
    total: Value = 0.0
    for asset, wear in every_asset(least):
        cost = asset.cost
        resale = cost.salvage_ratio * salvage / (1 + rate) ** years
        renewals = cost.replacement_ratio * sum(finance.replacements(wear, years, rate))
        share = 1 + renewals - resale * finance.life_left(wear, years)
        if wears_by_use(asset):
            rising = (rate >= 0) & (cost.salvage_ratio * salvage <= cost.replacement_ratio)
            share = np.where(rising, share, 1 - resale)
        # A part that earns more than it costs makes a larger design cheaper, without limit.
        total = total + np.where(share >= -finance.ROUNDING, asset.investment * share, -np.inf)
    for name in least.accounts:
        accounts = [year.accounts[name] for year in least.years]
        total = total + sum(finance.present_running_costs(accounts, least.economics, rate).values())
    return total
