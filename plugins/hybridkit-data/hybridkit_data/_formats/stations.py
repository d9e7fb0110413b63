"""The formats of weather stations and river gauges: EPW, TMY, those of SAM, and USGS."""

import re

import numpy as np
from attrs import evolve

from hybridkit import InputError
from hybridkit_data._formats import header
from hybridkit_data._source import Source
from hybridkit_data._tables.cells import Kind, key_of, kind_of
from hybridkit_data._tables.sheet import Sheet

_EPW_NAMES = {
    **dict(enumerate(("year", "month", "day", "hour"))),
    6: "dry bulb (C)",
    13: "GHI (W/m2)",
    14: "DNI (W/m2)",
    15: "DHI (W/m2)",
    21: "wind speed (m/s)",
}
_EPW_MISSING = {6: 99.9, 13: 9999, 14: 9999, 15: 9999, 21: 999}


def epw(sheet: Sheet) -> Source | None:
    """Fields by position, as in the EnergyPlus weather file data dictionary."""
    location = next((row for row in sheet.above if key_of(row[0]) == "location"), ())
    if len(location) < 9 or not re.search(
        r"^(data periods|comments 1)", sheet.heading, re.I | re.M
    ):
        return None
    if len(sheet.names) <= max(_EPW_NAMES):
        raise InputError(f"{sheet.where(0)}: an EPW row has 35 fields, not {len(sheet.names)}.")
    # A comma in the name of the town moves the numbers along.
    end = max((n + 1 for n, cell in enumerate(location) if kind_of(cell) is Kind.NUMBER), default=0)
    latitude, longitude, zone, altitude = (*location, "")[max(6, end - 4) :][:4]
    names = dict(_EPW_NAMES)
    # In hourly files the minute may be 0, 30 or 60, and means nothing.
    if len(set(sheet.cells[:4, 3])) < len(sheet.cells[:4]):
        names[4] = "minute"
    sheet = evolve(sheet, names=tuple(names.get(n, "") for n in range(len(sheet.names))))
    site = header.place(sheet, latitude, longitude, altitude, zone)
    source = Source(
        sheet=sheet,
        format="EPW",
        place=site,
        utc_offset_hours=site.utc_offset_hours,
        # Some converters count the hours from 0.
        stamps="start" if header.as_number(sheet.cells[0, 3]) == 0 else "end",
        ceilings=dict(_EPW_MISSING),
        wind_height_m=10.0,
    )
    offset = header.after(r"irradiance time offset \(h\)", sheet)
    if offset is not None or location[4].upper() == "ECMWF/ERA":
        # PVGIS writes UTC whatever zone it names, and counts its offset from the hour's end.
        source.format, source.utc_offset_hours, source.typical = "PVGIS EPW", 0.0, True
        source.place = evolve(site, utc_offset_hours=None)
        source.sample_offset_hours = 0.0 if offset is None else 1 + offset
    return source


def tmy2(sheet: Sheet) -> Source | None:
    if len(sheet.above) != 1 or len(sheet.above[0]) != 5 or sheet.above[0][0] != "TMY2":
        return None
    return evolve(_station_year(sheet, sheet.above[0]), format="TMY2")


def tmy3(sheet: Sheet) -> Source | None:
    """SolarAnywhere writes real years in this form too, with a remark after the station."""
    rows = (row[: len(row) - (kind_of(row[-1]) is Kind.TEXT)] for row in sheet.above)
    station = next((row for row in rows if row[6:] and kind_of(row[-1]) is Kind.NUMBER), None)
    if station is None or not (sheet.matching("datemmddyyyy") and sheet.matching("timehhmm")):
        return None
    return evolve(_station_year(sheet, station), typical="Type: Timeseries" not in sheet.heading)


def _station_year(sheet: Sheet, station: tuple[str, ...]) -> Source:
    zone, latitude, longitude, altitude = station[-4:]
    site = header.place(sheet, latitude, longitude, altitude, zone)
    return Source(
        sheet=sheet,
        format="TMY3",
        place=site,
        utc_offset_hours=site.utc_offset_hours,
        stamps="end",
        typical=True,
        wind_height_m=10.0,
    )


