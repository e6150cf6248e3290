"""What the analysis of a shell deck produces.

A cell's `resultant` runs over nx, ny, nxy, mx, my, mxy, vx and vy, for a unit width along the global axes. Tension and
sagging are positive, mx is carried by bars along x, and vx = ∂mx/∂x + ∂mxy/∂y.
"""

from dataclasses import dataclass
from typing import Annotated, Any

from numpy.typing import NDArray

from opsbridge.materials.law import Array
from opsbridge.models.bridge.grid import Indices

from .stored import Stored

_RESULTANTS = "N/mm, N/mm, N/mm, N, N, N, N/mm, N/mm"


@dataclass(frozen=True, eq=False)
class DeckForces:
    """The mesh, and each cell's unfactored permanent forces."""

    x: Annotated[Array, Stored("node", "mm")]  # of its row
    y: Annotated[Array, Stored("node", "mm")]
    cells: Annotated[Indices, Stored("cell, corner")]  # nodes, from 0
    permanent: Annotated[Array, Stored("case, cell, resultant", _RESULTANTS)]  # DC and DW


@dataclass(frozen=True, eq=False)
class DeckTraffic:
    """Each cell's extremes under one traffic load, unfactored. `target` runs over `shell_design.targets`."""

    forces: Annotated[Array, Stored("cell, target, resultant", _RESULTANTS)]
    pattern: Annotated[Indices, Stored("cell, target")]
    vehicle_y: Annotated[Array, Stored("cell, target, lane", "mm")]  # NaN for a lane that is empty
    axle_x: Annotated[Array, Stored("cell, target, lane, axle", "mm")]  # along the global X; NaN if it would relieve


@dataclass(frozen=True, eq=False)
class ShellPush:
    """A run on layered shells. Its fields are as in `Push`. Step 0 is the permanent state, if that was carried."""

    condition: str
    governs: str
    station: tuple[int, int, int]
    limit: str
    limit_element: int
    limit_x: float
    design_step: int
    load_factor: Annotated[Array, Stored("step")]
    deflection: Annotated[Array, Stored("step", "mm")]
    log: Annotated[NDArray[Any], Stored("entry")]
