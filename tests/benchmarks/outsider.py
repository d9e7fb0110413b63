"""Times the example pumped-hydro store beside the project's battery, in the same study.

    python tests/benchmarks/outsider.py

Both get the same capacities, ratings, efficiencies and costs, so they must also agree. A battery
with no rating of its own, which has less to compute, is timed as well. A fixed start takes one pass
over the year. A cyclic start takes more for designs that fill and empty slowly.
"""

import runpy
import time
from pathlib import Path

import numpy as np

import hybridkit as hk

EXAMPLE = Path(__file__).parents[2] / "examples" / "plugins" / "hybridkit-pumped-hydro"
DESIGNS, ROUNDS, HEAD_M = 8192, 7, 120


def compare(plugin, start):
    changes = {"reservoir.model": "outsider", "reservoir.initial_soc": start}
    outsider = hk.load(EXAMPLE / "study.toml", changes)
    rng = np.random.default_rng(1)
    sizes = {v.key: rng.uniform(v.low, v.high, DESIGNS) for v in outsider.variables}
    same = dict(sizes)
    kwh_per_m3 = plugin["KWH_PER_M3_AND_M"] * HEAD_M
    same["reservoir.capacity_kwh"] = same.pop("reservoir.volume_m3") * kwh_per_m3
    battery = {
        "model": "battery",
        "capacity_kwh": 1,
        "rated_kw": 1,
        "initial_soc": start,
        "min_soc": 0,
        "charge_efficiency": 0.82,
        "discharge_efficiency": 0.86,
        "cost": {"per": "kwh", "capital": 90, "om_per_year": 1, "lifetime_years": 60},
        "power_cost": {"per": "kw", "capital": 1800, "om_per_year": 30, "lifetime_years": 30},
        "charge_c_rate": 1e6,
        "discharge_c_rate": 1e6,
    }
    plain = {key: battery[key] for key in ("model", "capacity_kwh", "initial_soc", "cost")}
    unrated = {key: column for key, column in same.items() if key != "reservoir.rated_kw"}
    cases = {
        "plain battery": (outsider.replace({"components.reservoir": plain}), unrated),
        "battery": (outsider.replace({"components.reservoir": battery}), same),
        "pumped-hydro": (outsider, sizes),
    }
    seconds, found = {name: [] for name in cases}, {}
    for _ in range(ROUNDS):
        for name, (study, designs) in cases.items():
            began = time.process_time()
            found[name] = study.evaluate(designs, ["npc", "lpsp"], threads=1)
            seconds[name].append(time.process_time() - began)
    np.testing.assert_allclose(found["pumped-hydro"], found["battery"], rtol=1e-6, atol=1e-9)
    for name, each in seconds.items():
        print(
            f"  {name}: {min(each) / DESIGNS * 1e6:.1f} µs of CPU time a design-year; "
            f"pumped-hydro takes {min(seconds['pumped-hydro']) / min(each):.2f} times that"
        )


if __name__ == "__main__":
    example = runpy.run_path(str(EXAMPLE / "hybridkit_pumped_hydro" / "__init__.py"))
    hk.register("outsider")(example["PumpedHydro"])
    for initial_soc in (0.5, "cyclic"):
        print(f"initial_soc = {initial_soc}")
        compare(example, initial_soc)
