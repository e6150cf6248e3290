"""Solid shapes for the maps: a cross-section swept along a line."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Polygon

from opsbridge.materials.law import Array


def sweep(
    polygon: Polygon, origins: Array, across: Array, up: Array, bands: int = 1
) -> tuple[Array, NDArray[np.int64], NDArray[np.int64]]:
    """Wedges that fill `polygon` between successive origins, with its y along `across` and its z along `up`.

    The member runs along `across × up`. Returns the points, the wedges and the segment that each wedge belongs to.
    No wedge crosses from one to the next of `bands` equal layers.
    """
    left, bottom, right, top = polygon.bounds
    levels = np.linspace(bottom, top, bands + 1)
    layers = shapely.get_parts(shapely.intersection(polygon, shapely.box(left - 1, levels[:-1], right + 1, levels[1:])))
    layers = layers[shapely.area(layers) > 0]
    triangles = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(layers)))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3].round(6)  # so that layers share points
    section, faces = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    across, up = (np.broadcast_to(axis, origins.shape)[:, None, :] for axis in (across, up))
    points = origins[:, None, :] + section[None, :, :1] * across + section[None, :, 1:] * up
    segments = np.arange(len(origins) - 1)
    near = faces.reshape(1, -1, 3) + len(section) * segments[:, None, None]
    wedges = np.concatenate([near, near + len(section)], axis=2).reshape(-1, 6)
    return points.reshape(-1, 3), wedges, np.repeat(segments, len(triangles))
