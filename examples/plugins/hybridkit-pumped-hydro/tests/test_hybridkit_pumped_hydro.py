import pytest

from hybridkit.testing import assert_conforms
from hybridkit_pumped_hydro import PumpedHydro


def test_a_thousand_tonnes_lifted_a_hundred_metres_hold_981_megajoules():
    plant = PumpedHydro(volume_m3=1000, head_m=100, rated_kw=50)
    assert plant.size_kwh() == pytest.approx(981 / 3.6)


def test_keeps_its_contract():
    plant = {"model": "pumped-hydro", "volume_m3": 2000, "head_m": 100, "rated_kw": 80}
    plant["cost"] = {"per": "kwh", "capital": 90}
    plant["machine_cost"] = {"per": "kw", "capital": 1800}
    assert_conforms(plant)
