"""Wind turbine models."""

import hybridkit as hk
from hybridkit_wind._curves import Cubic, Quadratic, Tabulated


@hk.hookimpl
def hybridkit_generators() -> dict[str, type[hk.Generator]]:
    return {"wind.curve": Tabulated, "wind.quadratic": Quadratic, "wind.cubic": Cubic}
