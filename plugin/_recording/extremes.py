"""The stress of each material's least and most strained fibre at each station, or in each element.

Reading every fibre costs several times the analysis itself. The strain plane says which fibres matter, and
OpenSees is asked for their stress, so that it is true whatever the material remembers.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain, repeat
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array

_DIRECTIONS = np.exp(2j * np.pi * np.arange(720) / 720)


@dataclass(frozen=True, eq=False)
class Outermost:
    """The fibres of one material of a section that can be the least or most strained."""

    material: int
    numbers: NDArray[Any]
    levers: Array  # (3, fibres): times the axial strain and the curvatures about y and z, they give the strain
    answers_alone: bool  # if not, its stress must be picked out of the whole section's


def outermost(y: Array, z: Array) -> NDArray[Any]:
    """The corners of the points' convex hull."""
    return np.unique(np.argmax(np.outer(_DIRECTIONS.real, y) + np.outer(_DIRECTIONS.imag, z), axis=1))


@dataclass
class _Batch:
    rows: list[int] = field(default_factory=list)
    tags: list[int] = field(default_factory=list)
    stations: list[list[int]] = field(default_factory=list)
    numbers: list[list[int]] = field(default_factory=list)


class Extremes:
    def __init__(self, ops: ModuleType) -> None:
        self._response = ops.eleResponse
        self._batches: dict[tuple[Outermost, int, bool], _Batch] = defaultdict(_Batch)
        self._arrays: list[tuple[Outermost, bool, list[NDArray[Any]]]] = []
        self._count = 0

    def add(self, fibres: Outermost, tag: int, stations: list[int], numbers: list[int]) -> None:
        """`numbers` are OpenSees' own for these stations; 0 is an element's only section."""
        batch = self._batches[fibres, len(stations), numbers[0] > 0]
        batch.rows.append(self._count)
        batch.tags.append(tag)
        batch.stations.append(stations)
        batch.numbers.append(numbers)
        self._count += 1
        self._arrays = []

    def read(self, step: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
        if not self._count:
            return {}
        if not self._arrays:
            self._arrays = [
                (fibres, numbered, [np.array(column) for column in vars(batch).values()])
                for (fibres, _, numbered), batch in self._batches.items()
            ]
        planes = np.column_stack([step["stations/strain"], step["stations/curvature"]]).astype(float)
        strain, stress = np.full((2, self._count, 2), np.nan, np.float32)
        for fibres, numbered, columns in self._arrays:
            alive = ~np.isnan(planes[columns[2][:, 0], 0])
            rows, tags, stations, numbers = columns if alive.all() else [column[alive] for column in columns]
            if not rows.size:
                continue
            strains = np.einsum("esk,kf->esf", planes[stations], fibres.levers).reshape(len(rows), -1)
            chosen, each = np.column_stack([strains.argmin(1), strains.argmax(1)]), np.arange(len(rows))[:, None]
            station, fibre = np.divmod(chosen, len(fibres.numbers))
            strain[rows] = strains[each, chosen]
            places = [np.repeat(tags, 2).tolist(), repeat("section")]
            places += [numbers[each, station].ravel().tolist()] if numbered else []
            stress[rows] = self._stresses(fibres, places, fibres.numbers[fibre].ravel().tolist()).reshape(-1, 2)
        return {"extremes/strain": strain, "extremes/stress": stress}

    def _stresses(self, fibres: Outermost, places: list[Any], numbers: list[int]) -> Array:
        if fibres.answers_alone:
            answers = map(self._response, *places, repeat("fiber"), numbers, repeat("stress"))
            return np.fromiter(chain.from_iterable(answers), float, len(numbers))
        sections = map(self._response, *places, repeat("fiberData"))
        return np.array([data[5 * number + 3] for data, number in zip(sections, numbers, strict=True)])
