"""Yearly energy, fuel and emissions."""

from typing import ClassVar

import numpy as np
from attrs import frozen

import hybridkit as hk
from hybridkit import Value
from hybridkit_objectives._reliability import Share


@frozen
class _Energy(hk.Metric):
    unit: ClassVar[str] = "kWh/year"
    key: ClassVar[str]

    def value(self, outcome: hk.Outcome) -> Value:
        return outcome.energy[self.key]


@frozen
class Load(_Energy):
    """Energy demanded."""

    key = "load_kwh"


@frozen
class Unmet(_Energy):
    """Energy demanded and not served."""

    key = "unmet_kwh"
    linear_floor: ClassVar[bool] = True

    def floor(self, least: hk.Outcome) -> Value:
        return self.value(least)


@frozen
class Excess(_Energy):
    """Energy curtailed or dumped."""

    key = "excess_kwh"


@frozen
class ExcessRatio(Share):
    """Energy curtailed or dumped ÷ energy generated or imported."""

    def value(self, outcome: hk.Outcome) -> Value:
        return hk.ratio(outcome.energy["excess_kwh"], outcome.total("output_kwh"))


@frozen
class RenewableFraction(Share):
    """1 − the output of dispatchables ÷ the energy served and exported; 0 if none is."""

    def value(self, outcome: hk.Outcome) -> Value:
        energy = outcome.energy
        dispatched = outcome.total("output_kwh") - energy["renewable_kwh"]
        used = energy["load_kwh"] - energy["unmet_kwh"] + outcome.total("absorbed_kwh")
        share = np.clip(1 - hk.ratio(dispatched, used), 0.0, 1.0)
        return np.where(
            (used > 1e-9 * energy["load_kwh"]) & (energy["renewable_kwh"] > 0), share, 0.0
        )


@frozen
class Fuel(hk.Metric):
    """Fuel burnt."""

    unit: ClassVar[str] = "l/year"
    linear_floor: ClassVar[bool] = True

    def value(self, outcome: hk.Outcome) -> Value:
        return outcome.total("fuel_l")

    def floor(self, least: hk.Outcome) -> Value:
        return self.value(least)


@frozen
class Emissions(hk.Metric):
    """Carbon dioxide from fuel and imports. Making the equipment is not counted."""

    unit: ClassVar[str] = "kg/year"
    linear_floor: ClassVar[bool] = True

    def value(self, outcome: hk.Outcome) -> Value:
        return outcome.total("co2_kg")

    def floor(self, least: hk.Outcome) -> Value:
        return self.value(least)
