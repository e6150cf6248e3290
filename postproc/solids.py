"""Solid shapes for the maps: a cross-section swept along a line."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Polygon

from opsbridge.materials.law import Array


def sweep(
    polygon: Polygon, origins: Array, across: Array, up: Array
) -> tuple[Array, NDArray[np.int64], NDArray[np.int64]]:
    """Wedges that fill `polygon` between successive origins, with its y along `across` and its z along `up`.

    The member runs along `across × up`. Returns the points, the wedges and the segment that each wedge belongs to.
    """
    triangles = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)))
    corners = np.array([triangle.exterior.coords[:3] for triangle in triangles])
    section, faces = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    across, up = (np.broadcast_to(axis, origins.shape)[:, None, :] for axis in (across, up))
    points = origins[:, None, :] + section[None, :, :1] * across + section[None, :, 1:] * up
    segments = np.arange(len(origins) - 1)
    near = faces.reshape(1, -1, 3) + len(section) * segments[:, None, None]
    wedges = np.concatenate([near, near + len(section)], axis=2).reshape(-1, 6)
    return points.reshape(-1, 3), wedges, np.repeat(segments, len(triangles))
