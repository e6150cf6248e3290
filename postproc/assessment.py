"""Everything that tables, maps and the report are made from, whether of our own bridge or of a recorded script."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array
from opsbridge.materials.schema import Setting
from opsbridge.models.section import Section

from .codes.record import Record

Role = Literal["girder", "deck", "diaphragm", "tendon", "frp", "bearing", "pier", "other"]
CellType = Literal["wedge", "hexahedron", "tetra", "quad", "triangle", "line"]  # as meshio names and orders them


@dataclass(frozen=True)
class Body:
    """A piece of the structure in its true shape, in mm, z up.

    A cell shows the records of `member` whose x lies in its `stretch`, ends included, and those with no x.
    """

    member: str
    role: Role
    points: Array  # (p, 3)
    cell_type: CellType
    cells: NDArray[np.int64]  # (c, corners)
    stretch: Array  # (c, 2)
    fields: dict[str, Array] = field(default_factory=dict)  # per cell, named as "stress (MPa)"
    displacement: Array | None = None  # (p, 3)


@dataclass(frozen=True)
class Frame:
    """The structure at one moment. Arrays run through the cells, or the points, of all its bodies in order."""

    name: str
    title: str
    present: NDArray[np.bool_]  # the cells that exist then
    displacement: Array | None = None
    fields: dict[str, Array] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)  # the worst at each place then


@dataclass(frozen=True)
class Table:
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str | float, ...]]
    note: str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    curves: dict[str, tuple[Array, Array]]
    marks: dict[str, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Assessment:
    title: str
    records: list[Record]
    bodies: list[Body]
    provenance: dict[str, str]  # product, OpenSees and format versions, and the input's hash
    complete: bool  # if not, nothing may look like an overall pass
    statements: list[str] = field(default_factory=list)  # assumptions and limits, which the signing engineer must read
    settings: list[Setting] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)  # one row each, for drawing
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # from writing the outputs, such as a missing graphics library
    stages: list[Frame] = field(default_factory=list)  # the last is the finished structure
    collapse: list[Frame] = field(default_factory=list)  # steps of a nonlinear run
    analysed: bool = True  # a preview is not
