import numpy as np
import pytest

from helpers.presentation.repeated import paper, swiss
from helpers.repeated import domestic_pre_spf

WRONG_SIZE = {(2002, "risk_based"): 0.9516, (2002, "detection"): 0.9856, (2005, "standard"): 0.9958}


def test_verdicts():
    rng = np.random.default_rng(0)
    verdicts = paper.ledger(swiss.rebuild(rng), rng)["verdict"]
    assert set(verdicts.index[verdicts == "differs"]) == (
        {f"table2.{year}.{design}" for year, design in [*WRONG_SIZE, (2007, "risk_based")]}
        | {"standard.0.002", "rank.detection_residual", "rank.detection_undetected"}
        | {f"share.{x}.{y}" for x in ("domestic", "indirect") for y in ("mean", "low", "high")}
        | {"explore.herds_per_positive", "explore.loss_per_positive", "explore.loss_per_factor"}
        | {"explore.animals_per_herd_direct", "explore.animals_per_herd_indirect"}
        | {"explore.groups_per_herd", "explore.animal_release"}
    )
    counts = {"reproduced": 29, "differs": 20, "cannot be checked": 12}
    assert verdicts.value_counts().to_dict() == counts


@pytest.mark.parametrize(("cell", "printed"), WRONG_SIZE.items())
def test_three_cells_agree_after_a_survey_of_4650(cell, printed):
    ours = domestic_pre_spf(swiss.situation(*cell).but(previous_tested=4650))
    assert ours == pytest.approx(printed, abs=3 * (ours * (1 - ours) / 5000) ** 0.5)


def test_the_printed_herds_for_each_positive_fit_the_2006_population():
    assert 46_574 / 2402 * paper.EXPLORATION.spread_factor.mean == pytest.approx(29.5, abs=0.3)
