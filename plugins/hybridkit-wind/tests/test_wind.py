import numpy as np
import pandas as pd
import pytest
from attrs import frozen

import hybridkit as hk
from hybridkit_wind._curves import Cubic, Tabulated
from hybridkit_wind._turbine import TowerCost

pytestmark = pytest.mark.filterwarnings("ignore:.*searched size but no cost")
SPEEDS = {"rated_kw": 10, "cut_in_m_s": 3, "rated_m_s": 11, "hub_height_m": 10}
QUADRATIC, CUBIC = {"model": "wind.quadratic", **SPEEDS}, {"model": "wind.cubic", **SPEEDS}
POINTS = [[2, -0.1], [3, 0], [5, 2], [12, 9], [15, 8]]
CURVE = {"model": "wind.curve", "curve": POINTS, "hub_height_m": 10}


@frozen
class Idle(hk.Strategy):
    def dispatch(self, bus, now):
        return hk.SetPoints(stores=[], sources=[])


def study(turbine, speeds, measured_at_m=10, step="h", **tables):
    times = pd.date_range("2001-01-01", "2002-01-01", freq=step, inclusive="left")
    wind = pd.DataFrame({"wind_m_s": np.resize(speeds, len(times))}, times)
    return hk.Study(
        weather={"data": wind, "wind_height_m": measured_at_m},
        load=pd.Series(1.0, times),
        components={"wind": turbine},
        dispatch={"model": Idle},
        **tables,
    )


def power(turbine, speeds, **options):
    series = study(turbine, speeds, **options).simulate().series
    return list(series["wind.output_kw"][: len(speeds)])


@pytest.mark.parametrize(
    ("turbine", "at_7_m_s"),
    [(QUADRATIC, 10 * (49 - 9) / (121 - 9)), (CUBIC, 10 * (343 - 27) / (1331 - 27))],
)
def test_three_speeds_give_the_curve(turbine, at_7_m_s):
    found = power(turbine, [0, 3, 7, 11, 24.9, 25, 40])
    assert found == pytest.approx([0, 0, at_7_m_s, 10, 10, 0, 0])


@pytest.mark.parametrize(
    "curve",
    [POINTS, {"power_kw": [p for _, p in POINTS], "wind_m_s": [v for v, _ in POINTS]}],
)
def test_a_table_is_interpolated_without_standby_power_and_holds_until_cut_out(curve):
    found = power({**CURVE, "curve": curve}, [1, 2, 2.5, 4, 8.5, 15, 24.9, 25])
    assert found == pytest.approx([0, 0, 0, 1, 5.5, 8, 8, 0])


def test_a_table_gives_nothing_below_its_first_point():
    assert power({**CURVE, "curve": [[4, 1], [10, 5]]}, [3.9, 4]) == [0, 1]


def test_a_table_that_goes_beyond_25_m_s_is_not_cut_short():
    storm = {**CURVE, "curve": [[3, 0], [12, 9], [32, 9]]}
    assert power(storm, [30, 33]) == [9, 0]
    assert power({**storm, "cut_out_m_s": 20}, [19, 21]) == [9, 0]


def test_wind_is_carried_from_the_height_of_its_measurement_to_the_hub():
    # 16 times as high with an exponent of 1/4 doubles the speed, so 13 m/s is past cut-out.
    tall = {**CURVE, "hub_height_m": 32, "shear_exponent": 0.25}
    assert power(tall, [4, 13], measured_at_m=2) == pytest.approx([5, 0])


def test_thin_air_and_losses_lower_the_output_but_not_the_cut_out():
    thin = {**CURVE, "air_density_ratio": 0.729, "loss_ratio": 0.1}
    assert power(thin, [10, 26]) == pytest.approx([6 * 0.9, 0])


def test_a_high_site_is_warned_of_thin_air_until_the_density_is_given():
    with pytest.warns(hk.HybridkitWarning, match=r"about 0\.82"):  # 1.007 kg/m³ at 2,000 m
        power(CUBIC, [8], site={"altitude_m": 2000})
    given = study({**CUBIC, "air_density_ratio": 1}, [8], site={"altitude_m": 2000})
    assert not given.simulate().warnings


def test_daily_means_are_warned_of():
    with pytest.warns(hk.HybridkitWarning, match="means over 24 hours"):
        power(CUBIC, [8], step="D")


def test_a_stated_yield_is_met_at_any_size_and_doubted_if_the_wind_disagrees():
    turbine = {**CUBIC, "rated_kw": {"min": 0, "max": 50}, "stated_kwh_per_kw": 2000}
    with pytest.warns(hk.HybridkitWarning, match="this wind gives 4,380"):
        result = study(turbine, [0, 12]).simulate({"wind.rated_kw": 30})
    assert result.components["wind"]["output_kwh"] == pytest.approx(60_000)


def test_a_stated_yield_cannot_come_from_a_calm():
    with pytest.raises(hk.InputError, match="never turns"):
        power({**CUBIC, "stated_kwh_per_kw": 2000}, [1])


@pytest.mark.parametrize(("per", "paid"), [("m", [1200, 3600, 0]), ("unit", [120, 120, 0])])
def test_a_tower_is_priced_by_the_metre_or_whole_and_only_under_a_turbine(per, paid):
    designs = {"hub_height_m": np.array([10, 30, 30]), "rated_kw": np.array([5, 5, 0])}
    cost = TowerCost(per=per, capital=50, installation=10)
    (tower,) = Cubic(**SPEEDS | designs, count=2, tower_cost=cost).assets({})
    assert list(tower.investment) == paid


@pytest.mark.parametrize(("nameplate", "paid"), [(None, 900), (8, 800)])
def test_a_table_is_priced_by_its_nameplate_or_its_peak(nameplate, paid):
    curve, cost = (
        hk.Table({"wind_m_s": [3, 12], "power_kw": [0, 9]}),
        hk.Cost(per="kw", capital=100),
    )
    (turbine,) = Tabulated(curve=curve, hub_height_m=10, rated_kw=nameplate, cost=cost).assets({})
    assert turbine.investment == paid


@pytest.mark.parametrize(
    ("turbine", "message"),
    [
        ({**CURVE, "curve": [[3, 0]]}, "two or more points"),
        ({**CURVE, "curve": [[3, 0], [5, None]]}, "two numbers"),
        ({**CURVE, "curve": [[3, 0], [5, "much"]]}, "two numbers"),
        ({**CURVE, "curve": [[3, 5, 9], [0, 2, 4]]}, "two columns"),
        ({**CURVE, "curve": {"speed": [3, 5], "power_kw": [0, 1]}}, "two columns"),
        ({**CURVE, "curve": [[5, 2], [3, 0]]}, "3 follows 5"),
        ({**CURVE, "curve": [[10, 0], [90, 5]]}, "in m/s"),
        ({**CURVE, "curve": [[3, 0], [9, 0]]}, "no power"),
        ({**CURVE, "rated_kw": 900}, "peaks at 9 kW"),
        ({**CUBIC, "cut_in_m_s": 11}, "must rise"),
        ({**CUBIC, "cut_out_m_s": 10}, "must rise"),
        ({**CUBIC, "stated_kwh_per_kw": 2000, "loss_ratio": 0.1}, "Remove loss_ratio"),
        ({**CUBIC, "tower_cost": {"per": "kw"}}, '"m" or "unit"'),
    ],
)
def test_mistakes_are_refused(turbine, message):
    with pytest.raises(hk.InputError, match=message):
        study(turbine, [8])
