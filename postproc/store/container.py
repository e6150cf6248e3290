"""What every results file has in common: its header, and arrays that carry their units."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

import h5py
import numpy as np
from numpy.typing import ArrayLike

from opsbridge.materials.errors import InputError

FORMAT = 1
Kind = Literal["bridge", "recording"]


def create(path: Path, kind: Kind, opensees_version: str) -> h5py.File:
    """A new results file, incomplete until its writer sets `complete`. The writer also keeps `steps` up to date."""
    file = h5py.File(path, "w")
    file.attrs.update(
        product="opsbridge",
        format=FORMAT,
        kind=kind,
        version=version("opsbridge"),
        opensees=opensees_version,
        complete=False,
        steps=0,
    )
    return file


def write_array(group: h5py.Group, name: str, values: ArrayLike, unit: str = "") -> h5py.Dataset:
    array = np.asarray(values)
    if array.dtype.kind in "UO":
        array = array.astype(object).astype(h5py.string_dtype())
    packing: dict[str, Any] = {"compression": "gzip", "shuffle": True} if array.size > 64 else {}
    dataset = group.create_dataset(name, data=array, **packing)
    dataset.attrs["unit"] = unit
    return dataset


def read_array(dataset: h5py.Dataset) -> Any:
    return dataset.asstr()[()] if h5py.check_string_dtype(dataset.dtype) else dataset[()]


@contextmanager
def open_results(path: Path) -> Iterator[h5py.File]:
    """The file for reading, or an `InputError` if it is damaged, foreign, newer or reaches outside itself."""
    if not path.is_file():
        raise InputError(f"{path}: no such file; give the results.h5 of a run")
    try:
        file = h5py.File(path, "r")
    except OSError as error:
        raise InputError(f"{path}: is not an HDF5 file, is cut short or is still being written ({error})") from None
    with file:
        if str(file.attrs.get("product")) != "opsbridge" or not isinstance(file.attrs.get("format"), np.integer):
            raise InputError(f"{path}: was not written by opsbridge; give the results.h5 of a run")
        if file.attrs["format"] > FORMAT:
            raise InputError(f"{path}: has format {file.attrs['format']}, newer than {FORMAT}; upgrade opsbridge")
        if name := file.visititems_links(lambda name, link: name if _leaves_file(file, name, link) else None):
            raise InputError(f"{path}: {name} refers to data elsewhere, which opsbridge never writes or follows")
        yield file


def _leaves_file(file: h5py.File, name: str, link: object) -> bool:
    if not isinstance(link, h5py.HardLink):
        return True
    item = file[name]
    return isinstance(item, h5py.Dataset) and bool(item.is_virtual or item.external)


def info(path: Path) -> dict[str, Any]:
    """What `opsbridge info` prints."""
    with open_results(path) as file:
        return {
            "format": int(file.attrs["format"]),
            "nodes": len(file.get("mesh/node_tags", ())),
            "elements": len(file.get("mesh/element_tags", ())),
            "steps": int(file.attrs["steps"]),
            "complete": bool(file.attrs["complete"]),
            "kind": str(file.attrs["kind"]),
        }
