"""Series made from means keep those means, and have the stated statistics."""

import math

import numpy as np
import pytest

from hybridkit import InputError

SHIRAZ = {"latitude": 29.6, "longitude": 52.5, "utc_offset_hours": 3.5}
# Rouhani, Kord and Mehrabi, Table 2.
MEANS = {
    "daily_ghi_kwh_m2": (3.27, 4.27, 4.94, 6, 7.03, 7.49, 7.02, 6.72, 6.02, 4.91, 3.64, 3.04),
    "wind_m_s": (5.86, 6.28, 6.32, 5.96, 6.54, 6.59, 7.07, 6.73, 6.1, 5.4, 5.36, 5.78),
    "temp_c": (4.39, 6.25, 10.22, 16.94, 22.97, 27.14, 28.8, 27.66, 23.57, 18.15, 11.91, 6.67),
}


def monthly(series):
    return series.frame.resample("MS").mean()


def test_monthly_means_are_kept(read):
    weather = read("monthly-weather", site=SHIRAZ, **MEANS)
    means, frame = monthly(weather), weather.frame
    np.testing.assert_allclose(means.ghi_w_m2 * 0.024, MEANS["daily_ghi_kwh_m2"])
    np.testing.assert_allclose(means.wind_m_s, MEANS["wind_m_s"])
    np.testing.assert_allclose(means.temp_c, MEANS["temp_c"])
    assert weather.synthetic and len(frame) == 8760
    assert frame.ghi_w_m2.between_time("20:00", "03:00").max() == 0
    assert frame.ghi_w_m2.max() < 1200 and frame.dhi_w_m2.min() >= 0
    assert frame.ghi_w_m2["2001-03"].resample("D").mean().std() > 30


def test_a_seed_repeats_and_quantities_are_independent(read):
    def wind(**keys):
        return read("monthly-weather", site=SHIRAZ, **keys).frame.wind_m_s.tolist()

    assert wind(**MEANS) == wind(wind_m_s=MEANS["wind_m_s"]) != wind(**MEANS, seed=2)


@pytest.mark.parametrize("shape", [1.05, 2, 3])
def test_wind_has_its_weibull_shape_and_persistence(read, shape):
    wind = read("monthly-weather", wind_m_s=2.37, weibull_shape=shape).frame.wind_m_s
    cube = 2.37**3 * math.gamma(1 + 3 / shape) / math.gamma(1 + 1 / shape) ** 3
    assert (wind**3).mean() == pytest.approx(cube, rel=0.07)
    assert wind.autocorr() == pytest.approx(0.89, abs=0.04)


def test_clearness_gives_the_published_irradiation(read):
    """Enache, Ivan and Mircea's Table 1 has both: 0.523 in June is 6.06 kWh/m² a day."""
    june = read("monthly-weather", site={"latitude": 44.0}, clearness=0.523, months=(6,))
    assert june.frame.ghi_w_m2.mean() * 0.024 == pytest.approx(6.06, rel=0.01)


def test_polar_night_and_midnight_sun(read):
    totals = (0, 0.01, 0.7, 2.6, 4.7, 5.2, 4.2, 2.5, 1, 0.1, 0, 0)
    weather = read("monthly-weather", site={"latitude": 78.2}, daily_ghi_kwh_m2=totals)
    np.testing.assert_allclose(monthly(weather).ghi_w_m2 * 0.024, totals)


def test_means_from_the_wrong_hemisphere_are_refused(read):
    with pytest.raises(InputError, match=r"in May is more than the sun can give.*its sign"):
        read("monthly-weather", site={"latitude": -35}, **MEANS)


def test_a_span_over_the_new_year(read):
    flow = read("monthly-flow", flow_m3_s=tuple(range(12)), months=(12, 1, 2), daily_noise=0.5)
    assert monthly(flow).flow_m3_s.tolist() == pytest.approx([11, 0, 1])
    assert len(flow.frame) == 90 and flow.frame.flow_m3_s[:31].std() > 1


def test_noise_keeps_each_month_of_a_load(read):
    profiles = tuple((float(month),) * 24 for month in range(1, 13))
    load = read("daily-load", profile_kw=profiles, daily_noise=0.1, step_noise=0.2)
    np.testing.assert_allclose(monthly(load).load_kw, range(1, 13))
    ratio = load.frame.load_kw / load.frame.index.month
    assert ratio.std() == pytest.approx(math.hypot(0.1, 0.2), rel=0.1)


def test_a_profile_scaled_by_month(read):
    load = read("daily-load", profile_kw=(1.0, 3.0) * 12, daily_kwh=(96.0,) + (48.0,) * 11)
    assert load.frame.load_kw.iloc[[0, 1, -2, -1]].tolist() == [2, 6, 1, 3]


@pytest.mark.parametrize(
    ("reader", "keys", "message"),
    [
        ("daily-load", {"profile_kw": (1.0,) * 23}, "day of 23 values"),
        ("daily-load", {"profile_kw": (0.0,) * 24, "daily_kwh": 5}, "cannot be scaled"),
        ("daily-series", {"daily": ()}, "day of 0 values"),
        ("monthly-flow", {"flow_m3_s": (1.0,) * 6}, "6 entries.*`months`"),
        ("monthly-flow", {"flow_m3_s": 1.0, "months": (1, 3)}, "in a row"),
        ("monthly-weather", {"clearness": 0.5}, "site.latitude"),
        ("monthly-weather", {"clearness": 0.5, "daily_ghi_kwh_m2": 4}, "not both"),
    ],
)
def test_typed_values_that_do_not_fit(read, reader, keys, message):
    with pytest.raises(InputError, match=message):
        read(reader, **keys)
