import pandas as pd
import yaml


def test_one_panel_for_a_class(analyse, tmp_path):
    results, text = analyse(replicates=4000, panels='["1A"]')
    curves = pd.read_csv(tmp_path / "results" / "curves.csv")
    assert list(curves) == [
        "panel",
        "policy",
        "alpha",
        "mean",
        "mean_se",
        "q999",
        "q999_low",
        "q999_high",
    ]
    assert len(curves) == 6 * 11
    assert curves.eval("q999_low <= q999 <= q999_high < 1e11").all()
    assert len(results["robustness"]) == 6 * 3
    assert "claims" not in results
    assert "comparison with the paper is left out" in text
    assert "Rebuilds" not in text


def test_another_country_with_awkward_names_and_too_few_replicates(analyse, england, tmp_path):
    name = "=<b>$\\x$"
    island = {"cattle": 5000, "sheep": 0, "incursion_rate": 0.01, "export_loss": 10}
    scenario = england.model_dump(mode="json") | {
        "regions": {name: island},
        "coupling": [[0]],
        "years": 3,
        "policies": {name: {"survey": {name: 0.01}}, "_wait": {}},
        "aspirations": [1e5],
    }
    (tmp_path / "island.yaml").write_text(yaml.safe_dump(scenario))
    results, text = analyse(scenario="island.yaml", replicates=200, horizons="[0, 1]")
    assert "200 replicates are too few" in text
    assert [phrase for phrase in ["<b>", "England", "calibrated"] if phrase in text] == []
    assert results["robustness"][0]["policy"] == name
    assert pd.read_csv(tmp_path / "results" / "curves.csv")["policy"][0] == f"'{name}"


def test_a_bad_parameter_stops_the_run_at_once(papermill):
    finished = papermill(panels="9Z")
    assert "panels must be a list drawn from 1A" in finished.stderr
    assert 'encountered at "In [3]"' in finished.stderr
