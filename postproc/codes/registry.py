"""Finds the standards: each is a package beside this file, with a `STANDARD`, whose modules register its checks."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from opsbridge.materials.schema import Key, input_error, suggest, validate
from opsbridge.models.section import Section

from .standard import Standard

OptionTables = Mapping[str, Mapping[str, Any]]


@cache
def standards() -> dict[str, Standard[Any]]:
    found = {}
    for entry in pkgutil.iter_modules([str(Path(__file__).parent)], f"{__package__}."):
        if entry.ispkg:
            package = importlib.import_module(entry.name)
            for module in pkgutil.iter_modules(package.__path__, f"{entry.name}."):
                importlib.import_module(module.name)
            if standard := getattr(package, "STANDARD", None):
                found[standard.code] = standard
    return found


def girder_standard(section: Section) -> Standard[Any]:
    """The standard of the section's first part."""
    return next(
        standard for standard in standards().values() if isinstance(section.parts[0].material, standard.material)
    )


def read_options(source: str, tables: OptionTables, own: OptionTables | None = None, key: Key = ()) -> dict[str, Any]:
    """Each standard's options, from the file's `[codes]` tables and, over them, those of the section at `key`."""
    known, own = standards(), own or {}
    for at, given in (((), tables), (key, own)):
        if unknown := [code for code in given if code not in known]:
            raise input_error(
                source, [((*at, "codes", c), f"unknown standard; {suggest(c, list(known))}") for c in unknown]
            )
    return {
        code: validate(
            standard.options,
            {**tables.get(code, {}), **own.get(code, {})},
            source,
            (*key, "codes", code) if code in own else ("codes", code),
        )
        for code, standard in known.items()
    }
