"""The formats of web services: PVGIS, NASA POWER, Renewables.ninja and Open-Meteo."""

import re

import numpy as np
from attrs import evolve

from hybridkit import InputError
from hybridkit_data._formats import header
from hybridkit_data._source import Source
from hybridkit_data._tables.cells import key_of, month_of
from hybridkit_data._tables.sheet import Sheet


def pvgis(sheet: Sheet) -> Source | None:
    """Values are instants in UTC. Azimuth is counted from south, with east negative."""
    latitude = header.after(r"latitude \(decimal degrees\)", sheet)
    if latitude is None and not (sheet.matching("t2m") and sheet.matching("gh|gi|gbi")):
        return None
    typical = bool(sheet.matching("timeutc"))
    source = Source(
        sheet=sheet,
        format="PVGIS typical year" if typical else "PVGIS series",
        utc_offset_hours=0.0,
        stamps="instant",
        sample_offset_hours=header.after(r"irradiance time offset \(h\)", sheet),
        typical=typical,
        units=dict.fromkeys(sheet.matching("hhm"), "kWh/m2"),
        wind_height_m=10.0,
    )
    if latitude is not None:
        longitude = header.after(r"longitude \(decimal degrees\)", sheet)
        source.place = header.place(
            sheet, latitude, longitude, header.after(r"elevation \(m\)", sheet)
        )
    tilt, azimuth = header.after("slope", sheet), header.after("azimuth", sheet)
    if re.search(r"track|axis|(slope|azimuth): *-( |$)", sheet.heading, re.I | re.M):
        source.plane = "tracking"
    elif tilt is not None and azimuth is not None:
        source.plane = (tilt, (azimuth + 180) % 360)
    if (peak_kw := header.after(r"\(kwp\)", sheet)) and (power := sheet.matching("p")):
        source.main_column, source.capacities = power[0], {power[0]: 1000 * peak_kw}
    return source


def nasa_power(sheet: Sheet) -> Source | None:
    """The header gives each parameter's unit, which differs from one download to the next."""
    heading = sheet.heading
    if not re.search(r"nasa/power|-begin header-", heading, re.IGNORECASE):
        return None
    if sheet.matching("parameter"):
        sheet = _months_as_rows(sheet)
    altitude = header.after(r"elevation[^\n]*=", sheet)
    site = header.place(
        sheet, header.after("latitude", sheet), header.after("longitude", sheet), altitude
    )
    assert site.longitude is not None
    described = re.findall(r"^(\w+)[ ,].*\(([^()]*)\)\W*$", heading, re.MULTILINE)
    units = {column: unit for name, unit in described for column in sheet.matching(key_of(name))}
    return Source(
        sheet=sheet,
        format="NASA POWER",
        place=site,
        # Its default, LST, is local solar time to the nearest hour.
        utc_offset_hours=0 if re.search(r"\bin utc", heading, re.I) else round(site.longitude / 15),
        stamps="start",
        units=units,
    )


def _months_as_rows(sheet: Sheet) -> Sheet:
    """Turn rows of a parameter's twelve months into a column for each parameter."""
    months = {column: month for column, name in enumerate(sheet.names) if (month := month_of(name))}
    name_at, year_at = sheet.matching("parameter")[0], sheet.matching("year")
    if len(months) != 12:
        raise InputError(f"{sheet.file}: the header must name twelve months, not {len(months)}.")
    sheet = evolve(sheet, cells=np.strings.strip(sheet.cells.astype(str)).astype(object))
    names = list(dict.fromkeys(sheet.cells[:, name_at]))
    years = sheet.cells[:, year_at[0]] if year_at else np.full(len(sheet.cells), "")
    order = {year: 12 * n for n, year in enumerate(dict.fromkeys(years))}
    cells = np.full((12 * len(order), 2 + len(names)), "", object)
    lines = np.zeros(len(cells), np.int64)
    for n, (row, year) in enumerate(zip(sheet.cells, years, strict=True)):
        rows, column = slice(order[year], order[year] + 12), 2 + names.index(row[name_at])
        if any(cells[rows, column]):
            raise InputError(
                f"{sheet.where(n)}: {row[name_at]} comes twice. Download a point, not a region."
            )
        cells[rows, 0], cells[rows, 1] = year, [str(month) for month in months.values()]
        cells[rows, column], lines[rows] = row[list(months)], sheet.lines[n]
    return evolve(
        sheet, names=("year" if year_at else "", "month", *names), cells=cells, lines=lines
    )


