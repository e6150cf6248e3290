"""Which maps are drawn, and in which views."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from PIL import Image

from opsbridge.postproc.assessment import Assessment

from .cells import Cells
from .language import Translator
from .layers import OWN, Layer, layers
from .raster import Raster, Renderer
from .sheet import Sheet, view_width
from .views import views

NO_OPENGL = (
    "OpenGL is not available, so the maps are plans and elevations only. For 3D maps install a graphics driver, "
    "or on Debian and Ubuntu the packages libegl1 and libgl1-mesa-dri."
)


@dataclass(frozen=True)
class Map:
    name: str
    layer: Layer
    image: Image.Image


class Atlas:
    """The maps of an assessment. Rendering starts at once, in another process: use `renderer` in a `with`."""

    def __init__(self, assessment: Assessment, say: Translator) -> None:
        self._assessment, self._say = assessment, say
        self.cells = Cells(assessment.bodies, assessment.records)
        self.layers = layers(self.cells, assessment.complete, say)
        self.views = views(self.cells, view_width(len(self.layers[0].paints)))
        self.renderer = Renderer(self.cells, self.views)
        self._rasters: dict[str, Raster] = {}

    def maps(self) -> Iterator[Map]:
        overall = self.layers[0]
        yield self.draw(overall)
        for view in ("plan", "elevation", "deck"):
            if view in self.views and (view != "deck" or self.renderer.worked):
                yield self.draw(overall, view)
        yield from map(self.draw, self.layers[1:])

    def draw(self, layer: Layer, view: str | None = None) -> Map:
        chosen = [view] if view else self._best_views(layer)
        for name in chosen:
            if name not in self._rasters:
                self._rasters[name] = self.renderer.raster(name)
        sheet = Sheet(self._assessment, self.cells, layer, [self._rasters[name] for name in chosen], self._say)
        return Map(f"{layer.name}-{view}" if view else layer.name, layer, sheet.image)

    def _best_views(self, layer: Layer) -> list[str]:
        cells, has_lines = self.cells, bool(self.views["elevation"].names)
        if layer.kind == "deformed":
            return ["deformed"]
        coloured = np.any([paint.colour >= OWN for paint in layer.paints.values()], axis=0)
        deck = cells.role == "deck"
        if layer.kind != "field":  # a deck that is part of its girders tells nothing that they do not
            deck &= ~np.isin(cells.member, cells.member[~deck])
        on_deck = ["deck"] if "deck" in self.views and (coloured & deck).any() else []
        if on_deck and not (coloured & ~deck).any():
            return on_deck
        if layer.kind == "field" and has_lines and not (coloured & np.isin(cells.role, ("diaphragm", "other"))).any():
            return ["elevation", *on_deck]
        if self.renderer.worked:
            return ["3d", *on_deck]
        _, wide, tall = np.ptp(cells.points, axis=0)
        return ["plan" if wide > tall else "elevation", *on_deck]
