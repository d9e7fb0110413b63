"""What every turbine shares: the wind at its hub, its losses and its tower."""

from collections.abc import Sequence
from typing import Literal

from attrs import asdict, frozen

import hybridkit as hk
from hybridkit import Array, parameter

_THIN_AIR_M = 1000
_LONGEST_STEP_HOURS = 3


@frozen
class TowerCost(hk.Cost):
    """The price and life of a tower."""

    per: Literal["m", "unit"] = parameter(  # type: ignore[assignment]
        "The prices are for each metre of hub height, or for one tower"
    )


@frozen
class Turbine(hk.Generator):
    """The measured wind is carried to the hub by a power law, and read off a power curve."""

    hub_height_m: float = parameter("Height of the hub", above=0, maximum=300)
    shear_exponent: float = parameter(
        "Of the power law of speed with height; 1/7 suits open land",
        default=1 / 7,
        minimum=0,
        maximum=0.6,
    )
    air_density_ratio: float | None = parameter(
        "Density of the air over that of the power curve, 1.225 kg/m³. By default 1",
        default=None,
        minimum=0.4,
        maximum=1.3,
    )
    loss_ratio: float = parameter(
        "Lost to wakes, downtime and cables", default=0.0, minimum=0, below=1, usual=(0, 0.45)
    )
    tower_cost: TowerCost | None = parameter("Price and life of its tower", default=None)
    stated_kwh_per_kw: float | None = parameter(
        "A known yearly yield for each kW of rating, to which the computed series is scaled",
        default=None,
        above=0,
        maximum=hk.HOURS_PER_YEAR,
        unit="kWh/kW",
    )

    def check(self) -> None:
        if self.stated_kwh_per_kw is not None and self.loss_ratio:
            raise hk.InputError("stated_kwh_per_kw is the yield after losses. Remove loss_ratio.")

    def power_kw(self, site: hk.Site) -> Array:
        measured = site.weather("wind_m_s")
        if site.step_hours > _LONGEST_STEP_HOURS:
            hk.warn(
                f"The wind is given as means over {site.step_hours:g} hours, which hide its gusts "
                "and calms, so a turbine's yield will be off. Give hourly weather."
            )
        rise = self.hub_height_m / site.weather_facts.get("wind_height_m", 10.0)
        at_hub = measured * rise**self.shear_exponent
        # The speed at which standard air would carry the same power.
        equivalent = at_hub * self._density_ratio(site) ** (1 / 3)
        power = self._curve_kw(equivalent) * (at_hub < self._cut_out_m_s()) * (1 - self.loss_ratio)
        if self.stated_kwh_per_kw is None:
            return power
        return power * self._scale_to(self.stated_kwh_per_kw, power)

    def _curve_kw(self, wind_m_s: Array) -> Array:
        raise NotImplementedError

    def _cut_out_m_s(self) -> float:
        raise NotImplementedError

    def _density_ratio(self, site: hk.Site) -> float:
        if self.air_density_ratio is None and site.altitude_m > _THIN_AIR_M:
            standard_atmosphere = (1 - 2.25577e-5 * site.altitude_m) ** 4.25588
            hk.warn(
                f"The site is at {site.altitude_m:,.0f} m, but a turbine's power curve is taken "
                f"as at sea level. Set its air_density_ratio, to about {standard_atmosphere:.2f}."
            )
        return self.air_density_ratio or 1.0

    def _scale_to(self, stated_kwh_per_kw: float, power_kw: Array) -> float:
        computed = hk.ratio(power_kw.mean() * hk.HOURS_PER_YEAR, self.size_kw())
        if computed == 0:
            raise hk.InputError("the wind never turns it, so stated_kwh_per_kw cannot be met.")
        scale = stated_kwh_per_kw / computed
        if not 0.8 < scale < 1.25:
            hk.warn(
                f"A turbine is stated to yield {stated_kwh_per_kw:,.0f} kWh for each kW, but this "
                f"wind gives {computed:,.0f}. The stated figure is used, so its power in every "
                f"step is {scale:.2g} times what its curve allows."
            )
        return scale

    def assets(self, totals: hk.Totals) -> Sequence[hk.Asset]:
        turbine = super().assets(totals)
        if self.tower_cost is None:
            return turbine
        towers = self.units * (self.size_kw() > 0)
        prices = asdict(self.tower_cost, recurse=False)
        prices["per"] = "unit"  # Priced by the metre, each metre is a unit.
        tower = hk.Asset(
            name="tower",
            cost=hk.Cost(**prices),
            units=towers * self.hub_height_m if self.tower_cost.per == "m" else towers,
        )
        return [*turbine, tower]