def sam(sheet: Sheet) -> Source | None:
    """Two rows of site data above the table. Stamps follow `Time Zone`, not `Local Time Zone`."""
    site = header.fields(sheet, "lat|latitude")

    def field(*labels: str) -> str | None:
        return next((site[label] for label in labels if label in site), None)

    zone = field("timezone", "tz")
    if zone is None or "utcoffsetseconds" in site:
        return None
    local = field("localtimezone") or (None if header.as_number(zone) == 0 else zone)
    where = (field("latitude", "lat"), field("longitude", "lon", "long", "lng"))
    altitude = field("elevation", "elev", "el", "altitude", "siteelevation")
    stamped = header.place(sheet, *where, altitude, zone)
    nsrdb = key_of(field("source") or "") == "nsrdb"
    return Source(
        sheet=sheet,
        format="NSRDB" if nsrdb else "SAM CSV",
        place=header.place(sheet, *where, altitude, local),
        utc_offset_hours=stamped.utc_offset_hours,
        stamps="instant" if sheet.matching("minute|min") else None,
        units={
            column: site[f"{key}units"]
            for column, key in enumerate(sheet.keys)
            if site.get(f"{key}units")
        },
        # The NSRDB's wind is MERRA-2's, at 2 m.
        wind_height_m=2.0 if nsrdb else 10.0,
    )


def wind_toolkit(sheet: Sheet) -> Source | None:
    """One row of labels and values in turn. The stamps and the site each have their own zone."""
    zone = header.after("data ?timezone", sheet)
    if zone is None:
        return None
    where = (header.after("latitude", sheet), header.after("longitude", sheet), None)
    return Source(
        sheet=sheet,
        format="WIND Toolkit",
        place=header.place(sheet, *where, header.after("site ?timezone", sheet)),
        utc_offset_hours=header.place(sheet, *where, zone).utc_offset_hours,
        stamps="instant",
    )


def srw(sheet: Sheet) -> Source | None:
    """SAM's wind resource file: the site, a remark, names, units, heights, and undated rows."""
    kinds = {"temperature", "pressure", "speed", "direction"}
    if not sheet.above or len(sheet.above[0]) < 8 or set(sheet.keys) != kinds:
        return None
    names = tuple(
        f"{key} {height.strip()}m {name.partition(' ')[2]}" if key == "speed" else name
        for key, name, height in zip(sheet.keys, sheet.names, sheet.cells[0], strict=True)
    )
    latitude, longitude, altitude = sheet.above[0][5:8]
    # Of the temperatures at several heights, the first serves.
    spare = sheet.matching("temperature")[1:]
    names = tuple("" if n in spare else name for n, name in enumerate(names))
    return Source(
        sheet=evolve(sheet.rows(slice(1, None)), names=names),
        format="SAM wind resource",
        place=header.place(sheet, latitude, longitude, altitude),
    )


def usgs(sheet: Sheet) -> Source | None:
    """The tab-separated RDB format. Parameter 00060 is discharge, and statistic 00003 its mean."""
    # R and Python clients save the same table with names such as X_00060_00003, 00060_Mean or Flow.
    discharge = sheet.matching(r"x?\d*(00060|72137)(0000\d|mean)?")
    if not (sheet.matching("siteno") and (discharge or sheet.matching("agencycd"))):
        return None
    sites = set(sheet.cells[:, sheet.matching("siteno")[0]]) - {"15s"}
    if len(sites) > 1:
        raise InputError(f"{sheet.file} holds several gauges. Download the one that you need.")
    if sheet.matching("flow(inst)?cd"):
        discharge += sheet.matching("flow(inst)?")
    for column in sheet.matching("parametercd"):
        if others := {cell.lstrip("0") for cell in sheet.cells[:, column]} - {"60", "72137"}:
            raise InputError(
                f"{sheet.file} holds parameter {min(others):0>5}. Download discharge, 00060, alone."
            )
    discharge += sheet.matching("meanva")
    means = [column for column in discharge if sheet.names[column].endswith("00003")] or discharge
    cells = sheet.cells.copy()
    for column in discharge:  # words such as Ice and Eqp say why there is no value
        words = [cell for cell in set(cells[:, column]) if kind_of(cell) is Kind.TEXT]
        cells[np.isin(cells[:, column], words), column] = ""
    return Source(
        sheet=evolve(sheet, cells=cells),
        format="USGS",
        stamps="start",
        units=dict.fromkeys(discharge, "ft3/s"),
        main_column=means[0] if len(means) == 1 else None,
    )
