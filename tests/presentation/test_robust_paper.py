from helpers.presentation.robust import paper, tables
from helpers.robust import Sweep
from helpers.robust.claims import judge_claims


def test_verdicts_on_the_printed_numbers(england, rng):
    sweep = Sweep(10_000, 1)
    curves = tables.curves({panel: sweep.panel(england, panel, [0]) for panel in ("1A", "1C")})
    ledger = paper.ledger(england, curves, judge_claims(Sweep(5, 1), england, rng))
    groups = {verdict: set(rows.index) for verdict, rows in ledger.groupby("verdict")}
    assert groups["reproduced"] == {"inspection", "insecticide"}
    assert groups["cannot be checked"] == {"exports", "share"}
    assert (len(groups["differs"]), len(groups["too close to call"]), len(groups)) == (9, 10, 4)


def test_the_swapped_inputs_match_each_others_printed_values(england):
    assert round(63_000 / 365 / england.regions["low"].cattle, 7) == england.cattle.movement
    assert round(113_000 / 365 / england.regions["low"].sheep, 7) == england.sheep.movement
    assert round(4 / 3650, 6) == england.regions["high"].incursion_rate
