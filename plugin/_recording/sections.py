"""Finds the sections along an element, and their fibres."""

import json
import math
from collections import defaultdict
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from opsbridge.materials.law import Array

from .commands import CommandLog
from .extremes import Extremes, Outermost, outermost
from .plan import ZERO, Plan
from .printed import Printed
from .tables import Tables

_P, _MY, _MZ = 2, 4, 1  # OpenSees' codes for what a section carries
_PLANE_FIBRES = ("FiberSection2d", "FiberSection3d")  # others, with warping or shear, strain their fibres otherwise


@dataclass(frozen=True)
class _Known:
    row: int
    order: int
    places: tuple[int, ...]  # of P, My and Mz
    fibres: int
    outermost: list[Outermost]


class Sections:
    def __init__(self, ops: ModuleType, log: CommandLog, tables: Tables, plan: Plan, all_fibres: bool) -> None:
        self._ops, self._log, self._tables, self._plan, self._all_fibres = ops, log, tables, plan, all_fibres
        self._known: dict[int, _Known] = {}
        self.extremes = Extremes(ops)
        self.each_station = True  # has its own extremes; if not, an element's stations share theirs

    def attach(self, row: int, tag: int, section_tags: list[int], xs: list[float], printed: Printed) -> bool:
        """Plans the reading of an element's sections. With no `xs` it has one, which takes no number."""
        ask, owner = self._ops.eleResponse, ("element", row)
        numbers = list(range(1, len(xs) + 1)) or [0]
        paths = [(tag, "section", number) if number else (tag, "section") for number in numbers]
        sections = [self._section(section, path, printed) for section, path in zip(section_tags, paths, strict=True)]
        size = sum(2 * section.order for section in sections)
        if not all(section.order for section in sections):
            return False
        together = len(ask(tag, "section", "forceAndDeformation")) == size
        if together:
            self._plan.ask(owner, size, ask, tag, "section", "forceAndDeformation")
        start, first, alike = 0, self._tables.count("stations"), defaultdict(list)
        for k, (section, path) in enumerate(zip(sections, paths, strict=True)):
            if not together:
                start = 0
                self._plan.ask(owner, 2 * section.order, ask, *path, "forceAndDeformation")
            for axial, bending in (("strain", "curvature"), ("force", "moment")):
                places = [ZERO if place == ZERO else start + place for place in section.places]
                self._plan.keep(f"stations/{axial}", places[:1])
                self._plan.keep(f"stations/{bending}", places[1:])
                start += section.order
            alike[section_tags[k], first + k if self.each_station else -1].append(k)
        for section, path, x in zip(sections, paths, xs or [0.0], strict=True):
            first_fibre = self._plan.cells("fibres/stress") if self._all_fibres and section.fibres else -1
            self._tables.add("stations", element=row, x=x, section=section.row, first_fibre=first_fibre)
            if first_fibre >= 0:
                self._plan.ask(owner, 5 * section.fibres, ask, *path, "fiberData")
                self._plan.keep("fibres/stress", range(3, 5 * section.fibres, 5))
        for (section_tag, station), ks in alike.items():
            section, stations, own = self._known[section_tag], [first + k for k in ks], [numbers[k] for k in ks]
            for fibres in section.outermost:
                self._tables.add(
                    "extremes", element=row, section=section.row, station=station, material=fibres.material
                )
                self.extremes.add(fibres, tag, stations, own)
        return True

    def _section(self, tag: int, path: tuple[Any, ...], printed: Printed) -> _Known:
        if tag not in self._known:
            known = self._describe(tag, path, printed)
            if not known.order:  # this element would not say; another may
                return known
            self._known[tag] = known
        return self._known[tag]

    def _describe(self, tag: int, path: tuple[Any, ...], printed: Printed) -> _Known:
        ask = self._ops.eleResponse
        order = len(ask(*path, "forceAndDeformation")) // 2
        if not order:
            return _Known(-1, 0, (), 0, [])
        inner = int(printed["sections"].get(tag, {}).get("section", tag))  # what an Aggregator adds to
        kind = printed["sections"].get(inner, {}).get("type") or self._ops.classType("section", inner)
        codes = ask(*path, "code") or _usual_codes(kind)
        places = tuple(codes.index(code) if code in codes else ZERO for code in (_P, _MY, _MZ))
        data = np.reshape(ask(*path, "fiberData2") if kind in _PLANE_FIBRES else [], (-1, 6))
        if len(data) and not (self._log.sections.get(inner) or self._adds_up(data, path, order)):
            data = data[:0]
        # Unless told not to, OpenSees measures strain from the centroid of the fibres' areas.
        reference = ask(*path, "centroid") if len(data) else [math.nan, math.nan]
        commands = json.dumps(self._log.sections.get(inner, []))
        row = self._tables.add("sections", tag=tag, type=kind, reference=reference, commands=commands)
        y, z, area, material, stress = data.T[:5]
        columns = {"y": y, "z": z, "area": area, "material": material.astype(int), "section": np.full(len(y), row)}
        self._tables.extend("fibres", **{name: values.tolist() for name, values in columns.items()})
        found = []
        for each in np.unique(material):
            own = np.flatnonzero(material == each)
            own = own[outermost(y[own], z[own])]
            levers = np.array([np.ones(len(own)), z[own] - reference[1], reference[0] - y[own]])
            alone = ask(*path, "fiber", int(own[0]), "stress") == [stress[own[0]]]
            found.append(Outermost(int(each), own, levers, alone))
        return _Known(row, order, places, len(data), found)

    def _adds_up(self, data: Array, path: tuple[Any, ...], order: int) -> bool:
        """Whether the fibres give the section's own forces, or its own stiffness.

        Ready-made sections, such as WFSection2d, report unset memory as their fibres' places and areas.
        """
        ask = self._ops.eleResponse
        tangents = [(ask(*path, "fiber", k, "tangent") or [math.nan])[0] for k in range(len(data))]
        with np.errstate(all="ignore"):
            y, area = data[:, 0] - ask(*path, "centroid")[0], data[:, 2]
            trials = (
                (area * data[:, 4] * [y**0, -y], ask(*path, "force")[:2]),
                (area * tangents * [y**0, y**2], ask(*path, "stiffness")[:: order + 1][:2]),
            )
            return any(
                len(true) == 2 and (np.abs(terms.sum(axis=1) - true) < 1e-4 * np.abs(terms).sum(axis=1)).all()
                for terms, true in trials
            )


def _usual_codes(kind: str) -> list[int]:
    return [_P, _MZ, _MY] if kind.lower().endswith("3d") else [_P, _MZ] if kind.lower().endswith("2d") else []
