import pytest

import hybridkit as hk
from hybridkit_grid import Grid


def test_an_outage_stops_imports_and_exports():
    grid = Grid(import_price_per_kwh=0.2, import_limit_kw=5, export_limit_kw=3)
    limits = [grid.limits(hk.Step(hours=1, tiny_kw=0, series={"up": up})) for up in (1, 0)]
    assert [(found.max_kw, found.absorb_kw) for found in limits] == [(5, 3), (0, 0)]


def test_the_bill_is_imports_less_exports():
    grid = Grid(import_price_per_kwh=0.2, export_price_per_kwh=0.05, co2_kg_per_kwh=0.4)
    totals = grid.derived({"output_kwh": 100, "absorbed_kwh": 40})
    assert totals["co2_kg"] == 40
    assert grid.bills(totals) == pytest.approx({"energy": 18})


def test_a_tariff_needs_a_price_for_each_hour():
    with pytest.raises(hk.InputError, match=r"23 values. Give 24"):
        Grid(import_price_per_kwh=(0.1,) * 23).check()
