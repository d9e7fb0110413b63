"""Lays out the services' JSON downloads as their CSV ones, so that one set of rules reads both."""

import json
from typing import Any

from attrs import evolve

from hybridkit import InputError
from hybridkit_data._tables.sheet import Sheet

_Table = tuple[dict[str, list[Any]], list[tuple[Any, ...]]]


def read_json(name: str, text: str) -> Sheet:
    try:
        columns, above = _table(name, json.loads(text))
        sheet = Sheet.of_columns(name, columns)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: the JSON is damaged or cut "
            f"short ({error.msg})."
        ) from None
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise InputError(
            f"{name} is JSON, but not a whole download from PVGIS, NASA POWER, Open-Meteo or "
            "Renewables.ninja, nor a list of rows. Save the data as CSV."
        ) from None
    return evolve(sheet, above=tuple(tuple(map(str, row)) for row in above))


def _table(name: str, document: Any) -> _Table:
    if isinstance(document, list) and "utc_offset_seconds" in document[0]:
        if len(document) > 1:
            raise InputError(f"{name} holds several places. Download the one that you need.")
        return _open_meteo(document[0])
    if isinstance(document, list):
        return _columns(document), []
    if "outputs" in document:
        return _pvgis(document["inputs"], document["outputs"])
    if "properties" in document:
        return _nasa_power(document)
    if "utc_offset_seconds" in document:
        return _open_meteo(document)
    rows = [{"time": stamp, **row} for stamp, row in document["data"].items()]
    return _columns(rows), [("Renewables.ninja", json.dumps(document["metadata"]))]


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def _pvgis(inputs: dict[str, Any], outputs: dict[str, Any]) -> _Table:
    site = inputs["location"]
    above: list[tuple[Any, ...]] = [
        ("Latitude (decimal degrees):", site["latitude"]),
        ("Longitude (decimal degrees):", site["longitude"]),
        ("Elevation (m):", site.get("elevation")),
        ("Irradiance Time Offset (h):", site.get("irradiance_time_offset")),
        ("Nominal power (kWp):", inputs.get("pv_module", {}).get("peak_power")),
    ]
    for mounting, plane in inputs.get("mounting_system", {}).items():
        above += [
            (mounting, angle, plane[angle]["value"])
            for angle in ("slope", "azimuth")
            if angle in plane
        ]
        above += [(mounting,)]
    return _columns(outputs.get("tmy_hourly") or outputs.get("hourly") or outputs["monthly"]), above


def _nasa_power(document: dict[str, Any]) -> _Table:
    longitude, latitude, *altitude = document["geometry"]["coordinates"]
    above: list[tuple[Any, ...]] = [
        (f"NASA/POWER in {document['header'].get('time_standard', 'LST')}",),
        ("Latitude", latitude, "Longitude", longitude, "Elevation =", *altitude),
        *((name, f"({about['units']})") for name, about in document["parameters"].items()),
    ]
    series = document["properties"]["parameter"]
    # Month 13 and ANN are the year's mean.
    stamps = [key for key in next(iter(series.values())) if key != "ANN" and key[4:] != "13"]
    columns = {name: [values.get(stamp) for stamp in stamps] for name, values in series.items()}
    return {"date" if stamps[0].isdigit() else "month": stamps, **columns}, above


def _open_meteo(document: dict[str, Any]) -> _Table:
    block = next((name for name in ("minutely_15", "hourly") if name in document), "daily")
    units = document[f"{block}_units"]
    labels = ("latitude", "longitude", "elevation", "utc_offset_seconds", "timezone")
    columns = {
        name if name == "time" else f"{name} ({units[name]})": values
        for name, values in document[block].items()
    }
    return columns, [labels, tuple(document.get(label, "") for label in labels)]
