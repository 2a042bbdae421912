"""Many runs of the simulator on shared random numbers, with none done twice."""

from collections.abc import Callable, Sequence
from typing import Any

from helpers.infogap.curves import Curves, cost_curves
from helpers.inputs.beta import Floats
from helpers.inputs.scenario import Policy, Scenario
from helpers.robust.engines import simulate
from helpers.robust.panels import panel_policies, worst_case
from helpers.robust.world import prepare

# These act, if at all, only through the regions' records.
_NOT_PART_OF_A_RUN: Any = {"control": {"misallocation"}, "policies": True, "error_model": True}


class Sweep:
    """Many runs of the simulator on shared random numbers, with none done twice.

    Every run has the same `replicates` and `seed`, so that comparisons are paired. `progress`, if
    given, is called after each new run with the number of runs so far.

    If nothing is done, how often does one season cost more than £10 million?

    >>> from helpers.robust import Policy, load_scenario
    >>> losses = Sweep(replicates=4000, seed=1).losses(load_scenario().but(years=1), Policy())
    >>> round(float((losses > 10e6).mean()), 2)
    0.02
    """

    def __init__(
        self, replicates: int, seed: int, progress: Callable[[int], None] | None = None
    ) -> None:
        self._replicates, self._seed, self._progress = replicates, seed, progress
        self._done: dict[tuple[str, bytes], Floats] = {}

    def losses(self, scenario: Scenario, policy: Policy) -> Floats:
        """The total discounted cost of each replicate, in pounds. Give a `Policy`, not its name."""
        regions = prepare(scenario, policy).regions
        key = scenario.model_dump_json(exclude=_NOT_PART_OF_A_RUN), regions.tobytes()
        if key not in self._done:
            costs = simulate(scenario, policy, self._replicates, seed=self._seed)
            self._done[key] = costs.sum(axis=1).to_numpy()
            if self._progress:
                self._progress(len(self._done))
        return self._done[key]

    def panel(self, scenario: Scenario, panel: str, horizons: Sequence[float]) -> Curves:
        """The `Curves` of one of the paper's panels, named as in `worst_case`, at rising horizons.

        It compares the scenario's policies, except in "2D", which tries levels of effort in
        high-risk regions.
        """
        policies = panel_policies(scenario, panel)
        return cost_curves(
            lambda worst, name: self.losses(worst, policies[name]),
            lambda alpha: worst_case(scenario, panel, alpha),
            list(policies),
            horizons,
        )
