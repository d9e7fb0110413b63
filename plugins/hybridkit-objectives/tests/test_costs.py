"""Costs and grades against sums written out by hand, on stand-in components."""

import numpy as np
import pandas as pd
import pytest
from attrs import frozen

import hybridkit as hk

pytestmark = pytest.mark.filterwarnings("ignore::hybridkit.HybridkitWarning")


@frozen
class Engine(hk.Dispatchable):
    rated_kw: float = hk.parameter("Rating", default=2.0, size=True)

    def limits(self, now):
        return hk.Limits(max_kw=self.rated_kw)

    def derived(self, totals):
        return {"co2_kg": 0.44 * totals["output_kwh"]}

    def bills(self, totals):
        return {"fuel": 0.1 * totals["output_kwh"]}


@frozen
class Idle(hk.Storage):
    def levels_kwh(self):
        return 0.0, 1.0

    def limits_kw(self, level_kwh, now):
        return 0.0, 0.0

    def step(self, level_kwh, charge_kw, discharge_kw, now):
        return level_kwh


@frozen
class Follow(hk.Strategy):
    def dispatch(self, bus, now):
        return bus.balance(bus.split(bus.net_kw))


def run(model, rate=0.1, load=(1, 0), growth=0.0, **tables):
    kw = pd.Series(np.array(load, float), pd.date_range("2021-01-01", periods=len(load), freq="h"))
    return hk.Study(
        load={"data": kw, "growth_per_year": growth},
        components={"x": model},
        dispatch=Follow(),
        economics={"years": 10, "discount_rate": rate},
        **tables,
    ).simulate()


def crf(rate, years):
    return rate / (1 - (1 + rate) ** -years)


COST = hk.Cost(
    per="unit",
    capital=90,
    installation=10,
    om_per_year=3,
    lifetime_years=3.5,
    replacement_ratio=0.8,
    salvage_ratio=0.5,
)


@pytest.mark.parametrize("growth", [0.0, 1e-12])
@pytest.mark.parametrize("rate", [0.1, 0.0, -0.02])
def test_npc_lines(rate, growth):
    document = run(Engine(cost=COST), rate, growth=growth).document
    annuity = sum((1 + rate) ** -year for year in range(1, 11))
    lines = {
        "capital": 100,
        "replacement": 80 * ((1 + rate) ** -3.5 + (1 + rate) ** -7),
        "upkeep": 3 * annuity,
        "fuel": 438 * annuity,
        "salvage": -50 * (0.5 / 3.5) / (1 + rate) ** 10,
    }
    assert document["costs"]["npc"]["x"] == pytest.approx(lines)
    assert document["metrics"]["lcoe"] == pytest.approx(sum(lines.values()) / annuity / 4380)
    paid = sum(lines.values()) - lines["salvage"]
    assert document["metrics"]["lce"] == pytest.approx(paid / annuity / 4380)
    flows = document["details"]["npc"]
    assert sum(sum(year.values()) for year in flows["discounted_cash_flow"]) == pytest.approx(
        sum(lines.values())
    )
    renewals = [year["replacement"] for year in flows["cash_flow"]]
    assert renewals == pytest.approx([0, 0, 0, 0, 80, 0, 0, 80, 0, 0, 0])


@pytest.mark.parametrize(("life", "bought", "left"), [(10, 1, 0), (10 / 3, 3, 0), (None, 1, 1)])
def test_a_life_that_ends_with_the_project_or_never(life, bought, left):
    cost = hk.Cost(per="unit", capital=1, lifetime_years=life)
    assert run(Idle(cost=cost), 0).metrics["npc"] == pytest.approx(bought - left)


def test_acs_with_both_ways_of_giving_upkeep():
    assert run(Engine(cost=COST)).metrics["acs"] == pytest.approx(100 * crf(0.1, 3.5) + 3 + 438)
    share = hk.Cost(per="unit", capital=100, om_life_ratio=0.2, lifetime_years=4)
    assert run(Idle(cost=share)).metrics["acs"] == pytest.approx(100 * crf(0.1, 4) + 5)
    assert run(Idle(cost=share), 0).metrics["acs"] == pytest.approx(25 + 5)


def test_stc_of_a_store_and_of_an_engine():
    cost = hk.Cost(per="unit", capital=90, installation=10, om_per_year=3, lifetime_years=4)
    assert run(Idle(cost=cost)).metrics["stc"] == pytest.approx(3 * 100 + (10 - 2 - 1) * 3)
    cost = hk.Cost(per="unit", capital=700, installation=70, om_per_hour=0.2, lifetime_hours=7000)
    assert run(Engine(cost=cost)).metrics["stc"] == pytest.approx(70 + 43800 * (0.2 + 0.1) + 4380)


def test_reliability_counts_energy_steps_and_runs():
    metrics = run(Engine(), load=(3, 1, 4, 3, 2)).metrics
    assert metrics["lpsp"] == pytest.approx(4 / 13)
    assert metrics["lolp"] == pytest.approx(3 / 5)
    assert metrics["longest_outage_hours"] == 2


def test_fuzzy_grades():
    options = {"acceptable_cost_per_kwh": 0.4, "economy_weight": 0.5, "matching_weight": 0.1}
    result = run(Engine(), load=(4, 1), metrics={"fuzzy": options})
    grades = {"economy": 0.75, "reliability": 0.4, "matching": 3 / 8, "environment": 0.3}
    assert result.document["details"]["fuzzy"] == pytest.approx(grades)
    assert result.metrics["fuzzy"] == pytest.approx(
        0.5 * 0.25 + 0.25 * 0.4 + 0.1 * 0.25 + 0.25 * 0.3
    )


@pytest.mark.parametrize("fine", [0, 5])
def test_break_even_compares_like_with_like(fine):
    """Of 3 kW, 2 are served at 0.1, for two years. The line's upkeep rises by half."""
    kw = pd.Series(3.0, pd.date_range("2021-01-01", periods=2, freq="h"))
    line = {"capital_per_km": 1000, "om_per_km": 100, "price_per_kwh": 0.04}
    result = hk.Study(
        load={"data": kw, "unmet_price_per_kwh": fine},
        components={"x": Engine()},
        dispatch=Follow(),
        economics={"years": 2, "discount_rate": 0, "escalation_per_year": {"upkeep": 0.5}},
        metrics={"grid_break_even_km": line},
    ).simulate()
    saved = (0.1 - 0.04) * 2 * 8760 * 2
    assert result.metrics["grid_break_even_km"] == pytest.approx(saved / (1000 + 100 + 150))
