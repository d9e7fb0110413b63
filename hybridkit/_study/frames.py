"""Takes pandas objects as inputs, for studies that are built in code."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from hybridkit._contracts.model import Model
from hybridkit._data import Place, Table, TimeSeries
from hybridkit._errors import InputError, suggest
from hybridkit._parameters import parameter

COLUMNS = {"load": "load_kw", "flow": "flow_m3_s"}
WEATHER = {
    "ghi": "ghi_w_m2",
    "dni": "dni_w_m2",
    "dhi": "dhi_w_m2",
    "poa_global": "poa_w_m2",
    "temp_air": "temp_c",
    "wind_speed": "wind_m_s",
}
"""Our name for each weather column, by the name that is usual in Python libraries."""


@frozen
class WeatherFacts(Model):
    """What a DataFrame of weather cannot say for itself."""

    wind_height_m: float = parameter("Height of the anemometer", default=10.0, above=0)
    tilt_deg: float | None = parameter("Of poa_w_m2", default=None, minimum=0, maximum=90)
    azimuth_deg: float | None = parameter("Of poa_w_m2", default=None, minimum=0, maximum=360)


def as_table(data: Any) -> Table:
    try:
        frame = pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise InputError(f"it is not a table of columns of equal length ({error}).") from None
    cells = frame.astype(object).where(frame.notna(), None)
    return Table({str(name): cells[name].tolist() for name in cells})


def as_series(data: Any, kind: str, facts: Mapping[str, Any]) -> TimeSeries:
    if not isinstance(data, pd.Series | pd.DataFrame) or not isinstance(
        data.index, pd.DatetimeIndex
    ):
        raise InputError("data must be a pandas Series or DataFrame with a DatetimeIndex.")
    frame = _named(pd.DataFrame(data), kind).sort_index()
    index, offset, place = pd.DatetimeIndex(frame.index), None, Place()
    if index.tz is not None and len(index):
        standard = (index[0].utcoffset() or pd.Timedelta(0)) - (index[0].dst() or pd.Timedelta(0))
        offset = standard.total_seconds() / 3600
        index = index.tz_convert("UTC").tz_localize(None) + standard
        place = Place(utc_offset_hours=None if str(data.index.tz) == "UTC" else offset)
    gaps = index[1:] - index[:-1]
    if len(index) < 2 or gaps.min() <= pd.Timedelta(0):
        raise InputError("data needs at least two stamps, and none twice.")
    leap_day = (
        (gaps == gaps.min() + pd.Timedelta(days=1)) & (index[1:].month == 3) & (index[1:].day == 1)
    )
    if (uneven := (gaps != gaps.min()) & ~leap_day).any():
        raise InputError(f"data has a gap after {index[:-1][uneven][0]}. Resample it to one step.")
    try:
        frame = frame.set_axis(index).astype(np.float64)
    except (ValueError, TypeError):
        raise InputError("data must hold only numbers.") from None
    if (wrong := ~np.isfinite(frame.to_numpy()).all(axis=1)).any():
        raise InputError(
            f"data has {wrong.sum()} missing values, from {index[wrong][0]}. Fill them."
        )
    signed = [name for name in frame if name not in ("temp_c", "value") and frame[name].min() < 0]
    if signed:
        raise InputError(f"{signed[0]} is negative at {frame[signed[0]].idxmin()}. Correct it.")
    return TimeSeries(
        frame=frame,
        step_hours=gaps.min().total_seconds() / 3600,
        utc_offset_hours=offset,
        place=place,
        facts={"format": "pandas", **facts},
    )


def _named(frame: pd.DataFrame, kind: str) -> pd.DataFrame:
    if kind != "weather":
        if frame.shape[1] != 1:
            raise InputError(f"data has {frame.shape[1]} columns. Pass one, as a Series.")
        return frame.set_axis([COLUMNS.get(kind, "value")], axis=1)
    frame = frame.rename(columns=WEATHER)
    for name in frame:
        if name not in WEATHER.values():
            raise InputError(
                f"the column {name} is not known. {suggest(str(name), WEATHER.values())}"
            )
    return frame