def ninja(sheet: Sheet) -> Source | None:
    """`time` is UTC. Output is for the capacity asked for, and irradiance is in the plane."""
    declared = "renewables.ninja" in sheet.heading.lower()
    # A download without its header is known by its columns.
    output = sheet.matching("electricity")
    local = sheet.matching("localtime") and (output or sheet.matching("swgdn|t2m|radiationsurface"))
    raw = output and sheet.names[2:3] in (("irradiance_direct",), ("wind_speed",))
    if not (declared or local or raw):
        return None
    source = Source(
        sheet=sheet,
        format="Renewables.ninja",
        utc_offset_hours=0.0,
        stamps="start",
        units=dict.fromkeys(sheet.matching("irradiance(direct|diffuse)"), "kW/m2"),
        wind_height_m=header.after(r"\bheight", sheet),
    )
    latitude, longitude = header.after(r"\blat", sheet), header.after(r"\blon", sheet)
    if latitude is not None:
        zone = re.search(r"local_time(?: in |\W+)([a-z]+/[-+\w/]+)", sheet.heading, re.IGNORECASE)
        hours = header.site_zone(zone[1]) if zone else None
        source.place = header.place(sheet, latitude, longitude, None, hours)
    tilt, azimuth = header.after(r"\btilt", sheet), header.after(r"\bazim", sheet)
    if header.after(r"\btracking", sheet):
        source.plane = "tracking"
    elif tilt is not None and azimuth is not None and latitude is not None:
        # Its 180° faces the equator, in either hemisphere.
        source.plane = (tilt, (azimuth + 180 * (latitude < 0)) % 360)
    if output := sheet.matching("electricity|output"):
        source.main_column = output[0]
        source.capacities = {output[0]: header.after(r"\bcapacity", sheet) or np.nan}
    return source


def open_meteo(sheet: Sheet) -> Source | None:
    """Stamps are in one fixed zone all year, and radiation is the mean of the step before."""
    site = header.fields(sheet, "utcoffsetseconds")
    light = sheet.matching(
        r"((shortwave|direct|diffuse)radiation|(directnormal|globaltilted)irradiance).*"
    )
    means = [column for column in light if "instant" not in sheet.keys[column]]
    if not site:
        # Its clients save the table without the site.
        named = any(sheet.names[column].startswith("shortwave_radiation") for column in means)
        hourly = named and not sheet.matching("shortwaveradiationsum.*")
        return Source(sheet=sheet, format="Open-Meteo", stamps="end") if hourly else None
    # A second table, of daily values, may follow under a header of its own.
    further = [
        n for n, cell in enumerate(sheet.cells[:, 0]) if cell.lower() in ("time", "location_id")
    ]
    sheet = sheet.rows(slice(further[0])) if further else sheet
    if any(len(set(sheet.cells[:, column])) > 1 for column in sheet.matching("locationid")):
        raise InputError(f"{sheet.file} holds several places. Download the one that you need.")
    where = (site.get("latitude"), site.get("longitude"), site.get("elevation"))
    seconds = header.as_number(site.get("utcoffsetseconds"))
    stamped = header.place(sheet, *where, "" if seconds is None else seconds / 3600)
    return Source(
        sheet=sheet,
        format="Open-Meteo",
        place=evolve(stamped, utc_offset_hours=header.site_zone(site.get("timezone", ""))),
        utc_offset_hours=stamped.utc_offset_hours,
        stamps="end" if means else "instant",
    )
