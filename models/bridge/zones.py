"""The cross-sections of the members that are checked: one zone for the elements that share one, and its history."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np
from shapely import box

from opsbridge.materials import Concrete, Uhpc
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
    """The centroid of the shallowest girder with its flange, which lies above every bearing."""
    width = bridge.deck.width / bridge.girders.count if bridge.deck else 0.0
    section = min(map(bridge.section, bridge.girder_section_names), key=lambda section: section.depth)
    return bridge.girder_section.top - section.top + gross_centroid(_with_flange(section, bridge, width).parts)[1]


def girder_zones(sequence: Sequence, blends: list[list[Blend]], tendons: Tendons) -> list[Zone]:
    bridge, grid = sequence.bridge, sequence.grid
    widths = np.diff(flange_edges(bridge, grid)).round(6)
    works = [work for work in bridge.strengthening if not work.piers]
    covered = [[stretch.covers(len(grid.y), grid.middles) for stretch in kind] for kind in (bridge.damage, works)]
    lines: dict[int, TendonLine] = {}
    strand_left = np.ones(grid.shape)
    for damage_table, mask in zip(bridge.damage, covered[0], strict=True):
        strand_left[mask] *= 1 - damage_table.strand_loss
    held: list[list[tuple[int, int, float]]] = [[] for _ in range(grid.elements.size)]
    for tendon in tendons.laid:
        lines[tendon.line.order], stage = tendon.line, sequence.stressing(tendon.line, tendon.elements)
        left = strand_left.ravel()[tendon.elements]
        for element, share in zip(tendon.elements, left, strict=True):
            # A broken strand that can slide is lost from anchor to anchor.
            held[element].append((tendon.line.order, stage, float(left.min() if tendon.slides else share)))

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
            tendons=tuple(_tendon(bridge, lines[order], left) for order, _, left in tendons_held),
        )
        if damage:
            section = _as_found(section, [bridge.damage[index] for index in damage], bridge.deck is not None)
        pours = tuple(Pour(*pour) for pour in timing[: 1 + max(part.stage for part in section.parts)])
        zone = Zone(section, "girder", np.array(elements), pours, tuple(stage for _, stage, _ in tendons_held))
        zones.append(strengthened(zone, bridge, [works[index] for index in strengthening]))
    return zones


def strengthened(zone: Zone, bridge: Bridge, works: list[Strengthening]) -> Zone:
    layers = [(layer, work.x or (-math.inf, math.inf)) for work in works for layer in work.frp]
    frp = tuple(build_frp(layer, bridge.material(layer.material), zone.section.bottom) for layer, _ in layers)
    return replace(zone, section=replace(zone.section, frp=frp), frp_extents=tuple(extent for _, extent in layers))


def _tendon(bridge: Bridge, line: TendonLine, share_left: float) -> Tendon:
    stressing, unknown = line.stressing, math.nan
    return Tendon(
        bridge.material(stressing.material),
        line.area * share_left,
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


def _as_found(section: Section, damages: list[Damage], decked: bool) -> Section:
    """Where stretches overlap, their losses multiply and the least strength counts."""
    bars, stirrups = (math.prod(1 - getattr(damage, key) for damage in damages) for key in ("bar_loss", "stirrup_loss"))
    girder, deck = ([fc for damage in damages if (fc := getattr(damage, key))] for key in ("fc", "deck_fc"))
    parts = []
    for part in section.parts:
        measured = girder * (part.material == section.parts[0].material)
        measured = (deck or measured) if decked and part is section.parts[-1] else measured
        parts.append(replace(part, material=of_strength(part.material, min(measured))) if measured else part)
    return replace(
        section,
        parts=tuple(parts),
        bars=tuple(replace(bar, area=bar.area * bars) for bar in section.bars),
        stirrups=section.stirrups
        and replace(section.stirrups, diameter=section.stirrups.diameter * math.sqrt(stirrups)),
    )


@cache
def of_strength(built: Concrete | Uhpc, fc: float) -> Concrete | Uhpc:
    """An ordinary concrete at another strength, with its modulus by TCVN 11823-5 (8)."""
    if not isinstance(built, Concrete):
        return built
    Ec = built.Ec * (fc / built.fc) ** 0.33
    mean = {"fcm": built.fcm * fc / built.fc, "fctm": built.fctm * math.sqrt(fc / built.fc)}
    return built.model_copy(update={"fc": fc, "Ec": Ec, "fci": min(built.fci, fc), "Eci": min(built.Eci, Ec), **mean})
