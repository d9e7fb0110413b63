"""One station's weather, written in each format as its publisher describes it."""

import json
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from hybridkit import InputError

TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
SITE = {"latitude": 36.1, "longitude": -79.95, "utc_offset_hours": -5}
NAMES = {"ghi": "ghi_w_m2", "dni": "dni_w_m2", "dhi": "dhi_w_m2"}
NAMES |= {"temp_air": "temp_c", "wind_speed": "wind_m_s"}
YEAR = pvlib.iotools.read_tmy3(TMY3, coerce_year=2001)[0][list(NAMES)].rename(columns=NAMES)
YEAR = YEAR.set_axis(pd.date_range("2001", periods=8760, freq="h")).astype(float)
DAYS = YEAR["2001-06-13":"2001-06-16"]
HOUR = pd.Timedelta(hours=1)


def rows(form, shift_hours=0.0, frame=DAYS):
    return "\n".join(
        form.format(t=time + shift_hours * HOUR, end=time.hour + 1, g=g, b=b, d=d, c=c, w=w)
        for time, (g, b, d, c, w) in zip(frame.index, frame.to_numpy(), strict=True)
    )


def epw(minute=60, comment="", shift=0, frame=DAYS):
    frame = frame.set_axis(frame.index + shift * HOUR)
    form = f"{{t:%Y,%m,%d}},{{end}},{minute},?9,{{c}},0,50,99000,0,0,300,{{g}},{{b}},{{d}}"
    return (
        "LOCATION,Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5.0,273\nDESIGN CONDITIONS,0\n"
        f"COMMENTS 1,\nCOMMENTS 2,{comment}\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
    ) + rows(form + ",0,0,0,0,180,{w}" + ",9" * 13, frame=frame)


