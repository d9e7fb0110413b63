"""Optimizers that need only NumPy."""

import hybridkit as hk
from hybridkit_search._auto import Auto
from hybridkit_search._exhaustive import Exhaustive


@hk.hookimpl
def hybridkit_optimizers() -> dict[str, type[hk.Optimizer]]:
    return {"auto": Auto, "exhaustive": Exhaustive}
