"""Saint-Venant's torsion constant of any shape, holes included."""

import math
from functools import lru_cache

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.linalg import spsolve

_CELLS = 12_000
_HOLE = 1e6  # so stiff that the stress function is level across a hole


@lru_cache(maxsize=64)
def torsion_constant(shape: shapely.Geometry) -> float:
    """J in mm⁴, from Prandtl's stress function by finite volumes."""
    left, bottom, right, top = shape.bounds
    size = math.sqrt((right - left) * (top - bottom) / _CELLS)
    ny, nz = (max(round(extent / size), 20) for extent in (right - left, top - bottom))
    dy, dz = (right - left) / ny, (top - bottom) / nz
    y, z = np.meshgrid(left + dy * (np.arange(-1, ny + 1) + 0.5), bottom + dz * (np.arange(-1, nz + 1) + 0.5))
    filled = shapely.union_all([shapely.Polygon(piece.exterior) for piece in shapely.get_parts(shape)])
    inside = shapely.contains_xy(filled, y, z)
    resistance = np.where(shapely.contains_xy(shape, y, z), 1.0, 1 / _HOLE).ravel()

    cells = np.arange(y.size).reshape(y.shape)
    matrix = sparse.csr_array((y.size, y.size))
    for first, second, aspect in ((cells[:, :-1], cells[:, 1:], dz / dy), (cells[:-1], cells[1:], dy / dz)):
        identity = sparse.eye_array(y.size, format="csr")
        difference = identity[first.ravel()] - identity[second.ravel()]
        conductance = 2 * aspect / (resistance[first.ravel()] + resistance[second.ravel()])
        matrix = matrix + difference.T @ sparse.diags_array(conductance) @ difference
    free = np.flatnonzero(inside)
    stress_function = spsolve(matrix[free][:, free].tocsc(), np.full(len(free), 2 * dy * dz))
    return float(2 * stress_function.sum() * dy * dz)
