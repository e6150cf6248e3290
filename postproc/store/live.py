"""A results file that holds every finished step at every instant, so that its writer may be killed.

HDF5 cannot grow a dataset safely: a kill while it updates an index loses the file. So a live file has room
set aside, a step goes straight into that room, and only then is `steps` raised. Whatever changes the file's
structure is written to a new file, which replaces the old one when it is whole.
"""

import math
import os
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.errors import InputError

from .container import create, write_array

Step = Mapping[str, NDArray[Any]]
_FIRST_ROOM = 64 << 20  # bytes
_BLOCK = 16 << 20
_CHUNK = 256 << 10
_CHUNK_STEPS = 64


@dataclass(frozen=True)
class Layout:
    """All of a file but its steps. A history may gain rows from one layout to the next, and never loses any."""

    attributes: dict[str, Any]
    fixed: dict[str, tuple[NDArray[Any], str]]  # values and unit
    histories: dict[str, str]  # unit


def scratch_pattern(pid: int) -> str:
    """Matches what a killed writer may have left beside its file."""
    return f".opsbridge-{pid}-*.part"


class LiveFile:
    """Nothing at `path` is touched before the first `append` or `close`."""

    def __init__(self, path: Path, opensees_version: str) -> None:
        self.path, self.steps = path, 0
        self._version, self._run = opensees_version, uuid.uuid4().hex
        self._layout: Layout | None = None
        self._room = 0
        self._open: tuple[h5py.File, BinaryIO] | None = None
        self._places: dict[str, tuple[int, tuple[int, ...], np.dtype[Any]]] = {}

    def append(self, layout: Layout, step: Step) -> None:
        if self._open is None or layout is not self._layout or self.steps == self._room:
            self._enlarge(layout, step)
            return
        file, raw = self._open
        for name, (offset, _, _) in self._places.items():
            raw.seek(offset + self.steps * step[name].nbytes)
            raw.write(step[name].tobytes())
        raw.flush()
        self.steps += 1
        self._counter.write(np.array(self.steps))
        file.flush()

    def close(self, layout: Layout, **attributes: Any) -> None:
        """Leaves the file trimmed and compressed."""

        def packed(file: h5py.File) -> None:
            file.attrs.update(steps=self.steps, **attributes)
            for name, (_, shape, dtype) in self._places.items():
                dataset = file.create_dataset(name, (self.steps, *shape), dtype, **_packing(self.steps, shape, dtype))
                dataset.attrs["unit"] = layout.histories[name]
                self._copy(name, dataset)

        self._replace(layout, packed)

    def _enlarge(self, layout: Layout, step: Step) -> None:
        size = sum(values.nbytes for values in step.values())
        room = max(4 * self.steps, min(_FIRST_ROOM // size, 1024), 8) if self.steps == self._room else self._room
        places = {}

        def roomy(file: h5py.File) -> None:
            file.attrs.update(steps=self.steps + 1, run=self._run)
            for name, values in step.items():
                dataset = file.create_dataset(name, (room, *values.shape), values.dtype, fill_time="never")
                dataset.attrs["unit"] = layout.histories[name]
                self._copy(name, dataset)
                dataset[self.steps] = values
                places[name] = (dataset.id.get_offset(), values.shape, values.dtype)

        self._replace(layout, roomy)
        self.steps, self._room, self._layout, self._places = self.steps + 1, room, layout, places
        raw, file = self.path.open("r+b"), h5py.File(self.path, "r+", locking=False)
        self._open, self._counter = (file, raw), file.attrs.get_id("steps")
        if file.attrs.get("run") != self._run:
            self._release()
            raise InputError(f"{self.path}: another run is writing it; give each run its own file")

    def _copy(self, name: str, dataset: h5py.Dataset) -> None:
        """The steps so far. Rows that did not exist then are NaN."""
        step_bytes = dataset.nbytes // len(dataset)
        count = max(_BLOCK // step_bytes, dataset.chunks[0] if dataset.chunks else 1)
        count -= count % dataset.chunks[0] if dataset.chunks else 0
        for first in range(0, self.steps, count):
            last = min(first + count, self.steps)
            old = self._read(name, first, last) if name in self._places else None
            if old is None or old.shape[1:] != dataset.shape[1:]:
                block = np.full((last - first, *dataset.shape[1:]), np.nan, dataset.dtype)
                if old is not None:
                    block[:, : old.shape[1]] = old
                old = block
            dataset[first:last] = old

    def _read(self, name: str, first: int, last: int) -> NDArray[Any]:
        assert self._open
        (offset, shape, dtype), raw = self._places[name], self._open[1]
        size = math.prod(shape) * dtype.itemsize
        raw.seek(offset + first * size)
        return np.frombuffer(raw.read((last - first) * size), dtype).reshape(-1, *shape)

    def _replace(self, layout: Layout, fill: Callable[[h5py.File], None]) -> None:
        scratch = self.path.with_name(scratch_pattern(os.getpid()).replace("*", self._run))
        try:
            with create(scratch, "recording", self._version) as file:
                file.attrs.update(layout.attributes)
                for name, (values, unit) in layout.fixed.items():
                    write_array(file, name, values, unit)
                fill(file)
            self._release()  # Windows cannot replace an open file
            scratch.replace(self.path)
        finally:
            scratch.unlink(missing_ok=True)

    def _release(self) -> None:
        for handle in self._open or ():
            handle.close()
        self._open = None


def _packing(steps: int, shape: tuple[int, ...], dtype: np.dtype[Any]) -> dict[str, Any]:
    """Chunks of several steps and some rows, so that neither one step nor one row's history is slow to read."""
    row_bytes = math.prod(shape[1:]) * dtype.itemsize
    rows = shape[0] if shape else 1
    if steps * rows * row_bytes < 512:
        return {}
    span = min(steps, max(_CHUNK_STEPS, _CHUNK // (rows * row_bytes)), max(_BLOCK // (rows * row_bytes), 1))
    pieces = math.ceil(rows * span * row_bytes / _CHUNK)
    chunks = (span, math.ceil(rows / pieces), *shape[1:]) if shape else (span,)
    return {"chunks": chunks, "compression": "gzip", "compression_opts": 1, "shuffle": True}


def amend(path: Path, **attributes: Any) -> None:
    """Changes header values of a closed file, in place."""
    with h5py.File(path, "r+") as file:
        for name, value in attributes.items():
            file.attrs.modify(name, value)
