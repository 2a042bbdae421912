"""The paper's eight panels: what each one doubts, and the policies that it compares."""

from typing import Any

from helpers.infogap.uncertainty import worse_if_higher, worse_if_lower
from helpers.inputs.errors import InputError
from helpers.inputs.scenario import Policy, Scenario

_DOUBTS = {
    "1A": {"mixing"},
    "1B": {"incursion"},
    "1C": {"reporting"},
    "1D": {"misallocation"},
    "2A": {"dispersal"},
    "2B": {"detection"},
    "2C": {"mixing", "incursion", "misallocation", "dispersal", "detection"},
    "2D": {"mixing"},
}
# The paper does not give the levels of panel 2D.
_LEVELS = {"survey": (0.0003, 0.003, 0.03), "vaccinate": (0.2, 0.5, 0.8)}


def worst_case(scenario: Scenario, panel: str, alpha: float) -> Scenario:
    """The scenario with each input that this panel doubts at its worst within horizon α."""
    if panel not in _DOUBTS:
        raise InputError(f"panel must be one of {', '.join(_DOUBTS)}, not {panel!r}.")
    doubts = _DOUBTS[panel]

    def higher(best: float) -> float:
        return worse_if_higher(best, alpha, scenario.error_model)

    vector = {x: higher(getattr(scenario.vector, x)) for x in doubts & {"mixing", "dispersal"}}
    changes: dict[str, Any] = {"vector": vector, "control": {}}
    if "incursion" in doubts:
        changes["regions"] = {
            name: {"incursion_rate": higher(region.incursion_rate)}
            for name, region in scenario.regions.items()
            if region.high_risk
        }
    if "reporting" in doubts:
        changes["control"]["reporting"] = worse_if_lower(scenario.best_reporting, alpha)
    if "misallocation" in doubts:
        changes["control"]["misallocation"] = higher(scenario.best_misallocation)
    if "detection" in doubts:
        best = scenario.control.detect_asymptomatic
        changes["control"]["detect_asymptomatic"] = worse_if_lower(best, alpha)
        changes["cattle"] = changes["sheep"] = {"asymptomatic": 1}
    return scenario.but(**changes)


def panel_policies(scenario: Scenario, panel: str) -> dict[str, Policy]:
    """The scenario's policies, except in 2D, which tries levels of effort in high-risk regions."""
    if panel != "2D":
        return dict(scenario.policies)
    high_risk = [name for name, region in scenario.regions.items() if region.high_risk]
    return {
        f"{action}_{level}": Policy(**{action: dict.fromkeys(high_risk, level)})
        for action, levels in _LEVELS.items()
        for level in levels
    }
