"""Reading a scenario from YAML."""

from collections import Counter
from pathlib import Path
from typing import Any

import yaml

from helpers.inputs.data import DATA
from helpers.inputs.errors import InputError
from helpers.inputs.scenario import Scenario

EXAMPLE = DATA / "england_and_wales.yaml"


class _Loader(yaml.BaseLoader):
    """Leaves every value as text for validation to read, so a region named NO is not False."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        for key, times in Counter(str(key.value) for key, _ in node.value).items():
            if times > 1:
                raise yaml.MarkedYAMLError(None, None, f"{key} is given twice", node.start_mark)
        return super().construct_mapping(node, deep)


def load_scenario(path: str | Path = EXAMPLE) -> Scenario:
    """Read and check a scenario file. With no path, the paper's England and Wales."""
    source = f"scenario: {path}"
    try:
        values = yaml.load(Path(path).expanduser().read_bytes(), _Loader)
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{source} is not valid YAML: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{source} holds no settings. `surveillance-book copy` gives an example.")
    if values.get("format_version") != "1":
        raise InputError(f"{source} must have format_version: 1, the one that this release reads.")
    return Scenario.checked(values | {"format_version": 1}, source)
