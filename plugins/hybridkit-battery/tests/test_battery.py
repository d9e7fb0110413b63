import pytest

import hybridkit as hk
from hybridkit_battery import Battery

HALF_HOUR = hk.Step(hours=0.5, tiny_kw=0)
LOSSY = Battery(capacity_kwh=10, charge_efficiency=0.8, discharge_efficiency=0.5, charge_c_rate=0.5)


@pytest.mark.parametrize(("level", "limits"), [(2, (5, 0)), (9, (2.5, 7)), (10, (0, 8))])
def test_limits_follow_the_rate_or_the_energy(level, limits):
    assert LOSSY.limits_kw(level, HALF_HOUR) == pytest.approx(limits)


def test_losses_fall_on_the_stored_side():
    assert LOSSY.step(5, 4, 0, HALF_HOUR) == pytest.approx(6.6)
    assert LOSSY.step(5, 0, 2, HALF_HOUR) == pytest.approx(3)


def test_self_discharge_compounds_and_stops_at_the_floor():
    leaky = Battery(capacity_kwh=10, self_discharge_per_hour=0.19)
    assert leaky.step(10, 0, 0, HALF_HOUR) == pytest.approx(9)
    assert leaky.step(2.1, 0, 0, HALF_HOUR) == 2


def test_capacity_in_ampere_hours():
    assert Battery(capacity_ah=250, voltage_v=12, min_soc=0.5).levels_kwh() == (1.5, 3)


@pytest.mark.parametrize(("cycles", "life_years"), [(100, 10), (600, 5)])
def test_life_ends_by_years_or_cycles(cycles, life_years):
    cost = hk.Cost(per="kwh", lifetime_years=10, lifetime_cycles=3000)
    (cells,) = Battery(capacity_kwh=1, cost=cost).assets({"cycles": cycles})
    assert cells.wear_per_year == pytest.approx(1 / life_years)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "one of capacity_kwh"),
        ({"capacity_ah": 1}, "needs voltage_v"),
        ({"capacity_kwh": 1, "fade_ratio": 0.2}, "needs cost.lifetime"),
        ({"capacity_kwh": 1, "power_cost": hk.Cost(per="kw")}, "needs rated_kw"),
    ],
)
def test_parameters_that_do_not_fit_are_refused(keys, message):
    with pytest.raises(hk.InputError, match=message):
        Battery(**keys).check()
