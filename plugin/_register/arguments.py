"""The arguments of a material command, in either style, as one table of keys."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from opsbridge.materials import InputError

_FLAG = re.compile(r"-([A-Za-z]\w*)")


def keys_of(source: str, flags: Sequence[Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """`"-fpu", 1860` and `fpu=1860` alike. A flag with no value is true, and a longer run of numbers is pairs."""
    runs: list[tuple[str, list[Any]]] = []
    for argument in flags:
        if isinstance(argument, str) and (flag := _FLAG.fullmatch(argument)):
            runs.append((flag[1], []))
        elif runs:
            runs[-1][1].append(plain(argument))
        else:
            raise InputError(f'{source}: {argument!r} has no name; write fc=35, or "-fc", 35')
    keys = {key: plain(value) for key, value in keywords.items()}
    for key, values in runs:
        if key in keys:
            raise InputError(f"{source}: {key}: is given twice; remove one")
        pairs = [values[i : i + 2] for i in range(0, len(values), 2)]
        keys[key] = pairs if len(values) > 1 else values[0] if values else True
    return keys


def plain(value: Any) -> Any:
    """numpy's arrays and numbers as Python's."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value
