"""These tests also need hybridkit-battery, hybridkit-diesel and hybridkit-dispatch."""

import numpy as np
import pandas as pd
import pytest

import hybridkit as hk
from hybridkit.testing import assert_conforms


def test_keeps_its_contract():
    assert_conforms("look-ahead")


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize(("strategy", "unmet_kwh"), [("load-following", 40), ("look-ahead", 0)])
def test_a_small_set_carries_the_evening_peak_only_with_foresight(strategy, unmet_kwh, minutes):
    """The bus must give 20 kW, and 70 kW for two hours a day. The set gives 50 kW."""
    times = pd.date_range("2021-01-01", periods=8760, freq="h")
    load = pd.Series(np.where(times.hour.isin([18, 19]), 35.0, 10.0), times)
    study = hk.Study(
        step_minutes=minutes,
        load={"data": load, "inverter_efficiency": 0.5},
        components={
            "battery": {"model": "battery", "capacity_kwh": 100, "initial_soc": 0.2},
            "set": {"model": "diesel", "rated_kw": 50, "min_load_ratio": 0, "fuel_price": 1},
        },
        dispatch={"model": strategy},
    )
    at_the_bus = study.simulate().series["unmet_kw"].mean() * 24 / 0.5
    assert at_the_bus == pytest.approx(unmet_kwh)
