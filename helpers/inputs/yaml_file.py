"""Reading a user's YAML file."""

from collections import Counter
from pathlib import Path
from typing import Any

import yaml

from helpers.inputs.errors import InputError


class _Loader(yaml.BaseLoader):
    """Leaves every value as text for validation to read, so a region named NO is not False."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        for key, times in Counter(str(key.value) for key, _ in node.value).items():
            if times > 1:
                raise yaml.MarkedYAMLError(None, None, f"{key} is given twice", node.start_mark)
        return super().construct_mapping(node, deep)

    def construct_scalar(self, node: Any) -> Any:
        is_null = node.style is None and node.value in ("", "~", "null", "None")
        return None if is_null else super().construct_scalar(node)


def read_yaml(path: str | Path, source: str) -> dict[str, Any]:
    """The file's settings by name. Errors start with `source`."""
    try:
        values = yaml.load(Path(path).expanduser().read_bytes(), _Loader) or {}
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{source} is not valid YAML: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{source} must have lines of the form `name: value`.")
    return values
