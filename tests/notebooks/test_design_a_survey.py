import pytest


@pytest.mark.parametrize(
    ("parameters", "expected", "phrase"),
    [
        ({"population": 100, "design_prevalence": 0.07, "sensitivity": 1}, (34, 0), "7 infected"),
        ({"specificity": 0.98, "specificity_doubt": "[0.95, 1]"}, (194, 7), "at most 7 positives"),
        ({"prior_freedom": 0.99, "introduction_risk": "1e-3"}, (0, 0), "No survey is needed"),
        (
            {"population": 50, "design_prevalence": 0.02, "sensitivity": 0.8},
            (None, None),
            "only 80%",
        ),
        (
            {
                "population": None,
                "design_prevalence": 0.01,
                "prior_freedom": 0.75,
                "introduction_risk": 0.01,
            },
            (198, 0),
            "Standing alone, the survey would test 314",
        ),
        ({"population": 1, "design_prevalence": 1, "sensitivity": 1}, (1, 0), "strata do not fit"),
        ({"tested": 3000, "positive": 0}, (62, 0), "too wide to size a survey by"),
        ({"prior_freedom": 0}, (None, None), "infection is certain"),
    ],
    ids=str,
)
def test_the_answer(analyse, parameters, expected, phrase):
    results, text = analyse(**parameters)
    assert (results["sample_size"], results["tolerated_positives"]) == expected
    assert phrase in text


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"sensitivity": 0.5, "specificity": 0.5}, "sensitivity + specificity must be more than 1"),
        ({"population_shares": "[10, 90]"}, "population_shares must be a list of fractions"),
    ],
)
def test_a_bad_parameter_stops_the_run_at_once(papermill, parameters, message):
    finished = papermill(**parameters)
    assert message in finished.stderr
    assert 'encountered at "In [3]"' in finished.stderr
