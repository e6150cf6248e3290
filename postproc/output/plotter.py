"""A map in pyvista's own window, in the colours of the pictures."""

import itertools
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista

from opsbridge.postproc.assessment import Assessment

from .cells import Cells
from .language import Translator
from .layers import OWN, STRIPE, Layer, rgb
from .summary import CONDITIONS, INCOMPLETE
from .views import camera, magnification

_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))  # VTK's own lacks Vietnamese


def plotter(assessment: Assessment, cells: Cells, layer: Layer, deck: bool, say: Translator) -> Any:
    """A strengthened bridge is shown as it is afterwards. Cells that would be striped have grey edges."""
    condition, paint = list(layer.paints.items())[-1]
    (corners, owner), points = cells.surface, cells.points
    lines = [layer.title, assessment.title, say(cells.frame.title if cells.frame else CONDITIONS.get(condition, ""))]
    if layer.kind == "deformed" and cells.displacement is not None:
        factor = magnification(cells, assessment.stages if cells.frame else ())
        points = points + factor * np.nan_to_num(cells.displacement)
        lines.append(say("displacements × {n}", n=f"{factor:g}"))
    if assessment.analysed and not assessment.complete:
        lines.append(say(INCOMPLETE))
    hidden = (cells.role == "deck") & (paint.pattern != 2) & (not deck) & ("girder" in cells.role)
    shown, wire = (cells.present & ~hidden)[owner], corners[:, 1] == corners[:, 2]
    colours = np.array([rgb(colour) for colour in layer.palette], np.uint8)[paint.colour[owner]]
    tendon = cells.role == "tendon"
    see_through = layer.kind == "model" or (paint.colour[tendon] >= OWN).any() > (paint.colour[~tendon] >= OWN).any()

    window = pyvista.Plotter()
    window.set_background("white")
    look = {"ambient": 0.4, "diffuse": 0.7, "opacity": 0.3 if see_through else 1, "edge_color": STRIPE, "line_width": 2}
    for partial in (False, True):
        if (solid := shown & ~wire & ((paint.pattern[owner] == 1) == partial)).any():
            faces = pyvista.PolyData.from_regular_faces(points, corners[solid])
            window.add_mesh(faces, scalars=colours[solid], rgb=True, show_edges=partial, **look)
    if (thin := shown & wire).any():
        wires = pyvista.PolyData(points, lines=np.insert(corners[thin, :2], 0, 2, axis=1))
        wires.cell_data["colour"] = colours[thin]
        window.add_mesh(wires, scalars="colour", rgb=True, line_width=3, lighting=False)
    bands = [(f"{a} … {b}", layer.palette[OWN + k]) for k, (a, b) in enumerate(itertools.pairwise(layer.ticks))]
    keys = [(key.text, STRIPE if key.pattern == "stripes" else key.colour) for key in layer.keys]
    window.add_text("\n".join(filter(None, lines)), font_size=11, color="black", font_file=_FONT)
    for row, (text, colour) in enumerate(reversed(bands + keys)):
        window.add_text("■", position=(10, 10 + 22 * row), font_size=9, color=colour, font_file=_FONT)
        window.add_text(text, position=(32, 10 + 22 * row), font_size=9, color="black", font_file=_FONT)
    window.enable_parallel_projection()
    window.view_vector(camera(0.4, 0.55)[2], (0, 0, 1))
    return window
