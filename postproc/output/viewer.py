"""The data of the interactive map, which `viewer.js` draws with WebGL."""

import base64
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opsbridge.postproc.assessment import Assessment
from opsbridge.postproc.codes.record import Record

from .cells import Cells
from .language import Translator
from .layers import HATCH, OWN, STRIPE, Layer, layers
from .summary import CONDITIONS, DECIDED, clause, place, ratio
from .views import Viewpoints, magnification
from .vtu import ROLES
from .working import number


def viewer_data(assessment: Assessment, cells: Cells, coloured: Sequence[Layer], say: Translator) -> dict[str, Any]:
    """Arrays are given for the cells that have an outer face, and records only for those that some cell shows."""
    corners, owner = cells.surface
    outer, owner = np.unique(owner, return_inverse=True)
    used, corners = np.unique(corners, return_inverse=True)
    listed, texts = {id(None): 0}, [""]

    def records(shown: Cells, indices: NDArray[Any]) -> str:
        distinct, inverse = np.unique(indices[outer], return_inverse=True)
        found = [None if index < 0 else shown.records[index] for index in distinct.tolist()]
        for record in found:
            if record and id(record) not in listed:
                listed[id(record)] = len(texts)
                texts.append(_describe(record, say))
        return _packed(np.array([listed[id(record)] for record in found])[inverse], "<u4")

    def scene(title: str, shown: Cells, coloured: Sequence[Layer], factor: float) -> dict[str, Any]:
        described = []
        for layer in coloured:
            paints = []
            for condition, paint in layer.paints.items():
                entry = {"colour": _packed(paint.colour[outer], "u1"), "pattern": _packed(paint.pattern[outer], "u1")}
                if paint.outcome:
                    entry |= {
                        "record": records(shown, paint.outcome.record),
                        "doubt": records(shown, paint.outcome.doubt),
                    }
                if paint.values is not None:
                    entry["values"] = _packed(paint.values[outer], "<f4")
                paints.append({"condition": condition, "title": say(CONDITIONS.get(condition, "")), **entry})
            described.append({**vars(layer), "paints": paints, "keys": [vars(key) for key in layer.keys]})
        moves = shown.displacement
        return {
            "title": title,
            "layers": described,
            "present": _packed(shown.present[outer], "u1"),
            "moves": None if moves is None else _packed(factor * np.nan_to_num(moves[used]), "<f4"),
            "magnified": say("displacements × {n}", n=f"{factor:g}"),
        }

    stages, factor = assessment.stages, magnification(cells, assessment.stages)
    scenes = [scene(say("All stages"), cells, coloured, magnification(cells))]
    for stage in stages:
        then = cells.at(stage)
        scenes.append(scene(say(stage.title), then, layers(then, assessment, say, stages), factor))
    middle = (cells.points.min(axis=0) + cells.points.max(axis=0)) / 2
    return {
        "points": _packed(cells.points[used] - middle, "<f4"),
        "faces": _packed(corners, "<u4"),
        "owner": _packed(owner, "<u4"),
        "member": _packed(cells.member[outer], "<u4"),
        "role": _packed(np.array([ROLES.index(body.role) for body in cells.bodies])[cells.body[outer]], "u1"),
        "members": cells.members,
        "roles": ROLES,
        "scenes": scenes,
        "azimuth": math.degrees(Viewpoints(cells).azimuth),
        "own": OWN,
        "stripe": STRIPE,
        "hatch": HATCH,
        "records": texts,
        "nothing": say("no verdict" if assessment.analysed else "not analysed"),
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