PVGIS = "Latitude (decimal degrees):\t36.1\nLongitude (decimal degrees):\t-79.95\n"
NASA = (
    "-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates: 06/13/2001 through 06/16/2001 in {zone}\n"
    "Location: Latitude  36.1   Longitude -79.95\nParameter(s):\n"
    "ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance ({unit})\n"
    "T2M     Temperature at 2 Meters (C)\nWS2M     Wind Speed at 2 Meters (m/s)\n-END HEADER-\n"
)
NASA_NAMES = "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M,WS2M\n"
NINJA = (
    '# Renewables.ninja Solar PV\n# Units: time in UTC, local_time in America/New_York\n# {"params"'
    ': {"lat": "36.1", "lon": "-79.95", "capacity": "50", "tracking": "0", "tilt": "0", "azim": '
    '"180"}}\ntime,local_time,electricity,irradiance_direct,irradiance_diffuse,temperature\n'
) + "\n".join(
    f"{t + 5 * HOUR},{t + HOUR},{g / 20},{(g - d) / 1000},{d / 1000},{c}"
    for t, (g, _, d, c, _) in zip(DAYS.index, DAYS.to_numpy(), strict=True)
)
UTC = DAYS.index + 5 * HOUR
FILES = {
    **{f"EPW at minute {minute}": epw(minute) for minute in (0, 30, 60)},
    "PVGIS EPW": epw(0, "Irradiance Time Offset (h):-0.5", shift=5),
    "PVGIS typical year": PVGIS
    + "Irradiance Time Offset (h): 0.5\nmonth,year\n6,2001\ntime(UTC),T2m,G(h),Gb(n),Gd(h),WS10m\n"
    + rows("{t:%Y%m%d:%H%M},{c},{g},{b},{d},{w}", 5)
    + "\n\nT2m: 2-m air temperature (degree Celsius)\nPVGIS (c) European Union, 2001-2025",
    "PVGIS JSON": json.dumps(
        {
            "inputs": {
                "location": {"latitude": 36.1, "longitude": -79.95},
                "mounting_system": {"fixed": {"slope": {"value": 0}, "azimuth": {"value": 0}}},
            },
            "outputs": {
                "hourly": [
                    {"time": f"{t:%Y%m%d:%H}30", "G(i)": g, "T2m": c}
                    for t, g, c in zip(UTC, DAYS.ghi_w_m2, DAYS.temp_c, strict=True)
                ]
            },
        }
    ),
    "NSRDB in UTC": "Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
    "NSRDB,36.1,-79.95,0,273,-5\nYear,Month,Day,Hour,Minute,GHI,Clearsky GHI,DNI,DHI,Temperature\n"
    + rows("{t:%Y,%m,%d,%H},30,{g},999,{b},{d},{c}", 5),
    "SAM CSV": "lat,lon,tz,elev\n36.1,-79.95,-5,273\nyear,month,day,hour,dn,df,gh,tdry,wspd\n"
    + rows("{t:%Y,%m,%d,%H},{b},{d},{g},{c},{w}"),
    "NASA in UTC": NASA.format(zone="UTC", unit="Wh/m^2")
    + NASA_NAMES
    + rows("{t:%Y,%m,%d,%H},{g},{c},{w}", 5),
    "NASA in MJ": NASA.format(zone="LST", unit="MJ/hr")
    + NASA_NAMES
    + rows("{t:%Y,%m,%d,%H},{g},{c},{w}", frame=DAYS * [0.0036, 1, 1, 1, 1]),
    "NASA JSON": json.dumps(
        {
            "geometry": {"coordinates": [-79.95, 36.1, 273]},
            "header": {"time_standard": "UTC"},
            "parameters": {"ALLSKY_SFC_SW_DWN": {"units": "Wh/m^2"}, "T2M": {"units": "C"}},
            "properties": {
                "parameter": {
                    name: dict(zip(UTC.strftime("%Y%m%d%H"), DAYS[ours], strict=True))
                    for name, ours in (("ALLSKY_SFC_SW_DWN", "ghi_w_m2"), ("T2M", "temp_c"))
                }
            },
        }
    ),
    "Renewables.ninja": NINJA,
    "Open-Meteo in summer time": "latitude,longitude,elevation,utc_offset_seconds,timezone\n"
    "36.1,-79.95,273,-14400,America/New_York\n\n"
    "time,shortwave_radiation (W/m²),temperature_2m (°F),wind_speed_10m (km/h),"
    "shortwave_radiation_instant (W/m²)\n"
    + rows("{t:%Y-%m-%dT%H:%M},{g},{c},{w},0", 2, DAYS * [1, 1, 1, 1.8, 3.6] + [0, 0, 0, 32, 0])
    + "\n\ntime,rain_sum (mm)\n2001-06-13,0.0",
    "Open-Meteo JSON": json.dumps(
        {
            "latitude": 36.1,
            "longitude": -79.95,
            "utc_offset_seconds": 0,
            "timezone": "GMT",
            "hourly_units": {"shortwave_radiation": "W/m²", "temperature_2m": "°C"},
            "hourly": {
                "time": [int((t + HOUR).timestamp()) for t in UTC],
                "shortwave_radiation": list(DAYS.ghi_w_m2),
                "temperature_2m": list(DAYS.temp_c),
            },
        }
    ),
    "table": "Latitude: 36.1\nLongitude: -79.95\nDate;Global radiation [W/m²];Air temperature\n"
    + rows("{t:%d.%m.%Y %H:%M} -05:00;{g};{c}"),
}
PLAIN = "time,ghi,temp,wind_10m\n"


def test_tmy3_agrees_with_pvlib(read):
    weather = read("weather", TMY3.read_bytes())
    np.testing.assert_array_equal(weather.frame[YEAR.columns], YEAR)
    assert list(weather.frame.index) == list(YEAR.index)
    assert (weather.place.latitude, weather.place.utc_offset_hours) == (36.1, -5)
    assert weather.typical and weather.facts["wind_height_m"] == 10 and not read.doubts


@pytest.mark.parametrize("name", FILES)
def test_one_station_gives_the_same_hours_in_any_format(read, name):
    weather = read("weather", FILES[name], {"utc_offset_hours": -5})
    assert list(weather.frame.index - weather.utc_offset_hours * HOUR) == list(UTC)
    assert weather.sample_offset_hours in (None, 0.5)
    for column in {"ghi_w_m2", "temp_c", *weather.frame} - {"dni_w_m2", "dhi_w_m2"}:
        np.testing.assert_allclose(weather.frame[column], DAYS[column], atol=1e-9)
    assert (weather.place.latitude, weather.place.longitude) == (36.1, -79.95)
    assert not read.doubts


