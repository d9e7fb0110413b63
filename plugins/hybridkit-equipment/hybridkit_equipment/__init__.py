"""Converters and cost-only items."""

from attrs import frozen

import hybridkit as hk
from hybridkit import parameter


@frozen
class Converter(hk.Link):
    """An inverter and rectifier between the DC bus and the AC bus, rated on its AC side."""

    rated_kw: float = parameter("Most that it delivers to AC", minimum=0, size=True)
    to_ac_efficiency: float = parameter("As an inverter", default=0.96, above=0, maximum=1)
    to_dc_efficiency: float = parameter("As a rectifier", default=0.95, above=0, maximum=1)
    to_dc_ratio: float = parameter(
        "Most that it draws from AC, over its rating", default=1.0, minimum=0, maximum=2
    )

    def conversion(self) -> hk.Conversion:
        return hk.Conversion(
            to_ac_kw=self.rated_kw,
            to_dc_kw=self.rated_kw * self.to_dc_ratio,
            to_ac_efficiency=self.to_ac_efficiency,
            to_dc_efficiency=self.to_dc_efficiency,
        )


@frozen
class Item(hk.Component):
    """A cost with no power, such as a building, a controller or the distribution network."""

    rated_kw: float | None = parameter(
        'Its size, for cost.per = "kw"', default=None, minimum=0, size=True
    )


@hk.hookimpl
def hybridkit_equipment() -> dict[str, type[hk.Component]]:
    return {"converter": Converter, "item": Item}
