"""The cross-sections of the members that are checked: one zone for the elements that share one, and its history."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np
from shapely import box

from opsbridge.materials import Concrete
from opsbridge.models.section import Bar, Part, Section, Tendon, gross_centroid
from opsbridge.models.section_build import build_frp

from .bridge import Bridge
from .grid import Grid, Indices
from .segments import Blend
from .sequence import Sequence
from .tables import Damage, Deck, Strengthening
from .tendon_lines import TendonLine
from .tendons import Tendons

Role = Literal["girder", "cap", "column"]


@dataclass(frozen=True)
class Pour:
    joins: int  # a phase of the `Sequence`
    cast: float
    first_loading: float


@dataclass(frozen=True, eq=False)
class Zone:
    """The section's axis is on the elements' nodes. Its tendons' places and stresses vary, and are NaN here."""

    section: Section
    role: Role
    elements: Indices
    pours: tuple[Pour, ...]  # by the `stage` of the section's parts and bars
    stressed: tuple[int, ...] = ()  # the stage of the sequence in which each of the section's tendons is
    frp_extents: tuple[tuple[float, float], ...] = ()  # x from and to, for each of its FRP layers

    def pour_at(self, phase: int) -> int:
        """The last pour that acts, or -1."""
        return sum(pour.joins <= phase for pour in self.pours) - 1


def flange_edges(bridge: Bridge, grid: Grid) -> Any:
    """The y between which each girder owns the deck, (girders + 1,)."""
    half = bridge.deck.width / 2 if bridge.deck else 0.0
    return np.concatenate([[-half], (grid.y[:-1] + grid.y[1:]) / 2, [half]])


def node_level(bridge: Bridge) -> float:
    """The centroid of the typical girder with its flange."""
    width = bridge.deck.width / bridge.girders.count if bridge.deck else 0.0
    return gross_centroid(_with_flange(bridge.girder_section, bridge, width).parts)[1]


def girder_zones(sequence: Sequence, blends: list[list[Blend]], tendons: Tendons) -> list[Zone]:
    bridge, grid = sequence.bridge, sequence.grid
    widths = np.diff(flange_edges(bridge, grid)).round(6)
    works = [work for work in bridge.strengthening if not work.piers]
    covered = [[stretch.covers(len(grid.y), grid.middles) for stretch in kind] for kind in (bridge.damage, works)]
    lines: dict[int, TendonLine] = {}
    held: list[list[tuple[int, int]]] = [[] for _ in range(grid.elements.size)]
    for tendon in tendons.laid:
        lines[tendon.line.order], stage = tendon.line, sequence.stressing(tendon.line, tendon.elements)
        for element in tendon.elements:
            held[element].append((tendon.line.order, stage))

    members: dict[tuple[Any, ...], list[int]] = {}
    for at, element in np.ndenumerate(grid.elements):
        timing = zip(*(array[at].tolist() for array in vars(sequence.pours).values()), strict=True)
        damage, strengthening = (tuple(k for k, mask in enumerate(masks) if mask[at]) for masks in covered)
        key = (blends[at[0]][at[1]], float(widths[at[0]]), tuple(timing), tuple(held[element]), damage, strengthening)
        members.setdefault(key, []).append(int(element))

    below_top, section_of = bridge.girder_section.top - node_level(bridge), cache(lambda mix: mix.section(bridge))
    zones = []
    for (mix, width, timing, tendons_held, damage, strengthening), elements in members.items():
        own = section_of(mix)
        section = replace(
            _with_flange(own, bridge, width),
            axis=(0.0, own.top - below_top),
            tendons=tuple(_tendon(bridge, lines[order]) for order, _ in tendons_held),
        )
        for index in damage:
            section = _as_found(section, bridge.damage[index])
        pours = tuple(Pour(*pour) for pour in timing[: 1 + max(part.stage for part in section.parts)])
        zone = Zone(section, "girder", np.array(elements), pours, tuple(stage for _, stage in tendons_held))
        zones.append(strengthened(zone, bridge, [works[index] for index in strengthening]))
    return zones


def strengthened(zone: Zone, bridge: Bridge, works: list[Strengthening]) -> Zone:
    layers = [(layer, work.x or (-math.inf, math.inf)) for work in works for layer in work.frp]
    frp = tuple(build_frp(layer, bridge.material(layer.material), zone.section.bottom) for layer, _ in layers)
    return replace(zone, section=replace(zone.section, frp=frp), frp_extents=tuple(extent for _, extent in layers))


def _tendon(bridge: Bridge, line: TendonLine) -> Tendon:
    stressing, unknown = line.stressing, math.nan
    return Tendon(
        bridge.material(stressing.material),
        line.area,
        unknown,
        unknown,
        stressing.bond,
        fpe=unknown,
        strain=unknown,
        duct=stressing.duct or unknown,
        diameter=stressing.diameter,
        debond=line.debond,
        fpj=stressing.jack,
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
