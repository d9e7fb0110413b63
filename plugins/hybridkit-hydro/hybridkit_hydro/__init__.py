"""Hydropower."""

from typing import ClassVar

import numpy as np
from attrs import frozen

import hybridkit as hk
from hybridkit import parameter

GRAVITY = 9.81
"""In m/s². As a cubic metre of water weighs a tonne, flow × head × gravity is in kW."""


@frozen
class RunOfRiver(hk.Generator):
    """A turbine on a river with no reservoir.

    It takes the flow above `reserved_flow_m3_s`, up to its rating, and stops below
    `min_load_ratio`. With `count`, units share that flow and start one by one. Two components do
    not share: each has the whole river, as plants in a cascade do.
    """

    uses_up: ClassVar[str] = "flow"

    rated_kw: float = parameter("Electrical rating of one unit", minimum=0, size=True)
    head_m: float = parameter("Net head", above=0, maximum=2000)
    efficiency: float = parameter("Water to wire", default=0.7, above=0, maximum=1)
    reserved_flow_m3_s: float = parameter("Flow that stays in the river", default=0.0, minimum=0)
    min_load_ratio: float = parameter(
        "Least output of a unit over its rating", default=0.0, minimum=0, maximum=1
    )

    def power_kw(self, site: hk.Site) -> hk.Array:
        flow = np.maximum(site.flow_m3_s - self.reserved_flow_m3_s, 0.0)
        river_kw = GRAVITY * flow * self.head_m * self.efficiency
        least_kw = self.min_load_ratio * self.rated_kw
        units = self.units
        running = np.minimum(np.floor(river_kw / least_kw), units) if least_kw > 0 else units
        return np.minimum(river_kw, running * self.rated_kw) * hk.ratio(1.0, units)


@hk.hookimpl
def hybridkit_generators() -> dict[str, type[hk.Generator]]:
    return {"hydro.run-of-river": RunOfRiver}
