"""Each strategy with stand-in components, so that no other plugin is needed."""

import numpy as np
import pandas as pd
import pytest
from attrs import frozen

import hybridkit as hk


@frozen
class Tank(hk.Storage):
    def levels_kwh(self):
        return 0.0, 10.0

    def limits_kw(self, level_kwh, now):
        return 10 - level_kwh, level_kwh

    def step(self, level_kwh, charge_kw, discharge_kw, now):
        return level_kwh + charge_kw - discharge_kw


@frozen
class Engine(hk.Dispatchable):
    def limits(self, now):
        return hk.Limits(max_kw=6.0)


@pytest.mark.filterwarnings("ignore::hybridkit.HybridkitWarning")
@pytest.mark.parametrize(
    ("dispatch", "engine_kw"),
    [
        ({"model": "load-following"}, [0, 1, 3, 3]),
        ({"model": "cycle-charging", "set_point_soc": 0.7}, [0, 6, 6, 0]),
        ({"model": "either-or"}, [0, 3, 3, 3]),
        ({"model": "hysteresis", "low_soc": 0.6, "high_soc": 0.8}, [6, 0, 6, 0]),
        ({"model": "tariff-aware", "cheap_price_per_kwh": 0, "shed_below_soc": 0.4}, [2, 3, 3, 3]),
    ],
)
def test_a_steady_load_of_three(dispatch, engine_kw):
    load = pd.Series(np.full(4, 3.0), pd.date_range("2021-01-01", periods=4, freq="h"))
    parts = {"tank": Tank(initial_soc=0.5), "engine": Engine()}
    series = hk.Study(load=load, components=parts, dispatch=dispatch).simulate().series
    assert series["engine.output_kw"].tolist() == pytest.approx(engine_kw)
    assert not series["unmet_kw"].any()
