"""Diesel generator sets."""

import math

import numpy as np
from attrs import frozen

import hybridkit as hk
from hybridkit import Value, parameter


@frozen
class Diesel(hk.Dispatchable):
    """A generator set with a straight fuel curve. With `count`, sets start one by one.

    While a set runs, litres per hour = `idle_fuel_l_per_kw_hour` × rating + `fuel_l_per_kwh` ×
    output. The sets of one component share their running hours evenly, and so wear together.
    """

    rated_kw: float = parameter("Rating of one set", minimum=0, size=True)
    fuel_price: float = parameter("Price of a litre", minimum=0, unit="per l")
    min_load_ratio: float = parameter("Least output over rating", default=0.3, minimum=0, maximum=1)
    fuel_l_per_kwh: float = parameter(
        "Slope of the fuel curve", default=0.246, minimum=0, maximum=5, usual=(0, 1)
    )
    idle_fuel_l_per_kw_hour: float = parameter(
        "Intercept of the fuel curve", default=0.08145, minimum=0, maximum=2, usual=(0, 0.3)
    )
    co2_kg_per_l: float = parameter("Emitted by a litre", default=2.68, minimum=0, maximum=10)
    start_cost: float = parameter("Cost of starting one set", default=0.0, minimum=0)
    min_run_hours: float = parameter(
        "A set that starts runs at least this long",
        default=0.0,
        minimum=0,
        maximum=12,
        batched=False,
    )
    off_hours: tuple[int, ...] = parameter(
        "Hours of the day in which it may not run; 22 means 22:00 to 23:00",
        default=(),
        minimum=0,
        maximum=23,
    )

    def check(self) -> None:
        if len(self.off_hours) == 2 and abs(self.off_hours[0] - self.off_hours[1]) not in (1, 23):
            hk.warn(
                f"off_hours = {list(self.off_hours)} means those two hours, and not the span "
                "between them. For a span, list every hour."
            )

    def series(self, site: hk.Site) -> dict[str, hk.Array]:
        if not self.off_hours:
            return {}
        return {"allowed": site.daily([hour not in self.off_hours for hour in range(24)])}

    def memory(self, step_hours: float) -> dict[str, Value]:
        return dict.fromkeys(["running", *self._recent_starts(step_hours)], 0.0)

    def _recent_starts(self, step_hours: float) -> list[str]:
        """A name for each past step whose starts still bind, the latest first."""
        steps = math.ceil(self.min_run_hours / step_hours - 1e-9)
        return [f"started_{ago}" for ago in range(1, steps)]

    def limits(self, now: hk.Step) -> hk.Limits:
        available = self.rated_kw * now.series.get("allowed", 1.0)
        return hk.Limits(
            max_kw=available,
            min_kw=self.min_load_ratio * available,
            must_run=sum(now.memory[name] for name in self._recent_starts(now.hours)),
            price_per_kwh=self.fuel_price * (self.fuel_l_per_kwh + self.idle_fuel_l_per_kw_hour),
        )

    def step(self, power_kw: Value, running: Value, now: hk.Step) -> None:
        started = np.maximum(running - now.memory["running"], 0.0)
        now.tally("starts", started * (1 / now.hours))
        now.memory["running"] = running
        for name in self._recent_starts(now.hours):
            now.memory[name], started = started, now.memory[name]

    def linear(self, site: hk.Site) -> hk.LinearSource:
        litres = self.fuel_l_per_kwh + self.idle_fuel_l_per_kw_hour  # At full load, its best.
        return hk.LinearSource(
            max_kw=self.rated_kw,
            available=self.series(site).get("allowed", 1.0),
            bills_per_kwh={"fuel": self.fuel_price * litres},
            totals_per_kwh={"fuel_l": litres, "co2_kg": self.co2_kg_per_l * litres},
        )

    def derived(self, totals: hk.Totals) -> hk.Totals:
        idle = self.idle_fuel_l_per_kw_hour * self.rated_kw * totals["running_hours"]
        fuel = idle + self.fuel_l_per_kwh * totals["output_kwh"]
        return {"fuel_l": fuel, "co2_kg": self.co2_kg_per_l * fuel}

    def bills(self, totals: hk.Totals) -> hk.Totals:
        return {
            "fuel": self.fuel_price * totals["fuel_l"],
            "upkeep": self.start_cost * totals["starts"],
        }


@hk.hookimpl
def hybridkit_generators() -> dict[str, type[hk.Dispatchable]]:
    return {"diesel": Diesel}
