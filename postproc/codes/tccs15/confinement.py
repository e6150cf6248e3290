"""9.3.2 and 9.4.3: the strength of wrapped concrete, and the rows in which it may be used."""

import math
from dataclasses import dataclass, replace

import numpy as np

from opsbridge.models.section import Section
from opsbridge.postproc import mechanics

from ..standard import Case
from ..tcvn11823_5.options import Options as TcvnOptions
from ..tcvn11823_5.slenderness import column
from ..tcvn11823_5.strength import laws, unstrained
from ..tcvn11823_5.web import turned
from ..terms import Term, given, minimum, sqrt, term, where
from .basis import bare, concrete_strength, force_per_width, layers, rectangle
from .options import Options

LEAST_PRESSURE = 4.14  # MPa
Limits = list[tuple[Term, str]]


@dataclass(frozen=True, eq=False)
class Confinement:
    """In N, mm and MPa."""

    Nfrp: Term
    pressure: Term  # fl, before its cap
    fcc: Term
    confined: Case[TcvnOptions]  # the bare case, with f'cc for f'c
    eccentric: Term  # e > 0.05h
    longitudinal: Term  # the force per width of the longitudinal FRP on the tension side, at the strain of Nfrp
    limits: Limits  # each way in which the wrap adds no strength


def _side(section: Section) -> float:
    """D of (20). NaN unless the section is one solid circle or rectangle of one concrete."""
    concrete = mechanics.outline(section)
    if len({part.material for part in section.parts}) > 1 or getattr(concrete, "interiors", True):
        return math.nan
    if len(section.parts) == 1 and section.parts[0].diameter:
        return section.parts[0].diameter
    return sides[0] if (sides := rectangle(section)) else math.nan


def _shape_limits(case: Case[Options], D: Term) -> Limits:
    """9.3.2 and 9.3.2.1."""
    section, wraps, options = case.section, layers(case.section, "confinement"), case.once(bare).options
    K = given("K", max(options.K or 1, options.Kz or 1, 1), errata="PF11")
    slenderness = (K * given("lu", section.clear_height, "mm", "clear_height") / D).named("lu/D")
    slender, limit = slenderness >= 8, "lu/D is 8 or more"
    limits: Limits = [
        (term(math.isnan(D.value)), "confinement is for solid circles and rectangles of one concrete (9.3.2.1)"),
        (term(any(wrap.spacing > wrap.width for wrap in wraps)), "a column must be wrapped along its whole length"),
        (term(any(not math.isclose(wrap.angle, math.pi / 2) for wrap in wraps)), "(20) is for fibres round the column"),
        (term(any(wrap.scheme != "wrap" for wrap in wraps)), "a column must be wrapped on all sides (9.2.1)"),
        (term(bool(section.tendons) or not section.bars), "(17) and (18) are for columns with bars and no tendons"),
    ]
    if sides := rectangle(section):
        radius = given("r", np.min([wrap.corner_radius for wrap in wraps]), "mm", "corner_radius")
        limits.append((term(sides[1] / sides[0] >= 1.5), "h/b is 1.5 or more (9.3.2.1)"))
        limits.append((radius < 25, "the corner radius is under 25 mm (9.3.2.1)"))
        slender, limit = slenderness > 9, "lu/b is over 9"
    return [*limits, (slender & (not case.demands.second_order), f"{limit}: it needs second-order forces (9.3.2)")]


def _balanced_eccentricity(section: Section, sign: int) -> float:
    """9.4.3: M/P when the extreme bar yields as the concrete reaches 0.003, mm."""
    section = unstrained(section)
    bar = min(section.bars, key=lambda bar: sign * bar.z)
    squash = sum(part.polygon.area * concrete_strength(part).value for part in section.parts)
    state = mechanics.capacity(section, laws, -np.linspace(0, squash, 201), sign, displace=True, restrained=True)
    known = state.converged
    excess = (bar.material.fy / bar.material.Es - state.strain(bar))[known]
    P, M = (np.interp(0, excess, values[known]) for values in (-state.N, sign * state.M))
    return float(M / P) if P > 0 else math.inf


def _longitudinal(section: Section, M: Term, Mz: Term) -> Term:
    """N/mm over the width of the tension side; the lesser, under moments about both axes."""
    left, bottom, right, top = mechanics.outline(section).bounds
    found = np.full(np.broadcast(M.value, Mz.value).shape, np.inf)
    strips = layers(section, "flexure")
    for moment, width, arms in (
        (M.value, right - left, [section.axis[1] - strip.z for strip in strips]),
        (Mz.value, top - bottom, [strip.y - section.axis[0] for strip in strips]),
    ):
        forces = (
            force_per_width(strip, 0.004).value * strip.width * (moment * arm > abs(moment))
            for strip, arm in zip(strips, arms, strict=True)
        )
        found = np.where(moment != 0, np.minimum(found, sum(forces) / width), found)
    return given("Nfrp,long", found, "N/mm", "at a strain of 0.004, over the tension side", "PF10")


def confinement(case: Case[Options]) -> Confinement:
    """(19), (20). Get it by `case.once(confinement)`."""
    section, plain = case.section, case.once(bare)
    member, fc = plain.once(column), concrete_strength(section.parts[0])
    D = given("D", _side(section), "mm", "a circular or rectangular section")
    first, *others = (force_per_width(wrap, 0.004) for wrap in layers(section, "confinement"))
    Nfrp = sum(others, first).named("Nfrp", "N/mm")
    pressure = (given("φfrp", 0.65) * 2 * Nfrp / D).named("fl", "MPa", "20")
    cap = (fc / 2 * (1 / member.ke - given("φc", 0.75))).named("fl,max", "MPa", "20", "F4")
    fcc = (fc + 2 * minimum(pressure, cap)).named("f'cc", "MPa", "19")
    strength = float(np.nan_to_num(fcc.value, nan=float(fc.value)))
    parts = tuple(replace(p, material=p.material.model_copy(update={"fc": strength})) for p in section.parts)
    confined = Case(replace(plain.section, parts=parts), case.demands, plain.options, plain.all_options)

    left, _, right, _ = mechanics.outline(section).bounds
    ey, ez = (member.M / member.Pu).named("e", "mm"), (member.Mz / member.Pu).named("ez", "mm")
    eccentric = sqrt((ey / section.depth) ** 2 + (ez / (right - left)) ** 2) > 0.05
    longitudinal = _longitudinal(section, member.M, member.Mz)
    share = term(0.0)
    for e, seen in ((ey, confined), (ez, confined.once(turned))):
        if section.bars and ((e.value != 0) & (member.Pu.value > 0)).any():
            eb = where(e > 0, *(_balanced_eccentricity(seen.section, sign) for sign in (1, -1)))
            share = share + (e / eb) ** 2
    limits = [
        *_shape_limits(case, D),
        (pressure <= LEAST_PRESSURE, f"the wrap gives no more than {LEAST_PRESSURE} MPa (9.3.2.2)"),
        (share > 1, "the eccentricity is beyond the balanced one (9.4.3)"),
        (eccentric & (longitudinal < 0.5 * Nfrp), "an eccentricity over 0.05h needs more longitudinal FRP (9.4.3)"),
    ]
    return Confinement(Nfrp, pressure, fcc, confined, eccentric, longitudinal, limits)
