"""Time and memory of sizing many sites, each with its own weather file and load file.

    python tests/benchmarks/sites.py [SITES] [OPTION OF hybridkit sweep...]

A site has PV, wind, a battery and a diesel generator, and an hourly year. The sweep is run as a
user would run it, with every case stored and the reports written: for a tenth of the sites, then
for all of them, and then again to resume. Needs psutil.
"""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import hybridkit as hk

STUDY = Path(__file__).parents[2] / "examples" / "sweeps" / "villages.toml"


def write_sites(folder, count):
    """Each site is the example's first village on other days, a little brighter or windier."""
    site = hk.load(STUDY).site
    random, rows = np.random.default_rng(0), []
    times = pd.DatetimeIndex(site.times, name="time").strftime("%Y-%m-%d %H:%M")
    for number in range(count):
        shift = 24 * int(random.integers(-20, 20))
        weather = {
            "ghi (W/m2)": np.roll(site.weather("ghi_w_m2"), shift) * random.uniform(0.8, 1),
            "temp (C)": np.roll(site.weather("temp_c"), shift) + random.uniform(-5, 5),
            "wind_10m (m/s)": np.roll(site.weather("wind_m_s"), shift) * random.uniform(0.7, 1.5),
        }
        load = site.load_kw * random.uniform(0.5, 1.5) * random.uniform(0.8, 1.2, len(times))
        for kind, columns in (("weather", weather), ("load", {"load_kw": load})):
            pd.DataFrame(columns, times).round(2).to_csv(folder / f"{kind}-{number}.csv")
        files = {
            f"{kind}.file": str(folder / f"{kind}-{number}.csv") for kind in ("weather", "load")
        }
        rows.append({"name": f"Site {number}", **files})
    return pd.DataFrame(rows)


def measure(arguments):
    """Seconds, CPU seconds, and the peak MB of the sweep's own process and of any worker."""
    start, cpu, peak = time.perf_counter(), {}, {}
    with psutil.Popen(
        [sys.executable, "-m", "hybridkit", *arguments], stdout=subprocess.DEVNULL
    ) as run:
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                for process in (run, *run.children()):
                    cpu[process.pid] = sum(process.cpu_times()[:2])
                    peak[process.pid] = max(peak.get(process.pid, 0), process.memory_info().rss)
            time.sleep(0.1)
    if run.returncode:
        sys.exit("The sweep failed.")
    own = peak.pop(run.pid)
    return time.perf_counter() - start, sum(cpu.values()), own / 1e6, max([0, *peak.values()]) / 1e6


def main(count=1000, *options):
    warnings.simplefilter("ignore")
    count = int(count)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sites = write_sites(folder, count)
        print("| Run | Sites | Seconds | CPU seconds | CPU ms a site | Sweep, MB | Worker, MB |")
        print("|---|---|---|---|---|---|---|")
        for run, size in (("fresh", max(count // 10, 2)), ("fresh", count), ("resumed", count)):
            sites[:size].to_csv(folder / "sites.csv", index=False)
            out = folder / f"out-{size}"
            arguments = ["sweep", STUDY, "--set", "weather={}", "--set", "load={}", "--out", out]
            seconds, cpu, own, worker = measure(
                [*map(str, arguments), "--cases", str(folder / "sites.csv"), *options]
            )
            print(
                f"| {run} | {size:,} | {seconds:.1f} | {cpu:.1f} | {1000 * cpu / size:.0f} "
                f"| {own:.0f} | {worker:.0f} |"
            )
        table = pd.read_csv(out / "cases.csv")
        stored = sum(path.stat().st_size for path in (out / "store").rglob("*.json"))
        print(json.dumps(table["status"].value_counts().to_dict()), end=", ")
        print(
            f"{table['evaluations'].mean():,.0f} designs and {stored / count / 1e3:.1f} kB a site"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
