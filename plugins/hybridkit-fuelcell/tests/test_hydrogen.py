import numpy as np
import pandas as pd
import pytest
from attrs import frozen

import hybridkit as hk
from hybridkit_fuelcell import Electrolyser, FuelCell, Hydrogen, Tank

pytestmark = pytest.mark.filterwarnings("ignore:The series span|.*but no cost")
LOAD_KW = 10


@frozen
class StoresFirst(hk.Strategy):
    def dispatch(self, bus, now):
        return bus.balance([])


@frozen
class Given(hk.Generator):
    output: hk.TimeSeries = hk.parameter("Power")

    def power_kw(self, site):
        return site.values(self.output)


def study(surplus_kw, step="h", **changes):
    """A kWh taken stores 0.8 × 0.5 = 0.4 kWh, and a kWh given draws 1.25 / 0.5 = 2.5 kWh."""
    times = pd.date_range("2001-01-01", periods=len(surplus_kw), freq=step)
    hydrogen = {
        "model": "hydrogen",
        "initial_soc": 0.1,
        "electrolyser": {"rated_kw": 5, "efficiency": 0.8},
        "tank": {"capacity_kwh": 5, "efficiency": 0.5, "min_soc": 0.1},
        "fuel_cell": {"rated_kw": 1, "efficiency": 0.5, "auxiliary_ratio": 0.25},
    }
    source = {"model": Given, "output": pd.Series(np.add(surplus_kw, LOAD_KW), times)}
    built = hk.Study(
        load=pd.Series(LOAD_KW, times),
        components={"source": source, "h2": hydrogen},
        dispatch={"model": StoresFirst},
    )
    return built.replace({f"components.h2.{key}": value for key, value in changes.items()})


TRACE = [9, 4, 9, 9, -0.4, -3, -3, -3]


@pytest.mark.parametrize("engine", ["fused", "direct"])
def test_a_trace_by_hand_meets_each_limit_in_turn(engine):
    result = study(TRACE).simulate(engine=engine)
    series, totals = result.series, result.components["h2"]
    assert list(series["h2.charge_kw"]) == pytest.approx([5, 4, 2.25, 0, 0, 0, 0, 0])
    assert list(series["h2.discharge_kw"]) == pytest.approx([0, 0, 0, 0, 0.4, 1, 0.4, 0])
    assert list(series["h2.level_kwh"]) == pytest.approx([2.5, 4.1, 5, 5, 4, 1.5, 0.5, 0.5])
    traces = 8760 / 8
    assert totals["electrolyser_hours"] == totals["fuel_cell_hours"] == pytest.approx(3 * traces)
    assert totals["hydrogen_used_kg"] == pytest.approx(4.5 / 33.33 * traces)
    assert totals["cycles"] == pytest.approx(4.5 / 5 * traces)


def test_the_same_powers_in_quarter_hours_move_the_same_energy():
    hourly = study(TRACE).simulate().components["h2"]
    fine = study(np.repeat(TRACE, 4), "15min").simulate().components["h2"]
    for total in ("charged_kwh", "discharged_kwh", "hydrogen_stored_kg"):
        assert fine[total] == pytest.approx(hourly[total])


def test_rounding_does_not_wear_the_stacks():
    totals = study([1e-12, -1e-12] * 4, initial_soc=0.5).simulate().components["h2"]
    assert totals["electrolyser_hours"] == totals["fuel_cell_hours"] == 0


@pytest.mark.parametrize("part", ["electrolyser.rated_kw", "tank.capacity_kwh"])
def test_a_cyclic_tank_that_cannot_be_filled_gives_nothing(part):
    totals = study(TRACE, initial_soc="cyclic", **{part: 0}).simulate().components["h2"]
    assert totals["discharged_kwh"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_hydrogen_is_conserved_in_random_systems(seed):
    rng = np.random.default_rng(seed)
    sizes = ("electrolyser.rated_kw", "tank.capacity_kwh", "fuel_cell.rated_kw")
    built = study(rng.uniform(-5, 9, 300), **{key: {"min": 0, "max": 9} for key in sizes}, count=2)
    design = {f"h2.{key}": rng.uniform(0.5, 9) for key in sizes}
    series, capacity = built.simulate(design).series, 2 * design["h2.tank.capacity_kwh"]
    moved = 0.4 * series["h2.charge_kw"] - 2.5 * series["h2.discharge_kw"]
    assert np.allclose(series["h2.level_kwh"], 0.1 * capacity + moved.cumsum())
    assert series["h2.level_kwh"].between(0.1 * capacity - 1e-9, capacity + 1e-9).all()


def test_each_part_has_its_own_price_and_life_and_the_whole_may_have_one_too():
    totals = (
        study(np.multiply([9, 4, 9, 9, -0.4, -3, 0, 0], 2), count=2).simulate().components["h2"]
    )
    hydrogen = Hydrogen(
        count=2,
        cost=hk.Cost(per="unit", capital=7, lifetime_years=20),
        electrolyser=Electrolyser(
            rated_kw=5, cost=hk.Cost(per="kw", capital=100, lifetime_hours=32_850)
        ),
        tank=Tank(capacity_kwh=5, cost=hk.Cost(per="kwh", capital=30, lifetime_cycles=8760)),
        fuel_cell=FuelCell(rated_kw=1, cost=hk.Cost(per="kw", capital=800, lifetime_hours=4380)),
    )
    seen = {part.name: [part.investment, part.wear_per_year] for part in hydrogen.assets(totals)}
    # In each 8 hours a unit's electrolyser runs 3, its fuel cell 2, and its tank makes 0.8 cycles.
    assert seen == {
        "": pytest.approx([14, 0.05]),
        "electrolyser": pytest.approx([1000, 0.1]),
        "tank": pytest.approx([300, 0.1]),
        "fuel_cell": pytest.approx([1600, 0.5]),
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial_soc": 0.05}, "below tank.min_soc"),
        ({"tank": None}, "tank is missing"),
        ({"fuel_cell.efficiency": 50}, "write 0.5"),
    ],
)
def test_mistakes_are_refused(changes, message):
    with pytest.raises(hk.InputError, match=message):
        study(TRACE, **changes)
