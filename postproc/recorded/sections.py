"""Turns a script's fibre section into the `Section` that the standards check."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from shapely import Point, Polygon

from opsbridge.materials import Concrete, Frp, Rebar, Strand, Uhpc
from opsbridge.materials.law import Array
from opsbridge.models.section import Bar, Part, Section, Tendon, gross_centroid
from opsbridge.models.section_build import build_frp, build_stirrups, place_bars
from opsbridge.models.section_spec import BarSpec

from .checks_file import SectionExtras
from .model import Model, groups
from .outline import Fibres, Shape, merge

_THICKEST_BAR = 60.0  # mm; a thicker fibre is several bars lumped together


class Unrecoverable(Exception):
    """Why a section cannot be checked, and the cure."""


@dataclass(frozen=True, eq=False)
class Recovered:
    section: Section  # with its concrete unstrained
    reference: Array  # where OpenSees takes moments, in the section's axes
    tendon_materials: list[int]
    tendon_places: list[Array]  # in the script's axes, from the reference


def recover_section(model: Model, row: int, frame: Array, upright: bool) -> Recovered:
    """`frame` turns the script's section axes (y, z) into ours (across, up)."""
    tag = int(model["sections/tag"][row])
    if row not in model.shapes:
        raise Unrecoverable(f"section {tag} is not made of patches, layers and fibres")
    shape, extras, key = model.shapes[row], model.checks.extras(tag), f"[sections.{tag}]"
    used = [*shape.regions, *np.unique(shape.points.material).tolist()]
    if lacking := [str(each) for each in used if model.materials[each].grade is None]:
        raise Unrecoverable(f"missing: a grade for material {', '.join(lacking)} under [grades]")
    regions = _regions(model, shape, extras, key)
    turned = [(tag, shapely.transform(region, lambda points: points @ frame.T)) for tag, region in regions]
    left, soffit, right, _ = shapely.total_bounds([region for _, region in turned])
    shift = np.array([(left + right) / 2, soffit])
    parts = tuple(_parts(model, [(tag, shapely.transform(region, lambda p: p - shift)) for tag, region in turned]))
    y, z = (np.column_stack([shape.points.y, shape.points.z]) @ frame.T - shift).T
    points, concrete = replace(shape.points, y=y, z=z), merge([part.polygon for part in parts])
    kinds = [type(model.materials[each].grade) for each in points.material.tolist()]
    is_bar, is_tendon, is_frp = (np.array([k is kind for k in kinds], bool) for kind in (Rebar, Strand, Frp))
    if not (is_bar | is_tendon | is_frp).all():
        raise Unrecoverable(f"section {tag} has concrete of no net area")
    inside = shapely.contains_xy(concrete, y, z)
    placed = shape.placed and bool(inside[~is_frp].all())
    low, high = concrete.bounds[1], concrete.bounds[3]
    if not (placed or (model.planar and ((z > low) & (z < high))[~is_frp].all())):
        raise Unrecoverable(f"section {tag} has steel outside its concrete")
    named: dict[str, Any] = model.checks.materials
    frp = tuple(build_frp(layer, named[layer.material], 0.0) for layer in extras.frp)
    strips, modelled = sum(layer.area for layer in frp if layer.use == "flexure"), points.area[is_frp].sum()
    if modelled and not math.isclose(strips, modelled, rel_tol=0.02):
        raise Unrecoverable(f"missing: `frp` under {key}, with the plies and width of its {modelled:.4g} mm² of FRP")
    axis = gross_centroid(parts)
    tendons = list(_tendons(model, points.take(is_tendon), extras, None if placed else axis[0]))
    reference = frame @ model["sections/reference"][row] - shift
    section = Section(
        f"section {tag}",
        parts,
        axis,
        bars=tuple(_bars(model, points.take(is_bar), shape.layers[is_bar], parts, extras, placed)),
        tendons=tuple(tendon for _, tendon in tendons),
        stirrups=build_stirrups(extras.stirrups, named[extras.stirrups.material]) if extras.stirrups else None,
        frp=frp,
        kind=extras.kind or ("column" if upright or extras.clear_height else "beam"),
        clear_height=extras.clear_height or math.nan,
    )
    places = [frame.T @ (np.array([tendon.y, tendon.z]) - reference) for tendon in section.tendons]
    return Recovered(section, reference, [material for material, _ in tendons], places)


