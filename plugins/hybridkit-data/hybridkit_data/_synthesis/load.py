"""Scales a load to a stated energy, and varies it at random."""

import calendar

import numpy as np
import pandas as pd
from attrs import evolve

from hybridkit import InputError, TimeSeries
from hybridkit_data._settings import LoadSettings
from hybridkit_data._synthesis.chance import factors, group_means, stream, with_means


def adjust_load(series: TimeSeries, settings: LoadSettings) -> TimeSeries:
    noisy = bool(settings.daily_noise or settings.step_noise)
    if settings.daily_kwh is None and not noisy:
        return series
    index = pd.DatetimeIndex(series.frame.index)
    load = series.frame["load_kw"].to_numpy()
    month = index.month.to_numpy(np.int64) - 1
    if settings.daily_kwh is not None:
        monthly = isinstance(settings.daily_kwh, tuple)
        group = month if monthly else np.zeros_like(month)
        wanted = np.atleast_1d(np.array(settings.daily_kwh, float))[: group.max() + 1] / 24
        stuck = ((group_means(load, group) == 0) & (wanted > 0))[group]
        if stuck.any():
            when = f"in {calendar.month_name[month[stuck][0] + 1]}" if monthly else "throughout"
            raise InputError(f"the load is zero {when}, so it cannot be scaled to daily_kwh.")
        load = with_means(load, group, wanted)
    if noisy:
        day = pd.factorize(index.normalize())[0]
        by_day = stream(settings.seed, "load days").standard_normal(day[-1] + 1)[day]
        by_step = stream(settings.seed, "load steps").standard_normal(len(load))
        varied = (
            load * factors(by_day, settings.daily_noise) * factors(by_step, settings.step_noise)
        )
        load = with_means(varied, month, group_means(load, month))
    frame = pd.DataFrame({"load_kw": load}, index)
    return evolve(series, frame=frame, synthetic=series.synthetic or noisy)
