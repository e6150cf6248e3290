"""A made-up assessment for the tests of the outputs, with utilisations that a test chooses."""

import math

import numpy as np
import shapely

from opsbridge.postproc.assessment import Assessment, Body
from opsbridge.postproc.codes.record import Record
from opsbridge.postproc.solids import sweep

RECTANGLE = shapely.box(-200, 0, 200, 1000)


def record(member="G1", x=0.0, utilisation=0.5, status=None, check="flexure", **others):
    status = status or ("pass" if utilisation <= 1 else "fail")
    utilisation = utilisation if status in ("pass", "fail") else math.nan
    fields = {"code": "tcvn11823-5", "clause": "7.3.2", "combination": "Strength I", "state": "strength", **others}
    return Record(member, x, check=check, analysis="linear", demand=100 * utilisation, resistance=100.0,
                  unit="kN·m", utilisation=utilisation, status=status, **fields)  # fmt: skip


def body(member="G1", role="girder", polygon=RECTANGLE, y=0.0, z=0.0, length=10_000.0, segments=4, **others):
    """Along x from 0, in equal segments."""
    x = np.linspace(0, length, segments + 1)
    origins = np.column_stack(np.broadcast_arrays(x, y, z))
    points, cells, segment = sweep(polygon, origins, np.array([0.0, 1, 0]), np.array([0.0, 0, 1]))
    return Body(member, role, points, "wedge", cells, np.column_stack([x[segment], x[segment + 1]]), **others)


def assessment(records, bodies=(), complete=True, title="Test bridge", **others):
    return Assessment(title, list(records), list(bodies), {"opsbridge": "0.0"}, complete, **others)
