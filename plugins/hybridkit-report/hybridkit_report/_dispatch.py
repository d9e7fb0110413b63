"""The chart of power and charge in time, which opens on the hardest week."""

from typing import Any

import numpy as np
import pandas as pd

from hybridkit_report import _palette as palette
from hybridkit_report import _plot as plot
from hybridkit_report import _wording as wording
from hybridkit_report._blocks import Chart
from hybridkit_report._view import View

_MOST_STEPS = 20_000
"""More than this make a browser slow."""
_WEEK = pd.Timedelta(days=7)
_STAMP = "%Y-%m-%d %H:%M:%S"


def hardest_week(view: View) -> tuple[pd.Timestamp, str]:
    """Its first day, and what makes it the hardest."""
    series = view.series
    sources = [f"{name}.output_kw" for name in view.with_role("dispatchable")]
    levels = series[[f"{name}.level_kwh" for name in view.stores]].sum(axis=1)
    hardships = {
        "the most load not served": series["unmet_kw"],
        "the most output from dispatchable sources": series[sources].sum(axis=1),
        "the least energy in store": levels.max() - levels,
        "the highest load": series["load_kw"],
    }
    why = next((why for why, values in hardships.items() if values.max() > 0), "the highest load")
    daily = hardships[why].groupby(pd.DatetimeIndex(series.index).normalize()).sum()
    weekly = np.convolve(daily, np.ones(min(7, len(daily))), "valid")
    return daily.index[int(weekly.argmax())], why


def rounded(values: Any) -> Any:
    """To five figures of the largest, which keeps the page small."""
    array = np.asarray(values, dtype=float)
    largest = np.nanmax(np.abs(array), initial=0.0)
    return array.round(4 - int(np.floor(np.log10(largest)))) + 0.0 if largest else array


def chart(view: View) -> Chart:
    step = pd.Timedelta(hours=view.step_hours).round("s")
    begin, end = view.series.index[0], view.series.index[-1] + step
    day, why = hardest_week(view)
    week = (max(day, begin), min(day + _WEEK, end))
    frame, thinned = _thinned(view, *week)
    # A last row closes the last step. Levels are those at the end of a step.
    times = pd.DatetimeIndex([*frame.index, end])
    frame = frame.iloc[[*range(len(frame)), -1]]
    traces = [
        plot.line(
            flow.name,
            None,
            rounded(flow.sign * frame[flow.column]),
            flow.colour,
            {"width": 0, "shape": "hv"},
            stackgroup=str(flow.sign),
            fillcolor=flow.colour,
        )
        for flow in view.flows
    ]
    load = rounded(frame["load_kw"])
    width = 1.4 if view.step_hours > 0.2 else 0.3  # Short steps would make it a band.
    traces.append(plot.line("Load", None, load, palette.INK, {"width": width, "shape": "hv"}))
    traces = [trace | _placed(times) for trace in traces]
    for name in (stores := view.stores):
        soc = rounded(100 * frame[f"{name}.soc"].iloc[:-1])
        trace = plot.line(f"{name} level", None, soc, view.colours[name], {"width": 1.6})
        traces.append(trace | _placed(times[1:]) | {"yaxis": "y2"})
    spans = {"Hardest week": week, "Everything": (begin, end)}
    stamps = {name: [time.strftime(_STAMP) for time in span] for name, span in spans.items()}
    time_axis = plot.axis("Local standard time", type="date", range=stamps["Hardest week"])
    time_axis |= {"hoverformat": "%a %-d %b, %H:%M", "anchor": "y2" if stores else "y"}
    power = plot.axis("Power (kW)", domain=[0.27 if stores else 0, 1], fixedrange=True)
    charge = plot.axis("Level (%)", domain=[0, 0.21], range=[-3, 103], dtick=50, fixedrange=True)
    figure = plot.figure(traces, time_axis, power, height=500 if stores else 400)
    figure["layout"] |= {"hovermode": "x unified", "hoversubplots": "axis", "showlegend": True}
    figure["layout"] |= {"yaxis2": charge} if stores else {}
    return Chart(
        name="dispatch",
        title="Dispatch",
        figure=figure,
        wide=True,
        spans=stamps,
        note=f"The hardest week, from {day.day} {day:%B}, has {why}. Supply is above zero; "
        f"charging, exports and excess are below.{thinned}",
    )


def _thinned(view: View, start: pd.Timestamp, end: pd.Timestamp) -> tuple[pd.DataFrame, str]:
    """The series with means in place of steps, outside one week, if it is too long to draw."""
    series = view.series
    if len(series) <= _MOST_STEPS:
        return series, ""
    span = len(series) * view.step_hours
    hours = next((h for h in (1, 2, 3, 6, 12) if span / h <= _MOST_STEPS), 24)
    times = pd.DatetimeIndex(series.index)
    groups = series.groupby(times.where((times >= start) & (times < end), times.floor(f"{hours}h")))
    frame = groups.mean()
    levels = [f"{name}.soc" for name in view.stores]
    frame[levels] = groups[levels].last()
    minutes = wording.number(60 * view.step_hours)
    return frame, (
        f" That week shows every {minutes}-minute step. The rest shows {hours}-hour means, which "
        "hide short peaks; series.csv has every step."
    )


def _placed(times: pd.DatetimeIndex) -> dict[str, Any]:
    """Times as text, since Plotly reads numbers in the zone of the browser."""
    steps = np.unique(np.diff(times))
    if len(steps) == 1:
        return {"x0": times[0].strftime(_STAMP), "dx": float(steps[0] / np.timedelta64(1, "ms"))}
    return {"x": times.strftime(_STAMP if times.second.any() else "%Y-%m-%d %H:%M").tolist()}
