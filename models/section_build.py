"""Turns a section's table into a `Section`: looks up its materials, places its bars and checks that it all fits."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import shapely
from shapely import LineString, Point

from opsbridge.materials import Concrete, Custom, Frp, Material, Rebar, Strand, Uhpc
from opsbridge.materials.schema import Key, Problem, suggest

from .section import Bar, FrpLayer, Part, Section, Stirrups, Tendon, gross_centroid
from .section_spec import BarSpec, FrpSpec, SectionSpec, StirrupSpec, TendonSpec

Materials = Mapping[str, Material]
_TOUCHING = 1.0  # mm


def material_problems(name: str, materials: Materials, kinds: tuple[type, ...], key: Key) -> Iterator[Problem]:
    """The problem, if `name` is not a material of one of these kinds."""
    suitable = [other for other, material in materials.items() if isinstance(material, kinds)]
    if name not in suitable:
        wanted = " or ".join(kind.__name__.lower() for kind in kinds)
        yield (*key, "material"), f"{name!r} is not a {wanted} under [materials]; {suggest(name, suitable)}"


def section_problems(spec: SectionSpec, materials: Materials, key: Key) -> Iterator[Problem]:
    """Whatever would make `build_section` fail or mislead."""
    users: list[tuple[Key, Any, tuple[type, ...]]] = [(("stirrups",), spec.stirrups, (Rebar,))] if spec.stirrups else []
    for name, kinds in (
        ("parts", (Concrete, Uhpc, Custom)),
        ("bars", (Rebar, Custom)),
        ("tendons", (Strand,)),
        ("frp", (Frp,)),
    ):
        users += [((name, index), item, kinds) for index, item in enumerate(getattr(spec, name))]
    unknown = [p for at, item, kinds in users for p in material_problems(item.material, materials, kinds, key + at)]
    yield from unknown
    if not unknown:
        yield from (((*key, *at), text) for at, text in _misfits(build_section("", spec, materials)))


def _misfits(section: Section) -> Iterator[Problem]:
    for (i, first), (j, second) in combinations(enumerate(section.parts), 2):
        if first.polygon.intersection(second.polygon).area > 1e-6 * first.polygon.area:
            yield ("parts", j), f"overlaps part {i + 1}; move it with `y` or `z`"
    concrete = _concrete(section.parts)
    outside = {bar.layer: bar for bar in section.bars if not concrete.contains(Point(bar.y, bar.z))}
    for layer, bar in outside.items():
        yield (
            ("bars", layer),
            f"a bar at y = {bar.y:.0f}, z = {bar.z:.0f} is outside the concrete; z is up from the soffit",
        )
    if sum(bar.area for bar in section.bars) > 0.3 * concrete.area:
        yield ("bars",), "take over 30 % of the section; check `area`, which is in mm² for the whole layer"
    for index, tendon in enumerate(section.tendons):
        if tendon.bond != "external" and not concrete.contains(Point(tendon.y, tendon.z)):
            yield ("tendons", index), 'is outside the concrete; move it, or set bond = "external"'
        if not 0.02 * tendon.material.fpu <= tendon.fpe <= tendon.material.fpu:
            yield ("tendons", index), f"a prestress of {tendon.fpe:g} MPa is implausible; give it in MPa, below fpu"
    for index, strip in enumerate(section.frp):
        if strip.use == "flexure" and concrete.boundary.distance(Point(strip.y, strip.z)) > strip.thickness + _TOUCHING:
            yield ("frp", index), "is not on a face of the section; set `y` and `z` to the centre of the strip"
        elif strip.use == "flexure" and strip.width > (room := _face_width(section, strip)) + _TOUCHING:
            yield ("frp", index, "width"), f"is wider than the {room:.0f} mm of concrete that it lies on"


def _face_width(section: Section, strip: FrpLayer) -> float:
    """Of all the level faces at the strip's height, so that it can stand for one on each rib."""
    concrete = _concrete(section.parts)
    all_round = strip.width >= 0.95 * concrete.convex_hull.length
    if section.kind == "column" or section.parts[0].diameter or all_round:  # a column's sheet turns its corners
        return math.inf
    reach = strip.thickness + _TOUCHING
    edges = (edge for ring in shapely.get_parts(concrete.boundary) for edge in pairwise(ring.coords))
    level = [abs(b[0] - a[0]) for a, b in edges if max(abs(a[1] - strip.z), abs(b[1] - strip.z)) <= reach]
    return sum(level) or math.inf


