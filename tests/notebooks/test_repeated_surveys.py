import pytest
from scipy import stats

PAPER_ONLY = ["Rebuilds", "We reproduce", "cells agree", "We join it"]


def test_the_defaults_plan_the_2006_survey(analyse):
    results, text = analyse(seed=5)
    assert results["pre_spf"] == pytest.approx(0.583, abs=0.004)
    needed = (0.99 - results["pre_spf"]) / (1 - results["pre_spf"])
    assert results["required_confidence"] == pytest.approx(needed)
    low, high = results["sample_size_interval"]
    assert 1815 < low < results["sample_size"] < high < 1845
    assert {"ledger.csv", "swiss_sizes.csv", "tornado.png"} <= set(results["files"])
    assert "14 of the 18 cells agree" in text


def test_a_closed_country_without_spread(analyse):
    results, text = analyse(
        herds=8000,
        previous_tested=3000,
        previous_positive=0,
        threshold="2e-3",
        spread_factor="[1, 1, 1]",
        direct_imports=0,
        indirect_imports=0,
    )
    assert results["pre_spf"] == pytest.approx(stats.beta.cdf(0.002, 1, 3001), abs=0.001)
    assert (results["required_confidence"], results["sample_size"]) == (0, 0)
    assert "No survey is needed this year" in text
    assert [phrase for phrase in PAPER_ONLY if phrase in text] == []


def test_every_herd_positive_and_a_target_beyond_a_census(analyse):
    results, text = analyse(
        herds=50, previous_tested=50, previous_positive=50, herd_sensitivity=0.8, indirect_imports=3
    )
    assert (results["pre_spf"], results["sample_size"]) == (0, None)
    assert "even a census would find the infection only 80% of the time" in text


def test_spread_from_a_history_and_inputs_as_distributions(analyse):
    results, text = analyse(
        spread_history="[[2020, 998, 0], [2021, 998, 1], [2022, 998, 0]]",
        group_size="[3, 12]",
        direct_imports='[{"animals": [100, 200], "herd_prevalence": 0.01}]',
        extra_infected_herds='{"<b>semen</b>": [0, 2]}',
    )
    assert results["spread_factor"] == {"pert": pytest.approx([1, 1.5, 2])}
    assert "The history ends with 0 positive of 998" in text
    assert "<b>semen" not in text


def test_a_plan_that_leans_on_average_imports_says_so(analyse):
    results, text = analyse(
        herds=2000,
        previous_tested=2000,
        previous_positive=0,
        threshold=0.005,
        spread_factor=1,
        direct_imports=4000,
        direct_herd_prevalence=0.002,
        direct_within_herd_prevalence=0.6,
    )
    assert results["sample_size"] == 0
    assert "Imports come as whole animals" in text
    assert "covered 100% of the herds" in text


def test_a_bad_parameter_stops_the_run_at_once(papermill):
    finished = papermill(previous_positive=2000)
    assert "previous_positive must be at most previous_tested (1430)" in finished.stderr
    assert 'encountered at "In [3]"' in finished.stderr
