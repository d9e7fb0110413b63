"""Readers of weather, load and flow files, and series from monthly means."""

import hybridkit as hk
from hybridkit_data._base import Plain


@hk.hookimpl
def hybridkit_readers() -> dict[str, type[hk.Reader]]:
    return {"table": Plain}
