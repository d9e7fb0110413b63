"""Less usual forms of the published formats, and of the tables that meters and gauges give."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from hybridkit import InputError

DATA = Path(pvlib.__file__).parent / "data"
SITE = {"latitude": 36.1, "longitude": -79.95, "utc_offset_hours": -5}
CFS = 0.3048**3
OPEN_METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone\n0,0,5,0,Africa/Accra\n\n"


def rows(form, start="2023-06-01 11:00", step="h", count=3):
    stamps = pd.date_range(start, periods=count, freq=step)
    return "".join(form.format(t=stamp) + "\n" for stamp in stamps)


def first_hour(series):
    return series.frame.index[0].hour


def test_tmy2_agrees_with_pvlib(read):
    theirs, station = pvlib.iotools.read_tmy2(DATA / "12839.tm2")
    content = (DATA / "12839.tm2").read_bytes()
    weather = read("weather", content)
    np.testing.assert_allclose(
        weather.frame[["ghi_w_m2", "dni_w_m2", "dhi_w_m2", "temp_c", "wind_m_s"]],
        theirs[["GHI", "DNI", "DHI", "DryBulb", "Wspd"]] / [1, 1, 1, 10, 10],
    )
    assert weather.place.longitude == pytest.approx(station["longitude"], abs=1e-3)
    assert weather.typical and first_hour(weather) == 0 and weather.utc_offset_hours == -5
    with pytest.raises(InputError, match="line 8761: a TMY2 row"):
        read("weather", content[:-20])


def test_a_real_year_in_the_form_of_tmy3(read):
    text = '0,Town,NA,-5,36.1,-79.95,41,"Version: 3.6 / Type: Timeseries",,\n'
    text += "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2)\n" + rows("{t:%m/%d/%Y,%H:%M},500")
    weather = read("weather", text)
    assert (weather.place.latitude, first_hour(weather), weather.typical) == (36.1, 10, False)


@pytest.mark.parametrize("hours", [(1, 2, 3), (0, 1, 2)])
def test_an_untidy_epw(read, hours):
    text = 'LOCATION,Town,,,,1,-34.9,138.5,9.5,.5,remark\nCOMMENTS 1,a 5" mast\nDATA PERIODS,1,1\n'
    text += "".join(f"2001,6,13,{hour},0,?,20{',0' * 14},3\n" for hour in hours)
    weather = read("weather", text)
    assert (weather.place.altitude_m, weather.utc_offset_hours) == (0.5, 9.5)
    assert first_hour(weather) == 0


def test_wind_toolkit_stamps_are_in_the_zone_of_the_data(read):
    text = "SiteID,1,Site Timezone,-5,Data Timezone,0,Longitude,-79.95,Latitude,36.1\n"
    text += "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),air temperature at 100m (C)\n"
    weather = read("weather", text + rows("{t:%Y,%m,%d,%H},30,7,12"))
    assert (weather.utc_offset_hours, weather.place.utc_offset_hours) == (0, -5)
    assert weather.facts["wind_height_m"] == 100 and weather.frame.temp_c.mean() == 12


def test_a_wind_resource_file_of_sam(read):
    text = "1,Town,NC,USA,2012,36.1,-79.95,273,1,8760\nModelled\n"
    text += "Temperature,Pressure,Speed,Direction," * 2 + "\n" + "C,atm,m/s,degrees," * 2 + "\n"
    text += "50,50,50,50,80,80,80,80\n" + "12,1,6,90,11,1,7,90\n" * 8760
    weather = read("weather", text)
    assert weather.frame.mean().to_dict() == {"temp_c": 12, "wind_m_s": 7}
    assert weather.facts["wind_height_m"] == 80


def test_ninja_without_its_header(read):
    text = "time,local_time,t2m,swgdn\n" + rows("{t},{t},20,500")
    assert read("weather", text).utc_offset_hours == 0
    text = "time,electricity,irradiance_direct,irradiance_diffuse\n" + rows("{t},0.4,0.3,0.2")
    assert read.values("weather", text, tilt_deg=20, azimuth_deg=180) == [500] * 3
    read("series", "time,electricity\n" + rows("{t},0.4"))
    assert 'time_zone = "UTC"' in read.said


def test_a_capacity_with_an_exponent(read):
    text = '# Renewables.ninja\n# {"capacity": "1e3"}\ntime,electricity\n' + rows("{t},400")
    assert read.values("series", text) == [0.4] * 3


def test_open_meteo_with_a_model_and_a_wider_table_of_days(read):
    text = OPEN_METEO + "time,shortwave_radiation_era5 (W/m²),direct_radiation_era5 (W/m²)\n"
    text += rows("{t:%Y-%m-%dT%H:%M},800,650") + ",,,,\ntime,a,b,c,d\n2023-06-01,1,2,3,4\n"
    weather = read("weather", text)
    assert first_hour(weather) == 10
    np.testing.assert_allclose(weather.frame[["ghi_w_m2", "dhi_w_m2"]], [[800, 150]] * 3)


def test_open_meteo_as_its_clients_save_it(read):
    weather = read("weather", "date,shortwave_radiation,wind_speed_10m\n" + rows("{t}Z,800,5"))
    assert first_hour(weather) == 10 and "`wind_unit`" in read.said


def test_open_meteo_must_be_for_one_place(read):
    place = {"latitude": 0, "longitude": 0, "utc_offset_seconds": 0}
    place["hourly_units"] = {"temperature_2m": "°C"}
    place["hourly"] = {"time": rows("{t}").splitlines(), "temperature_2m": [1, 2, 3]}
    assert read.values("weather", json.dumps([place])) == [1, 2, 3]
    table = (
        OPEN_METEO + "location_id,time,temperature_2m (°C)\n" + rows("0,{t},5") + rows("1,{t},6")
    )
    for text in (json.dumps([place, place]), table):
        with pytest.raises(InputError, match="several places"):
            read("weather", text)


@pytest.mark.parametrize(("minute", "doubt"), [(0, "30 minutes later"), (30, "")])
def test_half_an_hour_shows_in_the_parts_of_the_irradiance(read, minute, doubt):
    light = pvlib.iotools.read_tmy3(DATA / "723170TYA.CSV")[0][["ghi", "dni", "dhi"]][:2000]
    light.index = pd.date_range(f"2001-01-01 00:{minute}", periods=2000, freq="h", name="time")
    read("weather", light.to_csv(), SITE, stamps="instant")
    assert doubt in read.said and bool(doubt) == bool(read.said)


@pytest.mark.parametrize(
    ("reader", "label", "value"),
    [
        ("load", "Energy (kilowatt hours)", 36),
        ("load", "kW-hr delivered", 36),
        ("load", "Watt hours used", 0.036),
        ("load", "Meter W", 0.009),
        ("load", "Mean kW hourly", 9),
        ("flow", '"Discharge, cubic feet per second"', 9 * CFS),
        ("flow", "Flow in litres per second", 0.009),
        ("flow", "Flow (gpm)", 9 * 231 * 0.0254**3 / 60),
        ("weather", "wind speed (km/hour)", 2.5),
        ("weather", "wind speed (miles per hour)", 9 * 0.44704),
        ("weather", "wind speed (ft/s)", 9 * 0.3048),
        ("weather", "GHI (watts per square metre)", 9),
    ],
)
def test_units_in_words(read, reader, label, value):
    text = f"time,{label}\n" + rows("{t},9", step="15min")
    assert read.values(reader, text) == pytest.approx([value] * 3)


def test_doubtful_weather_columns(read):
    weather = read("weather", "time,Mast 100 ft km/h avg\n" + rows("{t},18"), wind_column=2)
    assert weather.facts["wind_height_m"] == 30.48 and weather.frame.wind_m_s.mean() == 5
    text = "time,wspd,Temp_out\n" + rows("{t},18,5")
    read("weather", text)
    assert "`wind_unit`" in read.said and "Temp_out is not used" in read.said
    read("weather", text, wind_unit="km/h", temp_column="", wind_height_m=10)
    assert not read.doubts
    with pytest.raises(InputError, match="Btu/h/ft2, which is no unit"):
        read("weather", "time,GHI (Btu/h/ft2)\n" + rows("{t},200"))


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        ("Contract: 9 kW\nUnit: kWh\ntime,value", ""),
        ("Meter,Unite,Pas\nMain,kWh,\ntime,value", ""),
        ("time,value,Unit of Measure", ",kWh"),
        ("time,value,Read Type", ",Active Import Interval (kWh)"),
    ],
)
def test_a_unit_outside_the_header(read, head, cells):
    text = f"{head}\n" + rows("{t},2" + cells, step="30min")
    assert read.values("load", text) == [4] * 3
    with pytest.raises(InputError, match="is in kVAh"):
        read("load", text.replace("kWh", "kVAh"))


@pytest.mark.parametrize(("suffix", "name", "unit"), [(" (kWh)", "Note", "x"), ("", "Unit", "kWh")])
def test_a_row_a_day_keeps_its_unit(read, suffix, name, unit):
    times = ",".join(f"{half // 2:02}:{half % 2 * 30:02}{suffix}" for half in range(48))
    text = f"Date,{name},{times}\n" + rows(f"{{t:%Y-%m-%d}},{unit}" + ",2" * 48, step="D")
    assert read.values("load", text) == [4] * 144


@pytest.mark.parametrize(
    ("head", "cells", "zone"),
    [
        ("TimestampUTC,kW", "", 0),
        ("time,kW,tz_cd", ",UTC", 0),
        ("All times are in UTC\ntime,kW", "", 0),
        ("Time zone: UTC+05:30\ntime,kW", "", 5.5),
        ("Exported at 10:00 UTC\ntime,kW", "", None),
    ],
)
def test_a_zone_outside_the_stamps(read, head, cells, zone):
    assert read("load", f"{head}\n" + rows("{t},2" + cells)).utc_offset_hours == zone


def test_months_with_short_years(read):
    load = read("load", "Month,kW\n" + rows("{t:%b-%y},2", "2022-01-01", "MS", 24))
    assert list(load.frame.index.year.unique()) == [2022, 2023]


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("agency_cd,site_no,Date,X_00060_00003", "USGS,1,{t:%Y-%m-%d},100"),
        ("agency_cd,site_no,Date,Flow,Flow_cd", "USGS,1,{t:%Y-%m-%d},100,A"),
        ("datetime,site_no,00060_Mean", "{t:%Y-%m-%d},1,100"),
        ("agency_cd,site_no,parameter_cd,year_nu,month_nu,mean_va", "USGS,1,00060,{t:%Y,%m},100"),
    ],
)
def test_other_tables_of_the_usgs(read, head, form):
    text = f"{head}\n" + rows(form, "2020-01-01", "MS", 24)
    np.testing.assert_allclose(read.values("flow", text), [100 * CFS] * 731)


def test_the_height_of_a_river_is_no_flow(read):
    text = "agency_cd,site_no,parameter_cd,year_nu,month_nu,mean_va\n"
    with pytest.raises(InputError, match="parameter 00065"):
        read("flow", text + rows("USGS,1,00065,{t:%Y,%m},3", "2020-01-01", "MS"))


def test_a_curve_in_rows(read):
    curve = read("curve", "Wind (m/s),3,5,8,12,25\nPower (W),0,500,2000,5000,5000\n")
    assert curve.columns == {"wind_m_s": [3, 5, 8, 12, 25], "power_kw": [0, 0.5, 2, 5, 5]}


@pytest.mark.parametrize("cell", ["#DIV/0!", "inf", "about 2.5"])
def test_a_damaged_first_row_is_not_taken_for_the_header(read, cell):
    with pytest.raises(InputError, match="line 2, column Wind"):
        read("curve", f"Wind (m/s),Power (W)\n{cell},0\n5,500\n8,2000\n12,5000\n")


def test_a_failed_formula_is_no_comment(read):
    with pytest.raises(InputError, match="line 4, column Wind"):
        read("curve", "Wind (m/s),Power (W)\n3,0\n5,500\n#REF!,2000\n12,5000\n")
