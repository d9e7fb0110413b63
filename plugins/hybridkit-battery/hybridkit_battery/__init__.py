"""Battery storage."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from attrs import evolve, frozen

import hybridkit as hk
from hybridkit import Value, parameter


@frozen
class Battery(hk.Storage):
    """An energy reservoir with losses each way, rate limits and a minimum charge.

    Charging stores power × `charge_efficiency`, and discharging draws power ÷
    `discharge_efficiency`. Self-discharge comes first in each step, and stops at `min_soc`.
    """

    capacity_kwh: float | None = parameter("Capacity when new", default=None, minimum=0, size=True)
    capacity_ah: float | None = parameter(
        "The same in ampere-hours, with voltage_v", default=None, minimum=0, size=True
    )
    charge_efficiency: float = parameter(
        "Stored over taken", default=0.95, above=0, maximum=1, usual=(0.5, 1)
    )
    discharge_efficiency: float = parameter(
        "Given over drawn", default=0.95, above=0, maximum=1, usual=(0.5, 1)
    )
    min_soc: float = parameter(
        "Lowest state of charge", default=0.2, minimum=0, below=1, usual=(0, 0.6)
    )
    self_discharge_per_hour: float = parameter(
        "Share of the charge lost in an hour", default=0.0, minimum=0, below=1, usual=(0, 0.005)
    )
    charge_c_rate: float = parameter("Charge limit over capacity", default=1.0, above=0, unit="1/h")
    discharge_c_rate: float = parameter(
        "Discharge limit over capacity", default=1.0, above=0, unit="1/h"
    )
    rated_kw: float | None = parameter(
        "A further limit on power either way, sized apart", default=None, minimum=0, size=True
    )
    power_cost: hk.Cost | None = parameter("Price and life of rated_kw", default=None)
    fade_ratio: float | None = parameter(
        "Share of capacity lost, evenly, by the end of its life", default=None, minimum=0, below=1
    )

    def check(self) -> None:
        if (self.capacity_kwh is None) == (self.capacity_ah is None):
            raise hk.InputError("give one of capacity_kwh and capacity_ah.")
        if self.capacity_ah is not None and self.voltage_v is None:
            raise hk.InputError("capacity_ah needs voltage_v.")
        if not isinstance(self.initial_soc, str) and self.initial_soc < self.min_soc:
            raise hk.InputError(
                f"initial_soc is {self.initial_soc:g}, below min_soc, {self.min_soc:g}. Raise it."
            )
        if self.power_cost is not None and self.rated_kw is None:
            raise hk.InputError("power_cost needs rated_kw.")
        lives = self.cost and (self.cost.lifetime_years or self.cost.lifetime_cycles)
        if self.fade_ratio is not None and not lives:
            raise hk.InputError("fade_ratio needs cost.lifetime_years or cost.lifetime_cycles.")

    def size_kwh(self) -> Value:
        ampere_hours: Value = self.capacity_ah
        return self.capacity_kwh if ampere_hours is None else ampere_hours * self.voltage_v / 1000

    def levels_kwh(self) -> tuple[Value, Value]:
        return self.min_soc * self.size_kwh(), self.size_kwh()

    def limits_kw(self, level_kwh: Value, now: hk.Step) -> tuple[Value, Value]:
        floor, top = self.levels_kwh()
        level = self._retained(level_kwh, now)
        charge, discharge = self.charge_c_rate * top, self.discharge_c_rate * top
        if self.rated_kw is not None:
            charge, discharge = (np.minimum(kw, self.rated_kw) for kw in (charge, discharge))
        return (
            np.minimum(charge, (top - level) * hk.ratio(1.0, self.charge_efficiency * now.hours)),
            np.minimum(discharge, (level - floor) * (self.discharge_efficiency / now.hours)),
        )

    def step(self, level_kwh: Value, charge_kw: Value, discharge_kw: Value, now: hk.Step) -> Value:
        stored = charge_kw * (self.charge_efficiency * now.hours)
        drawn = discharge_kw * hk.ratio(now.hours, self.discharge_efficiency)
        return np.clip(self._retained(level_kwh, now) - drawn + stored, *self.levels_kwh())

    def _retained(self, level_kwh: Value, now: hk.Step) -> Value:
        if isinstance(self.self_discharge_per_hour, float) and not self.self_discharge_per_hour:
            return level_kwh
        kept = (1 - self.self_discharge_per_hour) ** now.hours
        return np.maximum(level_kwh * kept, self.levels_kwh()[0])

    def linear(self) -> hk.LinearStore:
        rating = [] if self.rated_kw is None else [self.rated_kw]
        return hk.LinearStore(
            charge_kw=[self.charge_c_rate * self.size_kwh(), *rating],
            discharge_kw=[self.discharge_c_rate * self.size_kwh(), *rating],
            charge_efficiency=self.charge_efficiency,
            discharge_efficiency=self.discharge_efficiency,
            kept_per_hour=1 - self.self_discharge_per_hour,
        )

    def assets(self, totals: hk.Totals) -> Sequence[hk.Asset]:
        cells = list(super().assets(totals))
        if self.power_cost is None:
            return cells
        units = self.units * (self.size_kwh() > 0)
        return [*cells, hk.Asset(name="power", cost=self.power_cost, units=units, kw=self.rated_kw)]

    def aged(self, life_used: Value) -> Self:
        if self.fade_ratio is None:
            return self
        left = self.size_kwh() * (1 - self.fade_ratio * life_used)
        return evolve(self, capacity_kwh=left, capacity_ah=None)


@hk.hookimpl
def hybridkit_storage() -> dict[str, type[hk.Storage]]:
    return {"battery": Battery}
