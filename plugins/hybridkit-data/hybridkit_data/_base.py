"""Readers of clean CSV files, TMY3 years and typed daily profiles."""

import io
from functools import lru_cache

import numpy as np
from attrs import frozen

import hybridkit as hk


@lru_cache(maxsize=8)
def _csv(content, skip=0):
    import pandas as pd

    return pd.read_csv(
        io.BytesIO(content), skiprows=skip, comment="#", float_precision="round_trip"
    )


def _typical(columns, **more):
    import pandas as pd

    index = pd.date_range("2001-01-01", periods=8760, freq="h")
    return hk.TimeSeries(frame=pd.DataFrame(columns, index), step_hours=1.0, typical=True, **more)


@frozen
class Plain(hk.Reader):
    """A stamped table, or a typed daily profile."""

    file: str | None = hk.parameter("The file", default=None)
    column: str | None = hk.parameter("The column", default=None)
    unit: str | None = hk.parameter("Its unit", default=None)
    year: int | None = hk.parameter("The year to use", default=None)
    profile_kw: tuple[float, ...] | None = hk.parameter("A day's load", default=None, minimum=0)
    daily: tuple[float, ...] | None = hk.parameter("A day's values", default=None)

    @classmethod
    def claim(cls, table, request):
        return int(request.kind in ("load", "series", "flow", "curve", "table", "weather"))

    def read(self, request):
        import pandas as pd

        name = {"load": "load_kw", "flow": "flow_m3_s"}.get(request.kind, "value")
        if day := self.profile_kw or self.daily:
            return _typical({name: np.tile(np.array(day, float), 365)})
        content = request.read_file(self.file)
        if request.kind == "weather":
            zone, latitude, longitude, altitude = map(
                float, content.split(b"\n")[0].split(b",")[3:7]
            )
            table = _csv(content, 1)
            names = {
                "ghi_w_m2": "GHI (W/m^2)",
                "dni_w_m2": "DNI (W/m^2)",
                "dhi_w_m2": "DHI (W/m^2)",
                "temp_c": "Dry-bulb (C)",
                "wind_m_s": "Wspd (m/s)",
            }
            return _typical(
                {ours: table[theirs].to_numpy(float) for ours, theirs in names.items()},
                place=hk.Place(
                    latitude=latitude,
                    longitude=longitude,
                    altitude_m=altitude,
                    utc_offset_hours=zone,
                ),
                facts={"format": "TMY3", "wind_height_m": 10.0},
            )
        table = _csv(content)
        if request.kind == "curve":
            return hk.Table(
                {"wind_m_s": table.iloc[:, 0].tolist(), "power_kw": table.iloc[:, 1].tolist()}
            )
        if request.kind == "table":
            return hk.Table(table.to_dict("list"))
        column = self.column or table.columns[1]
        if column not in table:
            raise hk.InputError(
                f"{self.file} has no column {column}. {hk.suggest(column, table.columns)}"
            )
        stamps = table.iloc[:, 0]
        index = pd.DatetimeIndex(pd.to_datetime(stamps, dayfirst="." in stamps[0]))
        frame = pd.DataFrame({name: table[column].to_numpy(float)}, index)
        if self.year:
            frame = frame[index.year == self.year]
        return hk.TimeSeries(frame=frame, step_hours=(index[1] - index[0]).total_seconds() / 3600)
