"""The data of the interactive map, which `viewer.js` draws with WebGL."""

import base64
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opsbridge.postproc.codes.record import Record

from .cells import Cells
from .language import Translator
from .layers import HATCH, OWN, STRIPE, Layer
from .summary import CONDITIONS, DECIDED, clause, place, ratio
from .views import magnification
from .vtu import ROLES
from .working import number


def viewer_data(cells: Cells, layers: Sequence[Layer], say: Translator) -> dict[str, Any]:
    """Arrays are given for the cells that have an outer face, and records only for those that some cell shows."""
    corners, owner = cells.surface
    outer, owner = np.unique(owner, return_inverse=True)
    used, corners = np.unique(corners, return_inverse=True)
    listed = {-1: 0}

    def records(indices: NDArray[Any]) -> str:
        distinct, inverse = np.unique(indices[outer], return_inverse=True)
        return _packed(np.array([listed.setdefault(index, len(listed)) for index in distinct.tolist()])[inverse], "<u4")

    described = []
    for layer in layers:
        paints = []
        for condition, paint in layer.paints.items():
            entry = {"colour": _packed(paint.colour[outer], "u1"), "pattern": _packed(paint.pattern[outer], "u1")}
            if paint.outcome:
                entry |= {"record": records(paint.outcome.record), "doubt": records(paint.outcome.doubt)}
            if paint.values is not None:
                entry["values"] = _packed(paint.values[outer], "<f4")
            paints.append({"condition": condition, "title": say(CONDITIONS.get(condition, "")), **entry})
        keys = [vars(key) for key in layer.keys]
        described.append({**vars(layer), "paints": paints, "keys": keys})
    middle = (cells.points.min(axis=0) + cells.points.max(axis=0)) / 2
    moves = cells.displacement
    return {
        "points": _packed(cells.points[used] - middle, "<f4"),
        "moves": None if moves is None else _packed(magnification(cells) * np.nan_to_num(moves[used]), "<f4"),
        "faces": _packed(corners, "<u4"),
        "owner": _packed(owner, "<u4"),
        "member": _packed(cells.member[outer], "<u4"),
        "role": _packed(np.array([ROLES.index(body.role) for body in cells.bodies])[cells.body[outer]], "u1"),
        "members": cells.members,
        "roles": ROLES,
        "layers": described,
        "own": OWN,
        "stripe": STRIPE,
        "hatch": HATCH,
        "records": ["", *(_describe(cells.records[index], say) for index in list(listed)[1:])],
        "nothing": say("no verdict"),
        "magnified": say("displacements × {n}", n=f"{magnification(cells):g}"),
        "noWebGL": say("This browser cannot draw the interactive map."),
    }


def _packed(values: NDArray[Any], kind: str) -> str:
    return base64.b64encode(zlib.compress(values.astype(kind).tobytes(), 3)).decode()


def _describe(record: Record, say: Translator) -> str:
    head = f"{say(record.check)}, {clause(record)}: {say(record.status)}"
    if record.status in DECIDED:
        head += f", {ratio(record)}"
        if not math.isnan(record.demand + record.resistance):
            head += f" ({number(record.demand)} / {number(record.resistance)} {record.unit}".rstrip() + ")"
    where = " · ".join(filter(None, (place(record), say(record.combination), say(record.arrangement))))
    return "\n".join(filter(None, (head, where, say(record.note))))
