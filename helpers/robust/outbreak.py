"""One replicate, day by day."""

import numpy as np
import pandas as pd

from helpers.inputs.beta import Floats
from helpers.inputs.scenario import Policy, Scenario
from helpers.robust import world
from helpers.robust.engines import policy_of
from helpers.robust.numpy_engine import Simulation


def follow(scenario: Scenario, policy: str | Policy, replicate: int, *, seed: int) -> pd.DataFrame:
    """The state each evening: one row for each year, day and region, with both counted from 1."""
    simulation = Simulation(
        world.prepare(scenario, policy_of(scenario, policy)),
        world.draw_traits(scenario, seed, range(replicate, replicate + 1)),
    )
    columns = [f"{host}_{state}" for state in "SLAIRD" for host in ("cattle", "sheep")]
    singles = ["Sv", "Ev", "Iv", "detected"]
    evenings = [
        np.concatenate(
            [getattr(simulation, name)[..., 0] for name in [*"SLAIRD", *singles]], axis=1
        )
        for _ in simulation.days()
    ]
    years, days = (range(1, last + 1) for last in (scenario.years, scenario.season_days))
    index = pd.MultiIndex.from_product([years, days, list(scenario.regions)])
    frame = pd.DataFrame(np.concatenate(evenings), index, columns + singles)
    return frame.astype({"detected": bool}).reset_index(names=["year", "day", "region"])


def reproduction_numbers(scenario: Scenario, replicates: int, *, seed: int) -> Floats:
    """R0 of an undetected outbreak among unvaccinated animals, shaped (replicates, regions)."""
    traits = world.draw_traits(scenario, seed, range(replicates))
    return world.reproduction_number(world.prepare(scenario, Policy()), traits)
