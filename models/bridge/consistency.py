"""What must hold between the tables of a bridge file. `fit.py` checks what takes the grid to see."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from opsbridge.materials import Concrete, Frp, Rebar, Strand, Uhpc
from opsbridge.materials.schema import Key, Problem, suggest
from opsbridge.models.section import Section
from opsbridge.models.section_build import material_problems, section_problems
from opsbridge.models.section_spec import PartSpec

from .actions import LOAD_FACTORS
from .cantilevers import cantilever_problems
from .earthquake_tables import earthquake_problems
from .segments import blend
from .shell_tables import shell_problems
from .stage_consistency import stage_problems

if TYPE_CHECKING:
    from .bridge import Bridge

_MAX_ELEMENTS = 20_000
_MAX_UNIT_ELEMENTS = 2_500  # the influence surfaces of joined spans grow with the square of this


def bridge_problems(bridge: "Bridge") -> Iterator[Problem]:
    if unresolved := [*_materials(bridge), *_section_names(bridge)]:
        yield from unresolved
        return
    for check in (
        _sections,
        _girders,
        _widths,
        _supports,
        stage_problems,
        _places,
        _works,
        _actions,
        _size,
        cantilever_problems,
        earthquake_problems,
        shell_problems,
    ):
        yield from check(bridge)


def first_pour(section: Section) -> Any:
    return shapely.union_all([part.polygon for part in section.parts if part.stage == 0])


def _stressings(bridge: "Bridge") -> list[tuple[Key, Any]]:
    listed: list[tuple[Key, Any]] = [(("tendons", index), tendon) for index, tendon in enumerate(bridge.tendons)]
    return listed + ([(("girders", "prestress"), bridge.girders.prestress)] if bridge.girders.prestress else [])


def _materials(bridge: "Bridge") -> Iterator[Problem]:
    for name, section in bridge.sections.items():
        yield from section_problems(section, bridge.materials, ("sections", name))
    users: list[tuple[Key, Any, tuple[type, ...]]] = [
        (("deck",), bridge.deck, (Concrete, Uhpc)),
        (("diaphragms",), bridge.diaphragms, (Concrete, Uhpc)),
    ]
    users += [(key, table, (Strand,)) for key, table in _stressings(bridge)]
    users += [(("deck", "bars", k), layer, (Rebar,)) for k, layer in enumerate(bridge.deck.bars if bridge.deck else ())]
    for index, work in enumerate(bridge.strengthening):
        users += [(("strengthening", index, "frp", k), layer, (Frp,)) for k, layer in enumerate(work.frp)]
    for key, table, kinds in users:
        if table:
            yield from material_problems(table.material, bridge.materials, kinds, key)


def _section_users(bridge: "Bridge") -> list[tuple[Key, str]]:
    users: list[tuple[Key, str | None]] = [(("girders", "section"), bridge.girders.section)]
    for index, segment in enumerate(bridge.girders.segments):
        users += [(("girders", "segments", index, key), getattr(segment, key)) for key in ("section", "to_section")]
    for index, support in enumerate(bridge.supports):
        users += [(("supports", index, "pier", key), getattr(support.pier, key, None)) for key in ("section", "cap")]
    return [(key, name) for key, name in users if name is not None]


def _section_names(bridge: "Bridge") -> Iterator[Problem]:
    for key, name in _section_users(bridge):
        if name not in bridge.sections:
            yield key, f"{name!r} is not under [sections]; {suggest(name, list(bridge.sections))}"


def _sections(bridge: "Bridge") -> Iterator[Problem]:
    for name in dict.fromkeys(name for _, name in _section_users(bridge)):
        key, section, is_girder = ("sections", name), bridge.section(name), name in bridge.girder_section_names
        if section.tendons:
            yield (*key, "tendons"), "a bridge takes its tendons from [girders.prestress] or [[tendons]]; move them"
        if section.frp:
            yield (*key, "frp"), "a bridge takes its FRP from [[strengthening]]; move it there"
        if section.has_custom_law:
            yield key, "no standard covers a user's own law, so a bridge cannot have one; use concrete, uhpc and rebar"
        if is_girder and section.kind in ("column", "wall"):
            yield (*key, "kind"), "a girder is a beam or a slab; remove `kind` and `clear_height`"
        if section.parts[0].stage != 0 or any(part.stage > is_girder for part in section.parts):
            yield (
                (*key, "parts"),
                "start with a part of stage 0; only a girder has parts of stage 1, cast with the deck",
            )
        elif abs(section.bottom) > 0.005 * section.depth:
            yield (*key, "parts"), f"start at z = {section.bottom:g}; in a bridge, put the lowest point at z = 0"
        else:
            outline = first_pour(section)
            mirrored = shapely.transform(outline, lambda points: points * (-1, 1))
            if outline.symmetric_difference(mirrored).area > 0.02 * outline.area:
                yield (*key, "parts"), "are not symmetric about y = 0, as a bridge's members must be"


def _girders(bridge: "Bridge") -> Iterator[Problem]:
    depth, layout = bridge.girder_section.depth, bridge.layout
    if not 3 <= min(layout.spans) / depth <= 100:
        yield ("layout", "spans"), f"a span is implausible for a girder {depth:g} mm deep; lengths are in mm"
    if bridge.diaphragms and bridge.diaphragms.h > depth:
        yield ("diaphragms", "h"), f"is deeper than the girders, {depth:g} mm"
    if layout.skew and bridge.girders.count == 1:
        yield ("layout", "skew"), "needs two girders or more; split a skew slab into strips"
    if layout.joints != "open" and not (bridge.deck and not bridge.deck.monolithic):
        yield ("layout", "joints"), "are made by a deck that is cast later; add one"
    if layout.joints == "made-continuous" and bridge.deck and not bridge.deck.bars:
        yield ("deck", "bars"), "is missing; it is the deck's bars that make the spans continuous"
    if bridge.girders.prestress and layout.continuous and len(layout.spans) > 1:
        yield ("girders", "prestress"), "suits simple spans alone; give continuous tendons as [[tendons]]"
    for index, segment in enumerate(bridge.girders.segments):
        try:
            blend(bridge.sections[segment.section], bridge.sections[segment.to_section or segment.section], 0.5)
        except ValueError:
            cure = "should differ from `section` in its dimensions alone: the same corners, bars and materials"
            yield ("girders", "segments", index, "to_section"), cure
    for key, stressing in _stressings(bridge):
        if stressing.jack > (fpu := bridge.material(stressing.material).fpu):
            yield (*key, "jack"), f"is above fpu, {fpu:g} MPa; give the stress at the jack, not the force"
    for index, tendon in enumerate(bridge.girders.prestress.tendons if bridge.girders.prestress else ()):
        for name in ("harp", "debond"):
            if (getattr(tendon, name) or 0) > min(layout.spans) / 2 + bridge.girders.overhang:
                yield ("girders", "prestress", "tendons", index, name), "is more than half the girder's length"


def _widths(bridge: "Bridge") -> Iterator[Problem]:
    girders, deck = bridge.girders, bridge.deck
    width = 2 * max(p.polygon.bounds[2] for name in bridge.girder_section_names for p in bridge.section(name).parts)
    if girders.count > 1 and girders.spacing and girders.spacing < width - 1:
        yield ("girders", "spacing"), f"is less than the girders' width, {width:g} mm"
    if girders.count == 1 and bridge.diaphragms:
        yield ("diaphragms",), "need two girders or more; remove the table"
    if deck is None:
        if girders.count > 1:
            yield ("deck",), "is missing; several girders need a deck, which may be `monolithic = true`"
        return
    if deck.width <= (outer := (girders.count - 1) * (girders.spacing or 0)):
        yield ("deck", "width"), f"does not reach the outer girders, which are {outer:g} mm apart"
    if max(np.abs(bridge.traffic.edges)) > deck.width / 2:
        yield ("traffic", "roadway"), f"runs off the deck, which is {deck.width:g} mm wide"
    for index, load in enumerate(bridge.loads):
        if any(abs(y) > deck.width / 2 for y in load.y):
            yield ("loads", index, "y"), "is off the deck; y is measured from the centre line"


def _supports(bridge: "Bridge") -> Iterator[Problem]:
    count, pieces = len(bridge.layout.spans) + 1, bridge.pieces
    if len(bridge.supports) not in (0, count):
        yield (
            ("supports",),
            f"should be {count} tables, one for each abutment and pier; an empty one takes the defaults",
        )
        return
    for index, support in enumerate(bridge.supports):
        if len(support.bearing) == 2 and (len(pieces) == 1 or index in (0, count - 1)):
            yield ("supports", index, "bearing"), "has one line of bearings; give one kind"
        if (pier := support.pier) and not pier.cap and (bridge.girders.count > 1 or pier.columns != (0.0,)):
            yield ("supports", index, "pier", "cap"), "is missing; only one column under one girder needs none"
        if pier and pier.cap and bridge.girders.count == 1 and pier.columns == (0.0,):
            yield ("supports", index, "pier", "cap"), "spans nothing between one column and one girder; remove it"
    for unit in bridge.units:
        kinds = [bridge.bearing(piece, line) for piece in unit for line in range(len(pieces[piece]))]
        if set(kinds) <= {"guided", "free"}:
            yield ("supports", unit[0], "bearing"), "nothing holds these spans along the bridge; fix one bearing"
        elif sum(kind != "free" for kind in kinds) < 2 and "monolithic" not in kinds:
            yield ("supports", unit[0], "bearing"), "these spans can swing in plan; guide a second bearing"
    for index in range(len(bridge.supports) * (bridge.girders.count > 1)):
        if bridge.supports[index].spacing:
            yield ("supports", index, "spacing"), "is for the pair of bearings under a lone girder; remove it"
    for piece in range(1, len(pieces) * (bridge.layout.joints == "link-slab")):
        if {bridge.bearing(piece - 1, 1), bridge.bearing(piece, 0)} <= {"fixed", "monolithic"}:
            yield (
                ("supports", piece, "bearing"),
                'holds both spans, which would tear the link slab; use ["guided", "fixed"]',
            )
    if bridge.layout.joints == "made-continuous" and bridge.girders.overhang:
        for piece in range(1, len(pieces)):
            if {bridge.bearing(piece - 1, 1), bridge.bearing(piece, 0)} != {"elastomeric"}:
                cure = "two rigid lines of bearings would clamp the girders; make them elastomeric, or the overhang 0"
                yield ("supports", piece, "bearing"), cure


def _places(bridge: "Bridge") -> Iterator[Problem]:
    start, end = bridge.piece_ends[0][0], bridge.piece_ends[-1][1]
    items: list[tuple[Key, Any]] = [
        (("girders", "segments", k), item) for k, item in enumerate(bridge.girders.segments)
    ]
    for table in ("damage", "strengthening", "props", "loads", "tendons"):
        items += [((table, index), item) for index, item in enumerate(getattr(bridge, table))]
    for index, stage in enumerate(bridge.stages):
        items += [
            (("stages", index, key, k), s)
            for key in ("erect", "cast", "deck")
            for k, s in enumerate(getattr(stage, key))
        ]
    for key, item in items:
        if any(girder > bridge.girders.count for girder in getattr(item, "girders", ())):
            yield (*key, "girders"), f"the girders are numbered 1 to {bridge.girders.count}"
        if key[0] == "tendons":
            if not any(a - 1e-6 <= item.points[0][0] and item.points[-1][0] <= b + 1e-6 for a, b in bridge.piece_ends):
                yield (*key, "points"), f"cross a joint or leave the bridge, which runs from {start:g} to {end:g} mm"
        elif item.x is not None and not all(start - 1e-6 <= x <= end + 1e-6 for x in np.atleast_1d(item.x)):
            yield (*key, "x"), f"is off the bridge, which runs from {start:g} to {end:g} mm"


def _works(bridge: "Bridge") -> Iterator[Problem]:
    concretes = {
        "fc": bridge.girder_section.parts[0].material,
        "deck_fc": bridge.deck and bridge.material(bridge.deck.material),
    }
    for index, damage in enumerate(bridge.damage):
        for key, concrete in concretes.items():
            if (fc := getattr(damage, key)) and not (isinstance(concrete, Concrete) and 5 <= fc <= 150):
                yield ("damage", index, key), "should be 5 to 150 MPa, and of a member of ordinary concrete"
    piers = {number: support.pier for number, support in enumerate(bridge.supports, 1) if support.pier}
    for index, work in enumerate(bridge.strengthening):
        if not set(work.piers) <= set(piers):
            yield ("strengthening", index, "piers"), f"should be among the supports with a pier: {list(piers)}"
            continue
        for name in {piers[number].section for number in work.piers} or bridge.girder_section_names:
            if name in (segment.section for segment in bridge.girders.segments) and all(f.z is None for f in work.frp):
                continue  # FRP that follows the soffit is judged on the main section
            spec = bridge.sections[name]
            if bridge.deck and not work.piers:
                size = {"b": bridge.deck.width / bridge.girders.count, "h": bridge.deck.thickness}
                flange = PartSpec.model_validate(
                    {"material": bridge.deck.material, "z": bridge.section(name).top, **size}
                )
                spec = spec.model_copy(update={"parts": (*spec.parts, flange)})
            yield from section_problems(
                spec.model_copy(update={"frp": work.frp}), bridge.materials, ("strengthening", index)
            )


def _actions(bridge: "Bridge") -> Iterator[Problem]:
    for name in bridge.combinations:
        if name not in LOAD_FACTORS:
            yield ("combinations", name), f"is not a combination; {suggest(name, list(LOAD_FACTORS))}"
        elif name == "Fatigue I" and (others := bridge.combinations[name].model_fields_set - {"LL"}):
            yield ("combinations", name, min(others)), "has no part in fatigue, which takes traffic alone; remove it"
    for index, (left, right) in enumerate(bridge.actions.footways):
        if right - left < 100 or (bridge.deck and max(-left, right) > bridge.deck.width / 2):
            yield (
                ("actions", "footways", index),
                "should be its two edges on the deck, in rising order; bare lengths are in mm",
            )
    for number in bridge.actions.collision:
        if number > len(bridge.supports) or not bridge.support(number - 1).pier:
            yield ("actions", "collision"), f"support {number} has no pier; number the supports from 1"
    if bridge.actions.braking and bridge.traffic.model == "none":
        yield ("actions", "braking"), "is that of HL-93, which this bridge does not carry; remove it"
    if bridge.rating and bridge.traffic.model == "none" and not bridge.traffic.vehicles:
        yield ("rating",), "has no traffic to rate; add [[traffic.vehicles]]"


def _size(bridge: "Bridge") -> Iterator[Problem]:
    length = bridge.analysis.element_length
    counts = [bridge.girders.count * (span / length if length else 40) for span in bridge.layout.spans]
    if sum(counts) > _MAX_ELEMENTS or (sum(counts) if len(bridge.units) == 1 else max(counts)) > _MAX_UNIT_ELEMENTS:
        limits = f"{_MAX_ELEMENTS} girder elements, or {_MAX_UNIT_ELEMENTS} between two joints"
        yield ("analysis", "element_length"), f"gives more than {limits}; lengthen it"
