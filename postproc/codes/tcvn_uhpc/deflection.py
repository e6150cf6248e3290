"""Deflection (7.4), from the mean curvature."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from opsbridge.materials import Uhpc
from opsbridge.materials.errors import InputError
from opsbridge.materials.law import Array
from opsbridge.materials.schema import within
from opsbridge.materials.units import Force, LineLoad, Number, Size
from opsbridge.models.section import Section
from opsbridge.postproc import mechanics

from ..result import Result
from ..standard import Detail, DetailError
from ..terms import Term, given, where
from . import STANDARD
from .basis import Case, Surroundings, calculation, in_scope, leads, rule
from .cracking import steel_in, tension_zone
from .fibres import by_strain, crack_strengths
from .options import Creep, Options
from .service import Loaded, mean, under

_STRICTEST = 1000.0  # span over deflection: TCVN 11823-2, for a bridge with pedestrians
_STATIONS = 201


def mean_curvature(loaded: Loaded) -> Array:
    """7.4.3(3), 1/mm."""
    pour = loaded.pours[0]
    first, second = loaded.linear.plane[:, 1], loaded.mean_state.plane[:, 1]
    if by_strain(pour.uhpc, pour.thin, pour.uhpc.K_global):
        cracked = second
    else:
        cracked, zone = (2 * first + second) / 3, tension_zone(loaded, pour)
        if zone.reinforced.any():
            fel, ff = (strength.value for strength in crack_strengths(pour.uhpc))
            rho = steel_in(zone, loaded.options).rho.value
            with np.errstate(all="ignore"):
                kept = 1 - loaded.options.kt * (fel - ff / pour.uhpc.K_global) / (zone.modulus * rho * zone.strain)
                between = np.clip(kept * second, np.minimum(first, second), np.maximum(first, second))
            cracked = np.where(zone.reinforced, between, cracked)
    return np.where(loaded.tension(pour) < pour.uhpc.fctm_el, first, cracked)


def _beyond_elastic(loaded: Loaded) -> Array:
    return mean_curvature(loaded) - loaded.elastic.plane[:, 1]


def _limited(deflection: Term, span: Term, ratio: float | None, key: str) -> Result:
    result = Result("7.4", "deflection", deflection, span / given("span/limit", ratio or _STRICTEST), "mm")
    if ratio:
        return result
    return result.not_checked(deflection > result.resistance, f"missing: {key}; it exceeds span/{_STRICTEST:.0f}")


@rule("deflection", "7.4", under=("characteristic",))
def traffic_deflection(case: Case) -> Iterator[Result]:
    """The deflection of the gross section, raised by the curvature that cracking adds here under the traffic."""
    demands = case.demands
    if not (rows := ~np.isnan(demands.deflection)).any():
        return
    loaded, gross = case.once(mean), mechanics.properties(case.section)
    beyond = _beyond_elastic(loaded)
    before = _beyond_elastic(under(case, M=demands.M_permanent)) if beyond.any() else 0.0
    lacking = "M_permanent" if np.isnan(demands.M_permanent).any() else loaded.value("", 0).source
    added = given("χ that cracking adds", np.where(beyond == 0, 0.0, np.abs(beyond - before)), "1/mm", lacking)
    traffic = given("ΔM", np.abs(demands.M - demands.M_permanent), "N·mm", "M_permanent")
    growth = where(added > 1e-13, 1 + added * given("EI", gross.modulus * gross.Iy, "N·mm²") / traffic, 1)
    deflection = abs(given("δ gross", demands.deflection, "mm")) * growth.named("χ/χI", errata=("E25", "P18"))
    span = given("span", demands.span, "mm", "span")
    result = _limited(deflection.named("δ", "mm"), span, case.options.deflection_limit, "deflection_limit")
    yield loaded.judged(result, loaded.mean_state).only(rows)


class Deflection(Detail):
    """A prismatic member under uniform loads, with a point load at midspan or at the tip."""

    section: str
    span: Size
    support: Literal["simple", "cantilever"] = "simple"
    sustained: LineLoad = Field(description="self-weight included")
    transient: LineLoad = 0.0
    P: Force = Field(0.0, description="transient")
    creep_coefficient: Creep | None = Field(None, description="the option, or else that of Annex T, unless given")
    limit: Annotated[Number, within(100, 5000)] | None = Field(None, description="span over the total deflection")


def final_creep(uhpc: Uhpc, options: Options) -> float:
    """T.3(2), for loading at an early age."""
    indicative = {"STT": 1.0, "TT1": 0.4}.get(uhpc.curing, 0.2)
    return next(phi for phi in (options.creep_coefficient, uhpc.creep_final, indicative) if phi is not None)


def _crept(section: Section, phi: float) -> Section:
    """With Ec,eff of (7.221). The tendons keep their fpe, which already holds the losses."""
    soft = section.parts[0].material.model_copy(update={"Ecm": section.parts[0].material.modulus / (1 + phi)})
    parts = tuple(replace(part, material=soft) for part in section.parts)
    crept = replace(section, parts=parts, tendons=tuple(replace(t, bond="unbonded") for t in section.tendons))
    return replace(crept, locked=mechanics.locked_forces(crept))


@STANDARD.detail("long-term-deflection", Deflection, "7.4")
def long_term_deflection(detail: Deflection, around: Surroundings) -> Iterator[Result]:
    """7.4.3(3) to (5), mm, by the unit-load integral of the mean curvature. Downwards is positive."""
    section, L = mechanics.unstrengthened(around.sections[detail.section]), detail.span
    uhpc = section.parts[0].material
    if not leads(section) or any(
        (part.material, part.stage) != (uhpc, section.parts[0].stage) for part in section.parts
    ):
        raise DetailError("section", "must be of one UHPC, cast at once; a composite member needs `opsbridge run`")
    assert isinstance(uhpc, Uhpc)
    x = np.linspace(0, L, _STATIONS)
    unit, uniform = (np.minimum(x, L - x) / 2, x * (L - x) / 2) if detail.support == "simple" else (-x, -(x**2) / 2)
    phi = final_creep(uhpc, around.options) if detail.creep_coefficient is None else detail.creep_coefficient
    sustained = detail.sustained * uniform
    total = sustained + detail.transient * uniform + detail.P * unit

    def sag(symbol: str, of: Section, M: Array) -> Term:
        loaded = Loaded(of, around.options, 0 * M, M, 0 * M)
        lacking = "equilibrium of the cracked section, or the diameters of its steel"
        return given(symbol, np.trapezoid(mean_curvature(loaded) * unit, x), "mm", lacking, "E25")

    try:
        lasting = sag("δ sustained, with creep", _crept(section, phi), sustained)
        whole = (
            lasting + sag("δ all, short-term", section, total) - sag("δ sustained, short-term", section, sustained)
        ).named("δ", "mm")
    except InputError as error:
        raise DetailError("section", str(error)) from None
    way = "upwards" if lasting.value < 0 else "downwards"
    results = [
        calculation("7.4.3", "deflection-sustained", abs(lasting), "mm", f"a calculation; {way}"),
        _limited(abs(whole), given("span", L, "mm"), detail.limit, "limit").noting(whole < 0, "upwards"),
    ]
    return in_scope(results, uhpc)
