"""Loads OpenSeesPy, on machines with no BLAS of their own too."""

import ctypes
import importlib
import importlib.util
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType


@cache
def preload_libraries() -> None:
    """The 3.7.1 Linux wheel ships the libraries that it links to, but the loader does not look for them there."""
    spec = importlib.util.find_spec("openseespylinux")
    for folder in (spec.submodule_search_locations or ()) if spec else ():
        for name in ("quadmath", "gfortran", "blas", "lapack"):  # each needs those before it
            for library in sorted(Path(folder, "lib").glob(f"lib{name}.so*")):
                with suppress(OSError):  # the system may have its own; if not, the import says what is missing
                    ctypes.CDLL(str(library))


def opensees() -> ModuleType:
    """`openseespy.opensees`, ready to use."""
    preload_libraries()
    return importlib.import_module("openseespy.opensees")