def _regions(model: Model, shape: Shape, extras: SectionExtras, key: str) -> list[tuple[int, Any]]:
    """The concrete, with materials of one grade (core and cover, say) joined."""
    alike: dict[Any, list[int]] = {}
    for tag in shape.regions:
        material = model.materials[tag]
        if not isinstance(material.grade, Concrete | Uhpc):
            raise Unrecoverable(f"material {tag} fills much of the section, and only concrete sections are checked")
        alike.setdefault((material.grade, material.prestrain), []).append(tag)
    regions = [(tags[0], merge([shape.regions[tag] for tag in tags])) for tags in alike.values()]
    if not regions:
        raise Unrecoverable("the section has no concrete")
    if extras.outline:
        given = Polygon(extras.outline)
        if len(regions) > 1 or not given.is_valid or not _matches(given, shape):
            raise Unrecoverable(
                f"`outline` under {key} must have the area and centroid of the fibres, all of one grade"
            )
        return [(regions[0][0], given)]
    if shape.origin == "rough":
        raise Unrecoverable(f"missing: `outline` under {key}, as the fibres do not show the section's shape")
    return regions


def _matches(outline: Polygon, shape: Shape) -> bool:
    off = abs(outline.centroid.x - shape.centroid[0]), abs(outline.centroid.y - shape.centroid[1]) * shape.placed
    return math.isclose(outline.area, shape.area, rel_tol=0.03) and max(off) < 0.01 * math.sqrt(shape.area)


def _parts(model: Model, regions: list[tuple[int, Any]]) -> Iterator[Part]:
    pieces = [(tag, piece) for tag, region in regions for piece in shapely.get_parts(region)]
    for tag, polygon in sorted(pieces, key=lambda piece: piece[1].bounds[1]):  # the girder comes first
        material: Any = model.materials[tag]
        rim = Polygon(polygon.exterior)
        circular = rim.length**2 < 1.002 * 4 * math.pi * rim.area
        diameter = math.sqrt(4 * rim.area / math.pi) if circular else None
        yield Part(material.grade, polygon, diameter=diameter, strain=np.array([material.prestrain, 0.0, 0.0]))


def _levels(points: Fibres, layers: Any) -> list[Any]:
    """The points of each `layer` command, and the others by material and height."""
    keys = [layers, points.material, np.where(layers < 0, np.round(points.z, 1), 0)]
    return list(groups(np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()).values())


def _bars(
    model: Model, points: Fibres, layers: Any, parts: tuple[Part, ...], extras: SectionExtras, placed: bool
) -> Iterator[Bar]:
    for layer, rows in enumerate(_levels(points, layers if placed else np.full(len(layers), -1))):
        own = points.take(rows)
        material: Any = model.materials[int(own.material[0])]
        diameters = np.sqrt(4 * np.abs(own.area) / math.pi)
        single = (len(rows) > 1 or layers[rows[0]] >= 0) and diameters.max() <= _THICKEST_BAR
        spots = shapely.points(own.y, own.z)
        gaps = shapely.distance(spots[:, None], spots) + np.diag(np.full(len(rows), np.inf))
        spacing = float(gaps.min(axis=1).max()) if placed and len(rows) > 1 else math.nan
        if placed:
            bars = [Bar(material.grade, *bar, layer=layer) for bar in zip(own.area, own.y, own.z, strict=True)]
        else:
            spread = BarSpec.model_construct(material="", count=len(rows), area=own.area.sum(), z=own.z.mean())
            bars = list(place_bars(spread, material.grade, parts, layer))
        for k, bar in enumerate(bars):
            diameter = float(diameters[k] if placed else diameters.max()) if single else math.nan
            yield replace(
                bar,
                diameter=extras.bar_diameter or diameter,
                spacing=extras.bar_spacing or spacing or math.nan,
                strain=material.prestrain,
            )


def _tendons(model: Model, points: Fibres, extras: SectionExtras, y: float | None) -> Iterator[tuple[int, Tendon]]:
    """Each row of strands, with its prestrain in the place of `fpe`."""
    for rows in _levels(points, np.full(len(points.y), -1)):
        own = points.take(rows)
        material: Any = model.materials[int(own.material[0])]
        centre = Point(np.average([own.y, own.z], axis=1, weights=own.area))
        tendon = Tendon(
            material.grade,
            float(own.area.sum()),
            centre.x if y is None else y,
            centre.y,
            extras.bond,
            fpe=material.prestrain * material.grade.Ep,
            strain=material.prestrain,
            fpj=float(material.grade.law().stress(material.prestrain)) if extras.bond == "pretensioned" else math.nan,
            duct=extras.duct or math.nan,
            diameter=extras.strand_diameter or math.nan,
        )
        yield int(own.material[0]), tendon
