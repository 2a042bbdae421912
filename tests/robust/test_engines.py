import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers.inputs.errors import InputError
from helpers.robust import Policy, simulate
from helpers.robust.claims import READINGS
from helpers.robust.randomness import large_poisson, replicate_keys, uniform

BUSY = {"years": 2, "season_days": 70, "regions": {"high": {"incursion_rate": 0.03}}}
MIXED = Policy(survey={"high": 0.003, "low": 0.0001}, vaccinate={"high": 0.4})
THIRD_REGION = {
    "regions": {"isle": {"cattle": 900, "sheep": 0, "incursion_rate": 0.01, "export_loss": 5}},
    "coupling": [[0, 0.5, 0.5], [0.2, 0, 0.7], [1, 0, 0]],
    "cattle": {"movement": 0.5},
}
CHANGES = {name: x for name, x in READINGS.items() if "error_model" not in x} | {
    "farmers report": {"control": {"reporting": 0.3, "misallocation": 0.2}},
    "farmers always report": {"control": {"reporting": 1}},
    "three regions": THIRD_REGION,
    "three regions, Poisson": THIRD_REGION | {"between_regions": "poisson"},
}


@pytest.mark.parametrize("changes", CHANGES.values(), ids=CHANGES)
def test_the_engines_agree_replicate_by_replicate(england, changes):
    scenario = england.but(vector={"mixing": 0.6, "dispersal": 0.01}, **BUSY).but(**changes)
    fast, plain = (simulate(scenario, MIXED, 600, seed=3, engine=x) for x in ("numba", "numpy"))
    assert (plain > 0).any().all()
    np.testing.assert_allclose(fast, plain, rtol=1e-8, atol=1e-3)


def test_the_engines_agree_over_twenty_years(england):
    fast, plain = (simulate(england, MIXED, 60, seed=1, engine=x) for x in ("numba", "numpy"))
    np.testing.assert_allclose(fast, plain, rtol=1e-8)


def test_threads_and_chunks_change_nothing(england):
    whole = simulate(england, MIXED, 1500, seed=2, threads=1)
    parts = [simulate(england, MIXED, x, seed=2, threads=3) for x in (range(7), range(7, 1500))]
    assert np.array_equal(whole, pd.concat(parts))
    assert not np.array_equal(whole, simulate(england, MIXED, 1500, seed=3))


def test_policies_share_their_luck(england):
    nothing, vaccinate = (
        simulate(england, policy, 2000, seed=1)["illness"]
        for policy in ("nothing", "vaccinate_high")
    )
    assert nothing.corr(vaccinate, method="spearman") > 0.95


def test_keyed_numbers_are_uniform_and_independent():
    keys = replicate_keys(1, range(50_000))
    neighbours = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (3059, 999, 15)]
    draws = [uniform(keys, *key) for key in neighbours]
    draws += [np.roll(draws[0], 1), uniform(replicate_keys(2, range(50_000)), 0, 0, 0)]
    assert min(stats.kstest(x, "uniform").pvalue for x in draws) > 1e-4
    assert np.abs(np.corrcoef(draws) - np.eye(len(draws))).max() < 4 / 50_000**0.5


def test_large_poisson_counts_are_close_to_poisson(rng):
    counts = large_poisson(20, *rng.random((2, 10**6)))
    values = np.arange(50)
    assert [np.mean(counts <= x) for x in values] == pytest.approx(
        stats.poisson.cdf(values, 20), abs=0.003
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"policy": "pray"}, "policy must be one of nothing"),
        ({"policy": Policy(survey={"Kent": 0.1})}, "'Kent', which is not a region"),
        ({"replicates": 0}, "one replicate or more"),
        ({"engine": "jax"}, "engine must be"),
    ],
)
def test_bad_arguments_are_named(england, arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(england, **{"policy": "nothing", "replicates": 5, "seed": 1} | arguments)