def test_the_zone_comes_from_the_file_or_else_the_longitude(read):
    for name in ("NSRDB in UTC", "Renewables.ninja", "Open-Meteo in summer time"):
        assert read("weather", FILES[name]).place.utc_offset_hours == -5
        assert not read.doubts
    assert read("weather", FILES["NASA in UTC"]).facts["wind_height_m"] == 2
    assert "UTC-5 is taken from the longitude" in read.said


def test_an_epw_of_mixed_years_is_a_typical_year(read):
    mixed = YEAR.set_axis([t.replace(year=2004 + (t + 3 * HOUR).month % 2 * 3) for t in YEAR.index])
    weather = read("weather", epw(frame=mixed))
    assert weather.typical
    np.testing.assert_array_equal(weather.frame[YEAR.columns], YEAR)


def test_global_irradiance_alone_is_split(read):
    frame = read("weather", PLAIN + rows("{t},{g},{c},{w}", frame=YEAR), SITE).frame
    sun = pvlib.solarposition.spa_python(frame.index + 5.5 * HOUR, 36.1, -79.95)
    closed = frame.dhi_w_m2 + frame.dni_w_m2 * np.cos(np.radians(sun.zenith.to_numpy()))
    np.testing.assert_allclose(closed, YEAR.ghi_w_m2, atol=1)
    assert frame.dhi_w_m2.sum() == pytest.approx(YEAR.dhi_w_m2.sum(), rel=0.1)
    assert "dni_w_m2" not in read("weather", PLAIN + rows("{t},{g},{c},{w}")).frame
    assert "site.latitude" in read.said


def test_tilted_irradiance_stays_tilted(read):
    text = PVGIS + "Slope: 30 deg.\nAzimuth: -10 deg.\nNominal power (kWp):\t2.0\n"
    text += "time,P,Gb(i),Gd(i),Gr(i),T2m\n" + rows("{t:%Y%m%d:%H}10,{g},{g},{d},1,{c}", 5)
    weather = read("weather", text, SITE)
    assert set(weather.frame) == {"poa_w_m2", "temp_c"}
    np.testing.assert_allclose(weather.frame.poa_w_m2, DAYS.ghi_w_m2 + DAYS.dhi_w_m2 + 1)
    assert (weather.facts["tilt_deg"], weather.facts["azimuth_deg"]) == (30, 170)
    assert weather.sample_offset_hours == pytest.approx(1 / 6)
    np.testing.assert_allclose(read.values("series", text, SITE), DAYS.ghi_w_m2 / 2000)
    with pytest.raises(InputError, match="cannot be turned"):
        read("weather", text, SITE, tilt_deg=20)


def test_ninja_output_is_made_per_kw_and_a_tracker_is_no_weather(read):
    np.testing.assert_allclose(read.values("series", NINJA), DAYS.ghi_w_m2 / 1000)
    with pytest.raises(InputError, match="tracker"):
        read("weather", NINJA.replace('"tracking": "0"', '"tracking": "2"'))


def test_codes_for_missing_values_are_not_weather(read):
    frame = DAYS.copy()
    frame.iloc[12] = [9999, 9999, 9999, 99.9, 999]
    weather = read("weather", epw(frame=frame))
    np.testing.assert_allclose(weather.frame[DAYS.columns].iloc[12], DAYS.iloc[[11, 13]].mean())
    assert read.said.count("1 missing value filled") == 5
    frame.iloc[24:72, 0] = 9999
    with pytest.raises(InputError, match="missing from 2001-06-14 00:00 to 2001-06-15 23:00"):
        read("weather", epw(frame=frame))


@pytest.mark.parametrize(
    ("shift", "scale", "doubt"),
    [(5, 1, "shines at night"), (1, 1, "hours later|at night"), (0, 0.001, "irradiance_unit")],
)
def test_wrong_clocks_and_units_are_noticed(read, shift, scale, doubt):
    text = PLAIN + rows("{t},{g},{c},{w}", shift, YEAR[2000:3000] * [scale, 1, 1, 1, 1])
    read("weather", text, SITE)
    assert any(words in read.said for words in doubt.split("|"))


