"""The girders' cross-sections: one zone for each flange width, state of damage and FRP."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from shapely import box

from opsbridge.materials import Concrete
from opsbridge.models.section import Bar, Part, Section, Tendon, gross_centroid
from opsbridge.models.section_build import build_frp

from .bridge import Bridge
from .grid import Grid, Indices
from .tables import Damage, Deck, Strengthening


@dataclass(frozen=True, eq=False)
class Zone:
    """The elements that share a section. Its tendons' places and stresses vary, and are NaN here."""

    section: Section
    girder: Indices
    bay: Indices
    frp_extents: tuple[tuple[float, float], ...]  # x from and to, for each of the section's FRP layers

    @property
    def at(self) -> tuple[Indices, Indices]:
        """Indexes an array shaped (girder, bay, ...)."""
        return self.girder, self.bay


def flange_edges(bridge: Bridge, grid: Grid) -> Any:
    """The y between which each girder owns the deck, (girders + 1,)."""
    half = bridge.deck.width / 2 if bridge.deck else 0.0
    return np.concatenate([[-half], (grid.y[:-1] + grid.y[1:]) / 2, [half]])


def build_zones(bridge: Bridge, grid: Grid) -> list[Zone]:
    widths = np.diff(flange_edges(bridge, grid)).round(6)
    members: dict[tuple[float, tuple[Damage, ...], tuple[Strengthening, ...]], list[tuple[int, int]]] = {}
    for girder, bay in np.ndindex(grid.shape):
        x = grid.points[bay, 1]
        damage = tuple(stretch for stretch in bridge.damage if stretch.covers(girder, x))
        works = tuple(stretch for stretch in bridge.strengthening if stretch.covers(girder, x))
        members.setdefault((float(widths[girder]), damage, works), []).append((girder, bay))

    girder_section = replace(bridge.girder_section, tendons=_tendons(bridge))
    typical = _with_flange(girder_section, bridge, float(widths.mean()))
    axis = (0.0, gross_centroid(typical.parts)[1])  # one level for all, which is that of the nodes
    zones = []
    for (width, damage, works), elements in members.items():
        section = _with_flange(girder_section, bridge, width)
        for stretch in damage:
            section = _as_found(section, stretch)
        layers = [(layer, work.x or (-math.inf, math.inf)) for work in works for layer in work.frp]
        frp = tuple(build_frp(layer, bridge.material(layer.material), section.bottom) for layer, _ in layers)
        girders, bays = np.array(elements).T
        zones.append(Zone(replace(section, axis=axis, frp=frp), girders, bays, tuple(extent for _, extent in layers)))
    return zones


def _tendons(bridge: Bridge) -> tuple[Tendon, ...]:
    prestress, unknown = bridge.girders.prestress, math.nan
    if prestress is None:
        return ()
    return tuple(
        Tendon(
            bridge.material(prestress.material),
            tendon.area,
            unknown,
            unknown,
            prestress.bond,
            fpe=unknown,
            strain=unknown,
            duct=prestress.duct or unknown,
            diameter=prestress.diameter,
            fpj=prestress.jack,
        )
        for tendon in prestress.tendons
    )


def _with_flange(section: Section, bridge: Bridge, width: float) -> Section:
    """The flange is centred on the girder: the deck holds an edge girder against bending sideways."""
    deck = bridge.deck
    if deck is None:
        return section
    stage, top = 0 if deck.monolithic else 1, section.top + deck.thickness
    flange = Part(bridge.material(deck.material), box(-width / 2, section.top, width / 2, top), stage)
    first_layer = max((bar.layer for bar in section.bars), default=-1) + 1
    bars = _deck_bars(bridge, deck, width, top, first_layer, stage)
    return replace(section, parts=(*section.parts, flange), bars=(*section.bars, *bars))


def _deck_bars(bridge: Bridge, deck: Deck, width: float, top: float, first_layer: int, stage: int) -> list[Bar]:
    bars = []
    for index, layer in enumerate(deck.bars, first_layer):
        count = max(round(width / layer.spacing), 1)
        area = math.pi * layer.diameter**2 / 4 * width / layer.spacing / count
        material, z = bridge.material(layer.material), top - layer.depth
        ys = (np.arange(count) + 0.5) * width / count - width / 2
        bars += [Bar(material, area, float(y), z, layer.diameter, layer.spacing, index, stage) for y in ys]
    return bars


def _as_found(section: Section, damage: Damage) -> Section:
    stirrups, built = section.stirrups, section.parts[0].material
    if stirrups:
        stirrups = replace(stirrups, diameter=stirrups.diameter * math.sqrt(1 - damage.stirrup_loss))
    parts = section.parts
    if damage.fc and isinstance(built, Concrete):
        scale = (damage.fc / built.fc) ** 0.33  # (8)
        found = built.model_copy(update={"fc": damage.fc, "Ec": built.Ec * scale})
        found = found.model_copy(update={"fci": min(built.fci, found.fc), "Eci": min(built.Eci, found.Ec)})
        parts = tuple(replace(part, material=found) if part.material == built else part for part in parts)
    return replace(
        section,
        parts=parts,
        bars=tuple(replace(bar, area=bar.area * (1 - damage.bar_loss)) for bar in section.bars),
        tendons=tuple(replace(tendon, area=tendon.area * (1 - damage.strand_loss)) for tendon in section.tendons),
        stirrups=stirrups,
    )
