"""Sets measured irradiance against the sun, which shows up wrong clocks, sites and units."""

import numpy as np
import pandas as pd

from hybridkit import Array
from hybridkit_data._source import Source
from hybridkit_data._weather.sun import Sun

_CLOCK_ADVICE = "Check `time_zone`, `stamps`, and the site's longitude and utc_offset_hours."


def is_night(sun: Sun, step_hours: float) -> np.ndarray:
    """Whether the sun is well below the horizon for the whole of each step."""
    return sun.zenith > 93 + 15 * step_hours / 2


def check_clock(
    source: Source,
    light: Array,
    sun: Sun,
    index: pd.DatetimeIndex,
    step_hours: float,
    *,
    flat: bool,
) -> None:
    dark = is_night(sun, step_hours) & (light > 20)
    if dark.any():
        source.warn(
            f"the sun shines at night in {dark.sum():,} steps, the first at "
            f"{index[dark.argmax()]:%Y-%m-%d %H:%M}. {_CLOCK_ADVICE}"
        )
    elif flat and len(light) * step_hours >= 28 * 24 and light.any() and sun.cosine.any():
        turn = np.exp(2j * np.pi * (index.hour + index.minute / 60).to_numpy() / 24)
        late = np.angle((light @ turn) / (sun.horizontal_w_m2 @ turn)) * 24 / (2 * np.pi)
        if abs(late) > 0.7:
            source.warn(
                f"its sunshine comes {abs(late):.1f} hours {'later' if late > 0 else 'earlier'} in "
                f"the day than the sun does. {_CLOCK_ADVICE}"
            )


def check_amount(source: Source, ghi: Array, sun: Sun, step_hours: float) -> None:
    above = sun.horizontal_w_m2.mean()
    if above < 30:
        return
    clearness = ghi.mean() / above
    low = 0.15 if len(ghi) * step_hours >= 28 * 24 else 0.01
    if not low < clearness < 0.9:
        source.warn(
            f"its irradiance is {clearness:.1%} of that above the atmosphere, where 25% to 75% is "
            "usual. Check `irradiance_unit` and the site's latitude."
        )
