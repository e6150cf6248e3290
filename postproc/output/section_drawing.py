"""A cross-section to scale, laid out for `drawings.j2`."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from opsbridge.materials import Uhpc
from opsbridge.models.section import FrpLayer, Section

from .language import Translator

_WIDTH, _HEIGHT = 280, 220  # at most, in the units of the drawing


@dataclass(frozen=True)
class Drawing:
    name: str
    width: float
    height: float
    size: tuple[str, str]  # overall, in mm
    parts: list[tuple[str, int]]  # SVG path and pour
    bars: list[tuple[float, float, float]]  # centre and radius
    tendons: list[tuple[float, float, float]]
    frp: list[tuple[float, float, float]]  # left, right and height
    axis: float
    legend: list[str]


def _one(value: Any) -> float:
    return float(np.ravel(value)[0])


def drawing(section: Section, say: Translator) -> Drawing:
    bounds = np.array([part.polygon.bounds for part in section.parts])
    (left, bottom), (right, top) = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    scale = min(_WIDTH / (right - left), _HEIGHT / (top - bottom))

    def at(y: Any, z: Any) -> tuple[float, float]:
        return round((_one(y) - left) * scale, 2), round((top - _one(z)) * scale, 2)

    def radius(diameter: float, area: Any, least: float) -> float:
        return round(max(scale * (diameter / 2 if diameter > 0 else math.sqrt(_one(area) / math.pi)), least), 2)

    parts = []
    for part in section.parts:
        rings = (part.polygon.exterior, *part.polygon.interiors)
        path = "".join("M" + "L".join("{} {}".format(*at(*point)) for point in ring.coords) + "Z" for ring in rings)
        parts.append((path, part.stage))
    strips = [layer for layer in section.frp if layer.use == "flexure"]
    return Drawing(
        section.name,
        *at(right, bottom),
        (f"{right - left:.0f}", f"{top - bottom:.0f}"),
        parts,
        [(*at(bar.y, bar.z), radius(bar.diameter, bar.area, 1.2)) for bar in section.bars],
        [(*at(tendon.y, tendon.z), radius(tendon.duct, tendon.area, 1.8)) for tendon in section.tendons],
        [(at(s.y - s.width / 2, s.z)[0], *at(s.y + s.width / 2, s.z)) for s in strips if s.width > 0],
        at(*section.axis)[1],
        _legend(section, say),
    )


def _legend(section: Section, say: Translator) -> list[str]:
    lines = []
    for part in section.parts:
        m = part.material
        grade = f"UHPC, fck = {m.fck:g}" if isinstance(m, Uhpc) else f"{say('Concrete')}, f'c = {m.fc:g}"
        lines.append(f"{grade} MPa, A = {part.polygon.area:.0f} mm²")
    for layer in dict.fromkeys(bar.layer for bar in section.bars):
        bars = [bar for bar in section.bars if bar.layer == layer]
        size = f"{len(bars)} Ø{bars[0].diameter:g}, " if bars[0].diameter > 0 and len(bars) > 1 else ""
        heights = dict.fromkeys(f"{pick(bar.z for bar in bars):.0f}" for pick in (min, max))
        lines.append(f"{say('Bars')}: {size}{sum(bar.area for bar in bars):.0f} mm², z = {'–'.join(heights)} mm")
    rows = Counter((round(_one(t.area)), round(_one(t.z)), t.bond) for t in section.tendons)
    lines += [f"{say('Tendons')}: {n} × {area} mm², z = {z} mm, {say(bond)}" for (area, z, bond), n in rows.items()]
    if links := section.stirrups:
        lines.append(f"{say('Stirrups')}: {links.legs} × Ø{links.diameter:g} @ {links.spacing:g} mm")
    return lines + [_frp(layer, say) for layer in section.frp]


def _frp(layer: FrpLayer, say: Translator) -> str:
    width = f" × {layer.width:g}" if layer.width > 0 else ""
    return f"FRP ({say(layer.use)}): {layer.plies} × {layer.material.ply:g}{width} mm"
