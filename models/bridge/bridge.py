"""A bridge file, and what must hold between its tables."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
import shapely

from opsbridge.materials import Concrete, Frp, Material, Rebar, Strand, Uhpc
from opsbridge.materials.schema import Key, Problem, Spec, suggest, validate, within
from opsbridge.materials.units import Number
from opsbridge.models.files import parse_toml
from opsbridge.models.section import Section
from opsbridge.models.section_build import build_section, material_problems, section_problems
from opsbridge.models.section_spec import SectionSpec

from .tables import (
    Damage,
    Deck,
    Diaphragms,
    Girders,
    Layout,
    Load,
    Prestress,
    Schedule,
    Settings,
    Strengthening,
    Traffic,
)

_MAX_ELEMENTS = 20_000
_MAX_UNIT_ELEMENTS = 2_500  # the influence surfaces of a continuous unit grow with the square of this


class Bridge(Spec):
    name: str = "Bridge"
    humidity: Annotated[Number, within(20, 100)] = 80.0
    materials: dict[str, Material]
    sections: dict[str, SectionSpec]
    layout: Layout
    girders: Girders
    deck: Deck | None = None
    diaphragms: Diaphragms | None = None
    loads: tuple[Load, ...] = ()
    traffic: Traffic
    schedule: Schedule = Schedule()
    analysis: Settings = Settings()
    damage: tuple[Damage, ...] = ()
    strengthening: tuple[Strengthening, ...] = ()
    codes: dict[str, dict[str, Any]] = {}  # noqa: RUF012 - pydantic copies it

    def material(self, name: str) -> Any:
        return self.materials[name]

    @property
    def girder_section(self) -> Section:
        name = self.girders.section
        return build_section(name, self.sections[name], self.materials)

    @property
    def units(self) -> list[list[float]]:
        """The x of the bearings of each run of continuous spans. x is 0 at the first bearing."""
        runs = [self.layout.spans] if self.layout.continuous else [(span,) for span in self.layout.spans]
        start, units = 0.0, []
        for spans in runs:
            units.append([start, *(start + np.cumsum(spans)).tolist()])
            start = units[-1][-1] + 2 * self.girders.overhang
        return units

    @property
    def has_later_pour(self) -> bool:
        parts = self.sections[self.girders.section].parts
        return any(part.stage for part in parts) or bool(self.deck and not self.deck.monolithic)

    def problems(self) -> Iterator[Problem]:
        if unresolved := list(_references(self)):
            yield from unresolved
            return
        for check in (_girder, _widths, _order, _stretches, _size):
            yield from check(self)
        if self.girders.prestress:
            found = _tendons(self, self.girders.prestress)
            yield from ((("girders", "prestress", *key), text) for key, text in found)


def read_bridge(text: str, source: str) -> Bridge:
    return validate(Bridge, parse_toml(text, source), source)


def _references(bridge: Bridge) -> Iterator[Problem]:
    for name, section in bridge.sections.items():
        yield from section_problems(section, bridge.materials, ("sections", name))
    if (name := bridge.girders.section) not in bridge.sections:
        yield ("girders", "section"), f"{name!r} is not under [sections]; {suggest(name, list(bridge.sections))}"
    users: list[tuple[Key, Any, tuple[type, ...]]] = [
        (("girders", "prestress"), bridge.girders.prestress, (Strand,)),
        (("deck",), bridge.deck, (Concrete, Uhpc)),
        (("diaphragms",), bridge.diaphragms, (Concrete, Uhpc)),
    ]
    users += [(("deck", "bars", k), layer, (Rebar,)) for k, layer in enumerate(bridge.deck.bars if bridge.deck else ())]
    for index, work in enumerate(bridge.strengthening):
        users += [(("strengthening", index, "frp", k), layer, (Frp,)) for k, layer in enumerate(work.frp)]
    for key, table, kinds in users:
        if table:
            yield from material_problems(table.material, bridge.materials, kinds, key)


def _first_pour(section: Section) -> Any:
    return shapely.union_all([part.polygon for part in section.parts if part.stage == 0])


def _girder(bridge: Bridge) -> Iterator[Problem]:
    key, section = ("sections", bridge.girders.section), bridge.girder_section
    if section.tendons:
        yield (*key, "tendons"), "a bridge takes its tendons from [girders.prestress]; move them there"
    if section.frp:
        yield (*key, "frp"), "a bridge takes its FRP from [[strengthening]]; move it there"
    if section.kind in ("column", "wall"):
        yield (*key, "kind"), "a girder is a beam or a slab; remove `kind` and `clear_height`"
    if section.parts[0].stage != 0 or any(part.stage > 1 for part in section.parts):
        yield (*key, "parts"), "list the girder first, with stage 0; parts cast with the deck have stage 1"
        return
    if section.has_custom_law:
        yield key, "no standard covers a user's own law, so a bridge cannot have one; use concrete, uhpc and rebar"
    outline = _first_pour(section)
    mirrored = shapely.transform(outline, lambda points: points * (-1, 1))
    if outline.symmetric_difference(mirrored).area > 0.02 * outline.area:
        yield (*key, "parts"), "girders bend about their horizontal axis alone, so make them symmetric about y = 0"
    if not 3 <= min(bridge.layout.spans) / section.depth <= 100:
        yield ("layout", "spans"), f"a span is implausible for a girder {section.depth:g} mm deep; lengths are in mm"
    if bridge.diaphragms and bridge.diaphragms.h > section.depth:
        yield ("diaphragms", "h"), f"is deeper than the girders, {section.depth:g} mm"


def _widths(bridge: Bridge) -> Iterator[Problem]:
    girders, deck = bridge.girders, bridge.deck
    girder_width = 2 * max(part.polygon.bounds[2] for part in bridge.girder_section.parts)
    if girders.count > 1 and girders.spacing and girders.spacing < girder_width - 1:
        yield ("girders", "spacing"), f"is less than the girders' width, {girder_width:g} mm"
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


def _order(bridge: Bridge) -> Iterator[Problem]:
    stages = ["stress", *["deck"] * bridge.has_later_pour, "finishes", "end"]
    if bridge.strengthening:
        stages.insert(-1, "strengthening")
    for earlier, later in pairwise(stages):
        if (day := getattr(bridge.schedule, later)) < (first := getattr(bridge.schedule, earlier)):
            yield ("schedule", later), f"day {day:g} is before `{earlier}`, day {first:g}; put the stages in order"
    if bridge.has_later_pour and 0 <= bridge.schedule.finishes - bridge.schedule.deck < 1:
        yield ("schedule", "finishes"), "leaves the deck no time to harden; put it at least a day after `deck`"


def _stretches(bridge: Bridge) -> Iterator[Problem]:
    start, end = -bridge.girders.overhang, bridge.units[-1][-1] + bridge.girders.overhang
    for table in ("damage", "strengthening"):
        for index, stretch in enumerate(getattr(bridge, table)):
            if any(girder > bridge.girders.count for girder in stretch.girders):
                yield (table, index, "girders"), f"the girders are numbered 1 to {bridge.girders.count}"
            if stretch.x and not (start <= stretch.x[0] and stretch.x[1] <= end):
                yield (table, index, "x"), f"is off the bridge, which runs from {start:g} to {end:g} mm"
    section = bridge.girder_section
    for index, damage in enumerate(bridge.damage):
        if damage.fc and not (isinstance(section.parts[0].material, Concrete) and 5 <= damage.fc <= 150):
            yield ("damage", index, "fc"), "should be 5 to 150 MPa, on a girder of ordinary concrete"
    for index, work in enumerate(bridge.strengthening):
        wrapped = bridge.sections[bridge.girders.section].model_copy(update={"frp": work.frp})
        yield from section_problems(wrapped, bridge.materials, ("strengthening", index))


def _size(bridge: Bridge) -> Iterator[Problem]:
    length = bridge.analysis.element_length
    counts = [bridge.girders.count * (span / length if length else 40) for span in bridge.layout.spans]
    if sum(counts) > _MAX_ELEMENTS or (sum(counts) if bridge.layout.continuous else max(counts)) > _MAX_UNIT_ELEMENTS:
        limits = f"{_MAX_ELEMENTS} girder elements, or {_MAX_UNIT_ELEMENTS} between two joints"
        yield ("analysis", "element_length"), f"gives more than {limits}; lengthen it"


def _tendons(bridge: Bridge, prestress: Prestress) -> Iterator[Problem]:
    if bridge.layout.continuous and len(bridge.layout.spans) > 1:
        yield (), "parabolic tendons suit simple spans alone; set layout.continuous = false"
    if prestress.jack > (fpu := bridge.material(prestress.material).fpu):
        yield ("jack",), f"is above fpu, {fpu:g} MPa; give the stress at the jack, not the force"
    outline = _first_pour(bridge.girder_section)
    inner = outline.buffer(-(prestress.duct or 0) / 2)
    along = np.linspace(0, 1, 41) ** 2  # a parabola, from the middle to an end
    for index, tendon in enumerate(prestress.tendons):
        y, z = (mid + (end - mid) * along for mid, end in ((tendon.y_mid, tendon.y_end), (tendon.z_mid, tendon.z_end)))
        if (outside := ~shapely.contains_xy(inner, y, z)).any():
            place = f"y = {y[outside][0]:.0f}, z = {z[outside][0]:.0f}"
            yield ("tendons", index), f"leaves the concrete at {place}; z is up from the soffit"
        if prestress.duct and tendon.area > np.pi * prestress.duct**2 / 4:
            yield ("tendons", index, "area"), f"does not fit in a {prestress.duct:g} mm duct"
    areas = [tendon.area for tendon in prestress.tendons]
    if sum(areas) > 0.1 * outline.area:
        yield ("tendons",), "take over 10 % of the section; `area` is in mm² for one tendon"
    offsets = np.average([(tendon.y_end, tendon.y_mid) for tendon in prestress.tendons], axis=0, weights=areas)
    if np.abs(offsets).max() > 2:
        yield ("tendons",), "would bend the girder sideways; balance their `y_end` and `y_mid` about y = 0"
