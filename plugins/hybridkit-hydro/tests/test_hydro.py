import numpy as np
import pandas as pd
import pytest
from attrs import frozen

import hybridkit as hk

pytestmark = pytest.mark.filterwarnings("ignore:.*searched size but no cost")
PLANT = {"model": "hydro.run-of-river", "rated_kw": 100, "head_m": 10, "efficiency": 0.8}
"""Each m³/s gives 9.81 × 10 × 0.8 = 78.48 kW."""


@frozen
class Spill(hk.Strategy):
    def dispatch(self, bus, now):
        return bus.balance([])


def study(flows, step="D", **plant):
    times = pd.date_range("2001-01-01", "2002-01-01", freq=step, inclusive="left")
    return hk.Study(
        flow=pd.Series(np.resize(flows, len(times)), times),
        load=pd.Series(1.0, times),
        components={"hydro": PLANT | plant},
        dispatch={"model": Spill},
    )


def power(flows, design=None, **plant):
    return list(study(flows, **plant).simulate(design).series["hydro.output_kw"][: len(flows)])


def test_it_takes_the_flow_above_the_reserve_between_its_minimum_and_its_rating():
    found = power([0, 0.4, 0.8, 1.0, 1.5, 9], reserved_flow_m3_s=0.5, min_load_ratio=0.3)
    assert found == pytest.approx([0, 0, 0, 39.24, 78.48, 100])


def test_units_share_the_river_and_start_one_by_one():
    # With 157 kW in the river, a second unit would fall under its minimum of 90 kW.
    found = power([1, 2, 2.5, 9], count=3, min_load_ratio=0.9)
    assert found == pytest.approx([0, 100, 196.2, 300])


@pytest.mark.parametrize(
    ("count", "rated_kw", "expected"), [(0, 50, 0), (1, 0, 0), (1, 50, 50), (4, 50, 78.48)]
)
def test_searched_sizes_cannot_make_more_than_the_river_holds(count, rated_kw, expected):
    ranges = {"count": {"min": 0, "max": 5}, "rated_kw": {"min": 0, "max": 200}}
    design = {"hydro.count": count, "hydro.rated_kw": rated_kw}
    assert power([1], design, min_load_ratio=0.2, **ranges) == pytest.approx([expected])


@pytest.mark.parametrize("step", ["D", "h"])
def test_the_yearly_energy_does_not_depend_on_the_step(step):
    result = study([0.5], step).simulate()
    assert result.components["hydro"]["output_kwh"] == pytest.approx(39.24 * 8760)


def test_a_study_without_a_river_is_told_to_add_one():
    with pytest.raises(hk.InputError, match=r"no \[flow\]"):
        study([1]).replace({"flow": None}).simulate()


def test_two_plants_on_one_river_are_warned_of():
    with pytest.warns(hk.HybridkitWarning, match="hydro and second each get all of the flow"):
        study([1]).replace({"components.second": PLANT})
