"""The web of a member: its depth, lever arm and width, and the elastic stresses in it."""

from dataclasses import dataclass

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.section import Section
from opsbridge.postproc import mechanics

from ..terms import Term, given
from .basis import Case, Mask, alone, girder
from .shape import tubes
from .ultimate import direction


def effective_depth(section: Section, sign: Array) -> tuple[Array, Mask]:
    """d, mm, and whether the tension half holds bars. Without them, d is 7h/8."""
    middle, face = (section.top + section.bottom) / 2, np.where(sign > 0, section.top, section.bottom)

    def force_and_moment(steel: list[tuple[float | Array, float | Array]]) -> tuple[Array, Array]:
        force, moment = np.zeros_like(sign), np.zeros_like(sign)
        for strength, z in steel:
            counted = np.where(sign * (middle - z) > 0, strength, 0.0)
            force, moment = force + counted, moment + np.nan_to_num(counted * np.abs(face - z))
        return force, moment

    bars = force_and_moment([(bar.area * bar.material.fy, bar.z) for bar in section.bars])
    tendons = force_and_moment([(t.area * t.material.fpy, t.z) for t in section.tendons if t.bond != "external"])
    reinforced, plain = bars[0] > 0, 7 * section.depth / 8
    with np.errstate(all="ignore"):
        d = (bars[1] + tendons[1]) / (bars[0] + tendons[0])
    return np.where(reinforced, np.where(tendons[0] > 0, np.maximum(d, plain), d), plain), reinforced


def lever_arm(case: Case) -> Term:
    """z of the whole section, mm."""
    if case.options.lever_arm:
        return given("z", min(case.options.lever_arm, case.section.depth), "mm", "lever_arm")
    d, _ = effective_depth(case.section, direction(case))
    return (0.9 * given("d", d, "mm", errata="P4")).named("z", "mm")


@dataclass(frozen=True)
class Web:
    """What lies in the girder's UHPC of the section's depths."""

    d: Term
    z: Term
    h: Term
    bw: Term
    ducts: Term  # what they take from bw
    reinforced: Mask
    diameter: Term | None  # of a solid circle


def _duct_loss(case: Case, concrete: Section, bw: Array) -> Array:
    """Σφ of (6.217), at the level where the ducts leave least of the web."""
    pour = girder(case)
    ducts = [t for t in case.section.tendons if t.bond in ("grouted", "unbonded")]
    sizes = [np.where(pour.holds(t) & np.greater(t.area, 0), t.duct, 0.0) for t in ducts]
    left = bw
    for duct, size in zip(ducts, sizes, strict=True):
        beside = sum(
            np.where(np.abs(duct.z - t.z) >= (size + s) / 2, 0.0, s) for t, s in zip(ducts, sizes, strict=True)
        )
        z = np.nan_to_num(duct.z, nan=pour.bottom)
        reach = np.nan_to_num(size) / 2
        left = np.minimum(left, np.where(size == 0, bw, mechanics.least_width(concrete, z - reach, z + reach) - beside))
    return bw - np.maximum(left, 0)


def web(case: Case) -> Web:
    section, pour, sign = case.section, girder(case), direction(case)
    d, reinforced = effective_depth(section, sign)
    whole, concrete = case.once(lever_arm), alone(section, pour)
    steel = np.where(sign > 0, section.top, section.bottom) - sign * d
    ends = np.clip(np.sort([steel, steel + sign * whole.value], axis=0), pour.bottom, pour.top)
    depth, z = given("d", d, "mm", errata="P4"), whole
    if len(pour.indices) < len(section.parts):
        share = given("share of z in the girder's UHPC", (ends[1] - ends[0]) / whole.value, errata=("P3", "P4"))
        depth, z = (share * depth).named("d,UHPC", "mm"), (share * whole).named("z,UHPC", "mm")
    part = section.parts[0]
    circle = len(section.parts) == 1 and part.diameter and not part.polygon.interiors
    diameter = given("Φ", part.diameter, "mm") if circle else None
    if diameter is not None:
        bw = (0.55 * diameter).named("bw", "mm")
    else:
        distinct, rows = np.unique(ends, axis=1, return_inverse=True)
        bw = given("bw", mechanics.least_width(concrete, *distinct)[rows.ravel()], "mm")
    ducts = given("Σφ", _duct_loss(case, concrete, bw.value), "mm", "the tendons' duct", "E9")
    return Web(depth, z, given("h", pour.top - pour.bottom, "mm"), bw, ducts, reinforced, diameter)


def tendon_shear(section: Section, shares: list[float | Array] | None = None) -> Array:
    """The shear that sloping tendons carry, N, signed as V."""
    forces = [
        np.where(np.equal(t.area, 0), 0.0, -share * t.fpe * t.area * np.sin(np.arctan(t.slope)))
        for t, share in zip(section.tendons, shares or [1.0] * len(section.tendons), strict=True)
    ]
    return np.asarray(sum(forces, 0.0))


def shear_flow(section: Section, z: float | Array) -> Array:
    """S/I at a height, 1/mm."""
    return np.asarray(mechanics.first_moment(section, z) / mechanics.properties(section).Iy)


def torsion_stress(case: Case) -> Term:
    """τt in the web, MPa, with the whole torque on the girder's UHPC."""
    if not case.demands.T.any():
        return given("τt", 0.0, "MPa")
    tube = tubes(girder(case).shape).web
    torque = given("share", tube.share) * abs(given("TEd", case.demands.T, "N·mm"))
    return (torque / (2 * given("Ak", tube.Ak, "mm²") * given("tef", tube.tef, "mm"))).named("τt", "MPa")
