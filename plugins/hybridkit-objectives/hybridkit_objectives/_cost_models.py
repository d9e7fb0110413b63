"""Four ways to add up what a system costs."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from attrs import frozen

import hybridkit as hk
from hybridkit import Account, Economics, Value
from hybridkit_objectives import _finance as finance
from hybridkit_objectives import _floors as floors


@frozen
class NetPresentCost(hk.CostModel):
    """Net present cost: capital, replacements and running costs, less salvage.

    Yearly costs are discounted from years 1 to N. A part of life L is replaced at the fractional
    years L, 2L, ... before N. Salvage is the share of life left at N, discounted from N.
    """

    linear_floor: ClassVar[bool] = True

    def costs(self, account: Account, years: Sequence[Account], economics: Economics) -> hk.Totals:
        count, rate = economics.years, economics.discount_rate
        lines: dict[str, Value] = dict.fromkeys(finance.LINES, 0.0)
        for asset, wear in finance.wear_by_year(years):
            investment, cost = asset.investment, asset.cost
            renewals = cost.replacement_ratio * sum(finance.replacements(wear, count, rate))
            resale = cost.salvage_ratio * finance.life_left(wear, count) / (1 + rate) ** count
            lines["capital"] = lines["capital"] + investment
            lines["replacement"] = lines["replacement"] + investment * renewals
            lines["salvage"] = lines["salvage"] - investment * resale
        return lines | finance.present_running_costs(years, economics, rate)

    def floor(self, least: hk.Outcome) -> Value:
        return floors.present_cost(least, salvage=True)

    def details(self, outcome: hk.Outcome) -> dict[str, Any]:
        return {
            "cash_flow": finance.cash_flow(outcome, 0.0),
            "discounted_cash_flow": finance.cash_flow(outcome, outcome.economics.discount_rate),
        }


@frozen
class AnnualisedCost(hk.CostModel):
    """Annualised cost of the system, after Fu, Yang and Zuo.

    (Capital + installation) × CRF(rate, that part's life) + yearly upkeep + fuel. Running costs
    that change over the years are levelised.
    """

    unit: ClassVar[str] = "money/year"
    linear_floor: ClassVar[bool] = True

    def costs(self, account: Account, years: Sequence[Account], economics: Economics) -> hk.Totals:
        capital = sum(
            asset.investment * economics.recovery_factor(asset.wear_per_year)
            for asset in account.assets
        )
        running = finance.present_running_costs(years, economics, economics.discount_rate)
        recovery = economics.recovery_factor()
        return {"capital": capital} | {kind: cost * recovery for kind, cost in running.items()}

    def floor(self, least: hk.Outcome) -> Value:
        return self.value(least)


@frozen
class TotalCost(hk.CostModel):
    """System total cost, undiscounted and with no salvage, after Belfkira, Zhang and Barakat.

    A part that is replaced y times is paid for 1 + y times, and a store then needs upkeep in only
    N − y − 1 years. A dispatchable with a life in hours is installed once, and its capital is paid
    for by the running hour.
    """

    linear_floor: ClassVar[bool] = True

    def costs(self, account: Account, years: Sequence[Account], economics: Economics) -> hk.Totals:
        count = economics.years
        lines = {"capital": 0.0, "replacement": 0.0}
        lines |= finance.present_running_costs(years, economics, 0.0)
        for asset in account.assets:
            cost, lives = asset.cost, asset.wear_per_year * count
            if isinstance(account.model, hk.Dispatchable) and cost.lifetime_hours is not None:
                paid = (cost.installation + cost.capital * lives) * asset.quantity
                lines["capital"] = lines["capital"] + paid
                continue
            again = finance.replacement_count(lives)
            lines["capital"] = lines["capital"] + asset.investment
            renewals = asset.investment * cost.replacement_ratio * again
            lines["replacement"] = lines["replacement"] + renewals
            if isinstance(account.model, hk.Storage):
                spared = np.minimum(again + 1, count) * cost.om_per_year * asset.quantity
                lines["upkeep"] = lines["upkeep"] - spared
        return lines

    def floor(self, least: hk.Outcome) -> Value:
        # It rises with size and wear, unless the upkeep that a store is spared outweighs them.
        rising: Value = True
        falling_upkeep = least.economics.escalation_per_year.get("upkeep", 0.0) < 0
        for account in least.accounts.values():
            for asset in account.assets if isinstance(account.model, hk.Storage) else ():
                cost = asset.cost
                renewal = (cost.capital + cost.installation) * cost.replacement_ratio
                if floors.wears_by_use(asset):
                    rising = rising & (renewal >= cost.om_per_year)
                if falling_upkeep:
                    rising = rising & (cost.om_per_year == 0)
        return np.where(rising, self.value(least), -np.inf)


@frozen
class CapitalCost(hk.CostModel):
    """What is paid at the start: capital plus installation."""

    linear_floor: ClassVar[bool] = True

    def costs(self, account: Account, years: Sequence[Account], economics: Economics) -> hk.Totals:
        return {"capital": sum(asset.investment for asset in account.assets)}

    def floor(self, least: hk.Outcome) -> Value:
        return self.value(least)
