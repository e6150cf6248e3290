"""Tables that were made in Python, as the text of an input file."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import tomli_w

from opsbridge.materials.errors import InputError


def toml_text(tables: Mapping[str, Any], source: str) -> str:
    """A key whose value is None is left out."""
    try:
        return tomli_w.dumps(_plain(tables))
    except TypeError as error:
        raise InputError(f"{source}: {error}; use numbers, strings, lists and dictionaries") from None


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, PurePath):
        return str(value)
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
