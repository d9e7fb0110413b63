"""How one design fares over the scenarios of a study."""

from collections.abc import Iterator, Mapping
from typing import Any

from hybridkit_report import _palette as palette
from hybridkit_report import _plot as plot
from hybridkit_report import _wording as wording
from hybridkit_report._blocks import Block, Chart, Section, Table, Text
from hybridkit_report._view import View

_COLUMNS = {"mean": "Mean", "min": "Lowest", "p50": "P50", "p90": "P90", "max": "Highest"}


def section(view: View) -> Section | None:
    if not (scenarios := view.scenarios):
        return None
    spread, units = scenarios["spread"], view.units
    names = [name for name in view.key_metrics if name in spread]
    rows = [[units.title(n), *(units.figure(n, spread[n][k]) for k in _COLUMNS)] for n in names]
    kept = sum(case["limits_hold"] for case in scenarios["cases"])
    table = Table(
        name="scenarios",
        title=f"Over {len(scenarios['cases']):,} scenarios",
        heads=["", *_COLUMNS.values()],
        rows=rows,
        note="P90 is the value that 90% of the scenarios, by weight, do not exceed. "
        f"The design keeps to every limit in {kept:,} of them.",
    )
    return Section(
        "uncertainty", "Uncertainty", [table, *_price(view, scenarios), *_chart(view, scenarios)]
    )


def _price(view: View, scenarios: Mapping[str, Any]) -> Iterator[Block]:
    if not (price := scenarios["price_of_robustness"]):
        return
    other, metric = scenarios["without_scenarios"], price["metric"]
    broken = [wording.label(limit["metric"]) for limit in other["limits"] if not limit["holds"]]
    fails = f" Under the scenarios, it breaks the limit on: {'; '.join(broken)}." if broken else ""
    mean, written = (view.units.text(metric, price[key]) for key in ("mean", "as_written"))
    yield Text(
        f"Sized without the scenarios, the design would be {view.describe(other['design'])}."
        f"{fails} The price of robustness, in {wording.in_sentence(wording.label(metric))}, is "
        f"{mean} on the mean, and {written} if all turns out as written."
    )


def _chart(view: View, scenarios: Mapping[str, Any]) -> Iterator[Chart]:
    if not (cost := view.cost_model) or "lpsp" not in view.metrics:
        return
    traces = []
    for name, holds, colour, symbol in (
        ("Keeps to the limits", True, palette.ACCENT, "circle"),
        ("Breaks a limit", False, palette.UNMET, "x"),
    ):
        if cases := [case for case in scenarios["cases"] if case["limits_hold"] == holds]:
            x, y = ([view.units.scaled(m, c["metrics"][m]) for c in cases] for m in ("lpsp", cost))
            labels = [plot.safe(case["name"]) for case in cases]
            traces.append(plot.dots(name, x, y, colour, {"symbol": symbol}, hovertext=labels))
    across, up = (plot.axis(view.units.title(metric)) for metric in ("lpsp", cost))
    figure = plot.figure(traces, across, up, showlegend=True)
    yield Chart(name="scenarios", title="Each scenario", figure=figure, wide=True)
