"""A bridge on its grid: what the analysis builds, and what its results are read against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import box

from opsbridge.materials.law import Array
from opsbridge.models.section import Part
from opsbridge.models.torsion import torsion_constant

from .bridge import Bridge
from .grid import Grid, Indices, diaphragm_places
from .tendons import TendonPaths, tendon_paths
from .zones import Zone, build_zones

E_OVER_G = 2.4  # Poisson's ratio 0.2


@dataclass(frozen=True, eq=False)
class Model:
    bridge: Bridge
    grid: Grid

    @cached_property
    def zones(self) -> list[Zone]:
        return build_zones(self.bridge, self.grid)

    @cached_property
    def tendons(self) -> TendonPaths:
        return tendon_paths(self.bridge, self.grid)

    @property
    def axis(self) -> float:
        """The level of the nodes above the soffit. Moments are taken about it."""
        return self.zones[0].section.axis[1]

    @cached_property
    def bearing_rows(self) -> list[Indices]:
        """For each unit."""
        return [self.grid.rows_at(unit, bearings) for unit, bearings in enumerate(self.bridge.units)]

    @cached_property
    def diaphragm_rows(self) -> Indices:
        places = [diaphragm_places(self.bridge, bearings) for bearings in self.bridge.units]
        return np.concatenate([self.grid.rows_at(unit, x) for unit, x in enumerate(places)])

    @property
    def deck_stage(self) -> int:
        return 0 if self.bridge.deck and self.bridge.deck.monolithic else 1

    @cached_property
    def cross_sections(self) -> tuple[Array, Array]:
        """I and J of each row's transverse member, in terms of the deck's concrete."""
        deck, diaphragms = self.bridge.deck, self.bridge.diaphragms
        assert deck and self.bridge.girders.spacing
        inertia = self.grid.tributary * deck.thickness**3 / 12
        torsion = 2 * inertia  # b·t³/6: a slab's twist is shared between the two directions
        if diaphragms:
            b, h, t = diaphragms.b, diaphragms.h, deck.thickness
            n = self.bridge.material(diaphragms.material).modulus / self.bridge.material(deck.material).modulus
            web, flange = n * b * h, (b + self.bridge.girders.spacing / 3) * t
            inertia[self.diaphragm_rows] += n * b * h**3 / 12 + web * flange / (web + flange) * ((h + t) / 2) ** 2
            torsion[self.diaphragm_rows] += n * torsion_constant(box(0, 0, b, h))
        return inertia, torsion * self.bridge.analysis.torsion

    def girder_torsion(self, zone: Zone, stage: int) -> float:
        """J of the pours up to `stage`. The flange counts as a slab, unless it closes a cell of the girder."""
        parts = [part for part in zone.section.parts if part.stage <= stage]
        flange = zone.section.parts[-1] if self.bridge.deck and stage >= self.deck_stage else None
        whole, girder = _union(parts), _union([part for part in parts if part is not flange])
        if flange is None or _cells(whole) > _cells(girder):
            return torsion_constant(whole) * self.bridge.analysis.torsion
        left, bottom, right, top = flange.polygon.bounds
        slab = (right - left) * (top - bottom) ** 3 / 6 * flange.material.modulus / parts[0].material.modulus
        return (torsion_constant(girder) + slab) * self.bridge.analysis.torsion


def _union(parts: list[Part]) -> shapely.Geometry:
    return shapely.union_all([part.polygon for part in parts])


def _cells(shape: shapely.Geometry) -> int:
    return sum(len(piece.interiors) for piece in shapely.get_parts(shape))
