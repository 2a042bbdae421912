from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers.inputs.data import DATA
from helpers.inputs.scenario_file import load_scenario
from helpers.prevalence import Belief, Beta

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def paper_prior():
    return Belief(Beta(1, 1), Beta(98, 3), Beta(99, 2))


@pytest.fixture(scope="session")
def new_england():
    return pd.read_csv(DATA / "new_england_bluetongue.csv")


@pytest.fixture(scope="session")
def ireland_file():
    path = ROOT.parent / "shared" / "data" / "ireland_btb.csv"
    if not path.exists():
        pytest.skip("the Irish tuberculosis data are not part of this repository")
    return path


def parameters_of(chapter):
    """A chapter's parameters, as its own cell sets them."""
    source = (ROOT / "notebooks" / f"{chapter}.py").read_text(encoding="utf-8")
    cell = next(cell for cell in source.split("# %%") if '"parameters"' in cell)
    namespace = {}
    exec(cell.partition("\n")[2], {}, namespace)
    return namespace


@pytest.fixture(scope="session")
def defaults():
    return parameters_of("accumulating_evidence")


@pytest.fixture(scope="session")
def swiss_defaults():
    return parameters_of("repeated_surveys")


@pytest.fixture(scope="session")
def robust_defaults():
    return parameters_of("robust_surveillance")


@pytest.fixture(scope="session")
def england():
    return load_scenario()
