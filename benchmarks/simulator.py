"""Time the simulator's two engines, and the paper's eight panels."""

import time

from helpers.inputs.robust import HORIZONS, PANELS
from helpers.robust import Sweep, load_scenario, simulate, worst_case

scenario = load_scenario()
simulate(scenario, "nothing", 1, seed=1)  # compile

print("Simulator: microseconds for a replicate of twenty years, on all cores")
for name, case in [("best estimates", scenario), ("1B at α = 1", worst_case(scenario, "1B", 1))]:
    for engine, replicates in [("numba", 20_000), ("numpy", 4096)]:
        start = time.perf_counter()
        simulate(case, "survey_high", replicates, seed=1, engine=engine)
        print(f"{name:>15}, {engine}: {1e6 * (time.perf_counter() - start) / replicates:,.0f}")

start, sweep = time.perf_counter(), Sweep(10_000, seed=1)
for panel in PANELS:
    sweep.panel(scenario, panel, HORIZONS)
print(f"The eight panels at 10,000 replicates: {time.perf_counter() - start:.0f} s")
