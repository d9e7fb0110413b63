from importlib.resources import files

import numpy as np
import pandas as pd
import pvlib
import pytest
from attrs import frozen

import hybridkit as hk

pytestmark = pytest.mark.filterwarnings("ignore:.*searched size but no cost")
PVWATTS = {"model": "pv.pvwatts", "rated_kw": 1}
KYOCERA = {
    "voc_v": 36.9,
    "isc_a": 8.59,
    "vmp_v": 29.8,
    "imp_a": 8.06,
    "voc_temp_v_per_c": -0.123,
    "isc_temp_a_per_c": 0.00318,
}
EFFICIENCY = {"model": "pv.efficiency", "module_area_m2": 1.07, "efficiency": 0.12}
FILL_FACTOR, MPPT = {"model": "pv.fill-factor", **KYOCERA}, {"model": "pv.mppt", **KYOCERA}
LIGHT_METER = {**EFFICIENCY, "module_area_m2": 10, "efficiency": 0.1, "temp_coefficient_per_c": 0}
"""Gives 1 kW for 1,000 W/m² on its plane."""
YEAR = pd.date_range("2001-01-01", periods=8760, freq="h")


@frozen
class NoDispatch(hk.Strategy):
    def dispatch(self, bus, now):
        return bus.balance([])


@frozen
class Wire(hk.Link):
    def conversion(self):
        return hk.Conversion(to_ac_kw=99, to_dc_kw=99, to_ac_efficiency=1, to_dc_efficiency=1)


def study(pv, weather, site=None, **facts):
    return hk.Study(
        site=site,
        load=pd.Series(1.0, weather.index),
        weather={"data": weather, **facts},
        components={"pv": pv} | ({"wire": {"model": Wire}} if pv.get("bus") == "dc" else {}),
        dispatch={"model": NoDispatch},
    )


def power(*arguments, **facts):
    return study(*arguments, **facts).simulate().series["pv.output_kw"]


def steady(poa_w_m2, temp_c):
    return pd.DataFrame({"poa_w_m2": poa_w_m2, "temp_c": temp_c}, YEAR)


@pytest.fixture(scope="module")
def greensboro():
    frame, about = pvlib.iotools.read_tmy3(files("pvlib") / "data/723170TYA.CSV")
    site = {"latitude": about["latitude"], "longitude": about["longitude"], "utc_offset_hours": -5}
    return frame[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].set_axis(YEAR), site


@pytest.mark.parametrize(
    ("pv", "watts"),
    [
        # Cells at 30 + 25 × 0.88 = 52 °C: 1.07 × 0.12 × 800 × (1 - 0.005 × 27).
        (EFFICIENCY, 88.853),
        # Cells at 55 °C: 33.21 V × 6.9483 A × a fill factor of 0.75776.
        (FILL_FACTOR, 174.856),
        # 26.11 V × (8.06 - 0.2 × 8.59 + 0.0954) A.
        (MPPT, 168.081),
        # Cells at 30 + 25 × (1 - 0.19 / 0.9) = 49.72 °C: 800 × (1 - 0.0037 × 24.72) × 0.86.
        ({**PVWATTS, "bus": "dc"}, 625.067),
        # The inverter is 72% loaded, where its curve gives 0.96223.
        (PVWATTS, 601.460),
        ({**PVWATTS, "dc_ac_ratio": 2}, 500.0),
        ({**FILL_FACTOR, "inverter_efficiency": 0.9}, 157.370),
        ({**FILL_FACTOR, "dc_ac_ratio": 2}, 120.094),
    ],
)
def test_power_by_hand_at_800_w_m2_and_30_c(pv, watts):
    assert power(pv, steady(800, 30)).iloc[0] * 1000 == pytest.approx(watts, rel=2e-5)


@pytest.mark.parametrize(
    ("pv", "kw"),
    [(EFFICIENCY, 0.1284), (FILL_FACTOR, 0.240188), (MPPT, 0.240188)],
)
def test_a_module_gives_its_rating_at_standard_conditions(pv, kw):
    pv = {**pv, "noct_c": 20, "count": 3}
    assert power(pv, steady(1000, 25)).iloc[0] == pytest.approx(3 * kw, rel=1e-5)


