"""Daily river flow from monthly means."""

from collections.abc import Sequence

import pandas as pd

from hybridkit import Array, TimeSeries
from hybridkit_data._synthesis.chance import factors, persistent, stream, with_means
from hybridkit_data._synthesis.year import days_of

_DAILY_CORRELATION = 0.85


def flow_from_months(means: Array, months: Sequence[int], noise: float, seed: int) -> TimeSeries:
    days, month = days_of(months)
    shape = factors(persistent(stream(seed, "flow"), len(days), _DAILY_CORRELATION), noise)
    return TimeSeries(
        frame=pd.DataFrame({"flow_m3_s": with_means(shape, month, means)}, days),
        step_hours=24.0,
        typical=True,
        synthetic=True,
        facts={"format": "monthly means"},
    )