def test_impossible_values(read):
    frame = DAYS.copy()
    frame.iloc[5, 4] = 250
    weather = read("weather", PLAIN + rows("{t},{g},{c},{w}", frame=frame), SITE)
    assert "line 7, column wind_10m: 250 m/s is impossible" in read.said
    assert weather.frame.wind_m_s.max() < 20
    with pytest.raises(InputError, match="temp_unit"):
        read("weather", PLAIN + rows("{t},{g},{c},{w}", frame=DAYS + [0, 0, 0, 273, 0]), SITE)  # noqa: RUF005


def test_daily_means_become_hours(read):
    daily = YEAR.resample("D").mean()
    text = NASA.format(zone="LST", unit="kW-hr/m^2/day") + "YEAR,DOY,ALLSKY_SFC_SW_DWN,T2M,WS2M\n"
    text += rows("{t:%Y,%j},{g},{c},{w}", frame=daily * [0.024, 1, 1, 1, 1])
    weather = read("weather", text)
    columns = ["ghi_w_m2", "temp_c", "wind_m_s"]
    assert weather.synthetic and weather.step_hours == 1
    np.testing.assert_allclose(weather.frame[columns].resample("D").mean(), daily[columns])


@pytest.mark.parametrize("year", ["", "2001,"])
def test_monthly_means_become_hours(read, year):
    means = YEAR.ghi_w_m2.resample("MS").mean()
    text = NASA.format(zone="LST", unit="W m-2") + "PARAMETER," + "YEAR," * bool(year)
    text += ",".join(means.index.strftime("%b").str.upper()) + ",ANN\n"
    text += f"ALLSKY_SFC_SW_DWN,{year}{','.join(map(str, means))},170\n"
    np.testing.assert_allclose(read("weather", text).frame.ghi_w_m2.resample("MS").mean(), means)


@pytest.mark.parametrize("name", FILES)
def test_damaged_downloads_give_only_our_own_errors(read, name):
    for seed in range(12):
        pick, text = random.Random(seed), FILES[name]
        at = pick.randrange(len(text) if seed % 3 else 250)
        junk = pick.choice(["", '"', "\n", ",", "9999", "-", "x"])
        text = text[:at] + (junk + text[at + pick.choice([0, 1, 9]) :]) * (seed > 1)
        try:
            assert np.isfinite(read("weather", text).frame.to_numpy()).all()
        except InputError as error:
            assert "data.csv" in str(error)


def test_ninja_json_south_of_the_equator_faces_north(read):
    light = {"irradiance_direct": 0.5, "irradiance_diffuse": 0.1}
    params = {"lat": "-30", "lon": "0", "tracking": "0", "tilt": "25", "azim": "180"}
    data = {str(1686657600000 + 3600000 * hour): light for hour in range(3)}
    weather = read("weather", json.dumps({"data": data, "metadata": {"params": params}}))
    assert weather.frame.poa_w_m2.to_dict() == {
        pd.Timestamp(2023, 6, 13, hour): 600 for hour in (12, 13, 14)
    }
    assert (weather.facts["tilt_deg"], weather.facts["azimuth_deg"]) == (25, 0)


def test_an_epw_with_two_records_an_hour(read):
    head, row = epw().split("\n")[:5], "2001,6,13,{},{},?,20,0,0,0,0,0,0,0,0,0,0,0,0,0,0,3"
    body = [row.format(hour, minute) for hour in (1, 2, 3) for minute in (30, 60)]
    weather = read("weather", "\n".join([*head, *body]))
    assert weather.step_hours == 0.5
    assert weather.frame.index[0] == pd.Timestamp("2001-06-13")


def test_blank_nights_are_dark_and_an_empty_column_is_left_out(read):
    text = (PLAIN + rows("{t},{g},{c},")).replace(":00,0.0,", ":00,,")
    weather = read("weather", text, SITE)
    np.testing.assert_allclose(weather.frame.ghi_w_m2, DAYS.ghi_w_m2, atol=40)
    assert "wind_m_s" not in weather.frame and "wind_10m has no values" in read.said