@pytest.mark.parametrize("pv", [PVWATTS, EFFICIENCY, FILL_FACTOR, MPPT])
def test_nothing_is_made_in_the_dark_however_hot(pv):
    assert not power(pv, steady(0, 55)).any()


def test_dim_light_does_not_turn_the_mppt_current_negative():
    assert not power(MPPT, steady(50, 10)).any()


def test_the_inverter_never_gives_more_than_it_takes():
    weather = steady(np.linspace(0, 1100, 8760), 10)
    perfect = power({**PVWATTS, "inverter_efficiency": 1}, weather)
    assert (perfect <= power({**PVWATTS, "bus": "dc"}, weather)).all()


@pytest.mark.parametrize(
    ("tilt", "azimuth", "kwh"), [(0, 180, 1213), (35, 180, 1390), (35, 90, 1109)]
)
def test_yield_is_near_that_of_nrel_pvwatts_8(greensboro, tilt, azimuth, kwh):
    """The expected yields are printed by tests/benchmarks/generators.py."""
    pv = {**PVWATTS, "tilt_deg": tilt, "azimuth_deg": azimuth}
    assert power(pv, *greensboro).sum() == pytest.approx(kwh, rel=0.025)


@pytest.mark.parametrize("sky", ["isotropic", "haydavies", "perez"])
def test_light_on_an_east_wall_agrees_with_pvlib_on_its_exact_sun(greensboro, sky):
    weather, site = greensboro
    middles = (YEAR + pd.Timedelta(hours=5.5)).tz_localize("UTC")
    sun = pvlib.solarposition.spa_python(middles, site["latitude"], site["longitude"])
    sun = sun.set_axis(YEAR)
    expected = pvlib.irradiance.get_total_irradiance(
        *(90, 90, sun["apparent_zenith"], sun["azimuth"]),
        *(weather["dni"], weather["ghi"], weather["dhi"]),
        dni_extra=pvlib.irradiance.get_extra_radiation(YEAR.day_of_year.to_numpy()),
        albedo=0.3,
        model=sky,
    )["poa_global"]
    wall = {**LIGHT_METER, "tilt_deg": 90, "azimuth_deg": 90, "albedo": 0.3, "sky_model": sky}
    errors = (1000 * power(wall, weather, site) - expected)[sun["apparent_zenith"] < 86]
    assert errors.abs().quantile(0.999) < 2


@pytest.mark.parametrize("columns", [["ghi"], ["ghi", "dni"], ["ghi", "dhi"], ["dni", "dhi"]])
def test_missing_parts_of_irradiance_are_derived(greensboro, columns):
    weather, site = greensboro
    whole = power(LIGHT_METER, weather, site).sum()
    derived = power(LIGHT_METER, weather[[*columns, "temp_air"]], site).sum()
    assert derived == pytest.approx(whole, rel=0.03)


@pytest.mark.parametrize(("latitude", "equator", "pole"), [(35, 180, 0), (-35, 0, 180)])
def test_an_array_faces_the_equator_at_the_tilt_of_the_latitude(latitude, equator, pole):
    weather, site = clear_sky(latitude)
    default = power(PVWATTS, weather, site)
    assert default.equals(power({**PVWATTS, "tilt_deg": 35, "azimuth_deg": equator}, weather, site))
    assert default.sum() > 1.5 * power({**PVWATTS, "azimuth_deg": pole}, weather, site).sum()


def clear_sky(latitude):
    middles = (YEAR + pd.Timedelta(minutes=30)).tz_localize("UTC")
    zenith = pvlib.solarposition.spa_python(middles, latitude, 0)["apparent_zenith"]
    weather = pvlib.clearsky.haurwitz(zenith).set_axis(YEAR).assign(temp_air=20)
    return weather, {"latitude": latitude, "longitude": 0, "utc_offset_hours": 0}


