import pytest

import hybridkit as hk
from hybridkit_diesel import Diesel


def test_fuel_has_an_idle_part_for_each_running_hour():
    model = Diesel(rated_kw=100, fuel_price=2, fuel_l_per_kwh=0.25, idle_fuel_l_per_kw_hour=0.08)
    totals = model.derived({"running_hours": 10, "output_kwh": 600})
    assert totals == pytest.approx({"fuel_l": 230, "co2_kg": 616.4})
    assert model.bills({**totals, "starts": 3})["fuel"] == pytest.approx(460)


def test_a_start_binds_for_the_minimum_run_time_at_any_step():
    model = Diesel(rated_kw=10, fuel_price=1, min_run_hours=1)
    memory, bound, starts = model.memory(0.25), [], 0
    for _ in range(6):
        now = hk.Step(hours=0.25, tiny_kw=0, memory=memory)
        bound.append(model.limits(now).must_run)
        model.step(5, 1, now)
        starts += now.tallies["starts"] * 0.25
    assert (bound, starts) == ([0, 1, 1, 1, 0, 0], 1)