def build_section(name: str, spec: SectionSpec, materials: Materials) -> Section:
    """The section with its concrete unstrained, so that each tendon's `fpe` or `prestrain` acts as a prestrain."""
    named: Mapping[str, Any] = materials
    parts = tuple(Part(named[p.material], p.polygon(), p.stage, p.diameter) for p in spec.parts)
    soffit = min(part.polygon.bounds[1] for part in parts)
    return Section(
        name,
        parts,
        gross_centroid(parts),
        bars=tuple(
            bar for k, layer in enumerate(spec.bars) for bar in place_bars(layer, named[layer.material], parts, k)
        ),
        tendons=tuple(_tendon(tendon, named[tendon.material]) for tendon in spec.tendons),
        stirrups=build_stirrups(spec.stirrups, named[spec.stirrups.material]) if spec.stirrups else None,
        frp=tuple(build_frp(layer, named[layer.material], soffit) for layer in spec.frp),
        kind=spec.kind or ("column" if spec.clear_height else "beam"),
        clear_height=_or_nan(spec.clear_height),
    )


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value


def _concrete(parts: tuple[Part, ...]) -> Any:
    return shapely.union_all([part.polygon for part in parts])


def place_bars(spec: BarSpec, material: Rebar, parts: tuple[Part, ...], layer: int) -> Iterator[Bar]:
    """The bars of one entry. With no `spacing` they spread evenly over the concrete at their height."""
    concrete, count = _concrete(parts), spec.count or 1
    area = spec.area / count if spec.area else math.pi * _or_nan(spec.diameter) ** 2 / 4
    centre_y = concrete.centroid.x if spec.y is None else spec.y
    centre_z = concrete.centroid.y if spec.z is None else spec.z
    spacing = _or_nan(spec.spacing)
    if spec.ring:
        angles = 2 * np.pi * np.arange(count) / count
        points = list(
            zip(centre_y + spec.ring / 2 * np.sin(angles), centre_z - spec.ring / 2 * np.cos(angles), strict=True)
        )
        spacing = math.pi * spec.ring / count
    elif spec.y is not None or (spec.spacing and count > 1):
        points = [(centre_y + (k - (count - 1) / 2) * (spec.spacing or 0.0), centre_z) for k in range(count)]
    else:
        ys = _spread(concrete, centre_z, count)
        points = [(y, centre_z) for y in ys]
        area *= count / len(ys)
        if count > 1:
            spacing = float(np.median(np.diff(ys)))
    for y, z in points:
        stage = min(parts, key=lambda part: part.polygon.distance(Point(y, z))).stage
        diameter = spec.diameter or (math.sqrt(4 * area / math.pi) if spec.count else math.nan)
        yield Bar(material, area, float(y), float(z), diameter, spacing, layer, stage)


def _spread(concrete: Any, z: float, count: int) -> list[float]:
    """Positions across the webs at height z, as far from the sides as from the nearer of soffit and top."""
    left, bottom, right, top = concrete.bounds
    cut = shapely.line_merge(concrete.intersection(LineString([(left - 1, z), (right + 1, z)])))
    runs = sorted((line.bounds[0], line.bounds[2]) for line in shapely.get_parts(cut) if line.length)
    if not runs:
        return [concrete.centroid.x]
    total = sum(end - start for start, end in runs)
    ys: list[float] = []
    for start, end in runs:
        here = max(1, round(count * (end - start) / total))
        inset = min(z - bottom, top - z, (end - start) / (2 * here))
        ys += [(start + end) / 2] if here == 1 else list(np.linspace(start + inset, end - inset, here))
    return ys


def _tendon(spec: TendonSpec, material: Strand) -> Tendon:
    stress = spec.fpe or spec.prestrain or math.nan
    optional = {key: _or_nan(getattr(spec, key)) for key in ("duct", "diameter", "length", "fpj", "fpt")}
    return Tendon(
        material,
        spec.area,
        spec.y,
        spec.z,
        spec.bond,
        fpe=stress,
        strain=stress / material.Ep,
        slope=math.tan(spec.slope),
        radius=spec.radius or math.inf,
        hinges=spec.hinges,
        debond=spec.debond,
        stage=spec.stage,
        **optional,
    )


def build_stirrups(spec: StirrupSpec, material: Rebar) -> Stirrups:
    closed = spec.closed or spec.spiral
    return Stirrups(
        material,
        spec.legs,
        spec.diameter,
        spec.spacing,
        spec.angle,
        spec.spiral,
        closed,
        spec.into_deck,
        _or_nan(spec.cover),
    )


def build_frp(spec: FrpSpec, material: Frp, soffit: float) -> FrpLayer:
    keys = ("width", "strain_at_bonding", "spacing", "depth", "to_end", "corner_radius")
    return FrpLayer(
        material,
        spec.use,
        spec.plies,
        y=spec.y,
        z=soffit if spec.z is None else spec.z,
        strain=-_or_nan(spec.strain_at_bonding),
        scheme=spec.scheme or "wrap",
        anchored=spec.anchored,
        angle=spec.angle,
        **{key: _or_nan(getattr(spec, key)) for key in keys},
    )