@pytest.mark.parametrize(
    ("latitude", "summer", "winter"),
    [
        (35, ["04-15", "07-01", "10-16"], ["04-14", "10-17", "12-31"]),
        (-35, ["10-15", "12-31", "01-01", "04-17"], ["04-18", "07-01", "10-14"]),
    ],
)
def test_the_summer_tilt_holds_in_the_sites_own_summer(latitude, summer, winter):
    inputs = clear_sky(latitude)
    both = power({**PVWATTS, "tilt_deg": 55, "summer_tilt_deg": 15}, *inputs)
    for tilt, days in ((15, summer), (55, winter)):
        fixed = power({**PVWATTS, "tilt_deg": tilt}, *inputs)
        assert all(both.loc[f"2001-{day}"].equals(fixed.loc[f"2001-{day}"]) for day in days)


def test_a_searched_tilt_and_size_give_what_fixed_ones_do(greensboro):
    searched = {**PVWATTS, "rated_kw": {"min": 0, "max": 9}, "tilt_deg": {"min": 0, "max": 90}}
    found = study(searched, *greensboro).simulate({"pv.rated_kw": 4, "pv.tilt_deg": 61})
    fixed = power({**PVWATTS, "tilt_deg": 61}, *greensboro)
    assert found.components["pv"]["output_kwh"] == pytest.approx(4 * fixed.sum())


def test_tilted_irradiance_is_not_tilted_again():
    pv = {**LIGHT_METER, "tilt_deg": 40, "azimuth_deg": 360}
    assert np.allclose(power(pv, steady(500, 25), tilt_deg=40, azimuth_deg=0), 0.5)


@pytest.mark.parametrize(
    "change",
    [
        {"tilt_deg": 30},
        {"summer_tilt_deg": 10},
        {"azimuth_deg": 90},
        {"albedo": 0.6},
        {"sky_model": "isotropic"},
    ],
)
def test_tilted_irradiance_refuses_what_it_cannot_honour(change):
    with pytest.raises(hk.InputError, match=f"{next(iter(change))} .* already tilted"):
        power(PVWATTS | change, steady(500, 25), tilt_deg=40, azimuth_deg=180)


def test_tilted_irradiance_refuses_a_searched_tilt():
    pv = {**PVWATTS, "tilt_deg": {"min": 40, "max": 60}}
    with pytest.raises(hk.InputError, match="cannot be turned"):
        study(pv, steady(500, 25), tilt_deg=40, azimuth_deg=180).simulate({"pv.tilt_deg": 50})


def test_a_stated_yield_scales_the_series_and_warns_if_far_from_the_computed(greensboro):
    computed = power(PVWATTS, *greensboro)
    near = study({**PVWATTS, "rated_kw": 2, "stated_kwh_per_kw": 1300}, *greensboro).simulate()
    assert np.allclose(near.series["pv.output_kw"], computed * 2600 / computed.sum())
    assert not near.warnings
    with pytest.warns(hk.HybridkitWarning, match="stated to yield 2,500"):
        power({**PVWATTS, "stated_kwh_per_kw": 2500}, *greensboro)


def test_a_longitude_of_the_wrong_sign_is_noticed(greensboro):
    weather, site = greensboro
    with pytest.warns(hk.HybridkitWarning, match="sun is down"):
        power(PVWATTS, weather, site | {"longitude": -site["longitude"]})


def test_daily_means_are_not_given_the_sun_of_noon(greensboro):
    weather, site = greensboro
    with pytest.raises(hk.InputError, match="step of 24 hours"):
        power(PVWATTS, weather.resample("D").mean(), site)


@pytest.mark.parametrize(
    ("pv", "message"),
    [
        ({**PVWATTS, "bus": "dc", "dc_ac_ratio": 1.2}, "no inverter"),
        ({**MPPT, "bus": "dc", "inverter_efficiency": 0.9}, "no inverter"),
        ({**MPPT, "vmp_v": 40}, "vmp_v must be below voc_v"),
        ({**MPPT, "imp_a": 8.59}, "imp_a must be below isc_a"),
        ({**FILL_FACTOR, "voc_temp_v_per_c": -0.33}, "%/°C"),
        ({**FILL_FACTOR, "isc_temp_a_per_c": 0.05}, "%/°C"),
        ({**PVWATTS, "temp_coefficient_per_c": -0.004}, "at least 0"),
        ({**EFFICIENCY, "efficiency": 12}, "write 0.12"),
    ],
)
def test_mistakes_are_refused(pv, message):
    with pytest.raises(hk.InputError, match=message):
        study(pv, steady(500, 25))
