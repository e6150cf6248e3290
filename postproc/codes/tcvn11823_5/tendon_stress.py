"""9.3: the limits on the stress in tendons."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials import Strand
from opsbridge.models.demands import Demands
from opsbridge.models.section import Tendon

from ..result import Result
from ..standard import SERVICE_I, Case
from ..terms import Term, given, maximum, where
from . import STANDARD
from .options import Options
from .scope import in_scope, is_concrete_member, modulus_of_rupture
from .service import STAGED_INPUT, cracked_rows, steel_stresses
from .steel import Worst


def is_low_relaxation_strand(strand: Strand) -> bool:
    """Table 6 has no column for other strand, which takes the lower limits of bars."""
    return strand.form == "strand" and strand.relaxation != "normal"


def at_anchor(tendon: Tendon, demands: Demands) -> NDArray[np.bool_]:
    """The rows at the member's end, or at this tendon's own anchor inside it."""
    return (demands.to_end == 0) | (np.asarray(tendon.at_anchor) == 1)


def jacking_limit(strand: Strand, pretensioned: bool) -> Term:
    """Table 6, MPa: just before transfer, or before seating."""
    if pretensioned:
        limit = (0.75 if is_low_relaxation_strand(strand) else 0.70) * given("fpu", strand.fpu, "MPa")
    else:
        limit = 0.90 * given("fpy", strand.fpy, "MPa")
    return limit.named("limit", "MPa", "Table 6")


def seated_limit(strand: Strand, anchored: NDArray[np.bool_] | bool) -> Term:
    """Table 6, MPa: just after seating."""
    factor = where(np.asarray(anchored), 0.70, 0.74 if is_low_relaxation_strand(strand) else 0.70)
    return (factor * given("fpu", strand.fpu, "MPa")).named("limit", "MPa", "Table 6")


def service_limit(strand: Strand) -> Term:
    """Table 6, MPa: in service, after losses."""
    return (0.80 * given("fpy", strand.fpy, "MPa")).named("limit", "MPa", "Table 6")


def _worst(case: Case[Options], remark: str, pairs: list[tuple[Tendon, Term, Term]]) -> Iterator[Result]:
    if pairs:
        worst = Worst.of([(stress, limit, tendon.area > 0) for tendon, stress, limit in pairs], len(case.demands))
        result = Result("9.3", "tendon-stress", worst.demand, worst.resistance, "MPa").noting(True, remark)
        barred = any(t.bond == "pretensioned" and t.material.form == "deformed-bar" for t, _, _ in pairs)
        yield in_scope(
            result.outside_scope(barred, "Table 6 has no limit for pretensioned deformed bars").only(worst.any), case
        )


@STANDARD.check("9.3", states=("transfer",))
def check_at_transfer(case: Case[Options]) -> Iterator[Result]:
    """Table 6: at the jack, and for post-tensioning just after seating, with the lower limit at an anchor."""
    if not is_concrete_member(case.section):
        return
    tendons, to_end = case.section.tendons, case.demands.to_end
    jacked = [
        (t, given("fpj", t.fpj, "MPa", "fpj of each tendon"), jacking_limit(t.material, t.bond == "pretensioned"))
        for t in tendons
    ]
    yield from _worst(case, "at the jack", jacked)
    seated = [
        (t, given("fpt", t.fpt, "MPa", "fpt of each tendon"), seated_limit(t.material, at_anchor(t, case.demands)))
        for t in tendons
        if t.bond != "pretensioned"
    ]
    anchored = np.any([at_anchor(tendon, case.demands) for tendon in tendons], axis=0)
    for result in _worst(case, "after seating", seated):
        yield result.noting(anchored, "at an anchor").noting(np.isnan(to_end) & ~anchored, "taken as away from anchors")


@STANDARD.check("9.3", states=SERVICE_I)
def check_in_service(case: Case[Options]) -> Iterator[Result]:
    """Table 6: fpe, with what the transient loads add to it, on the cracked section where tension exceeds fr."""
    section, M = case.section, case.demands.M
    if not section.tendons or not is_concrete_member(section):
        return
    found = steel_stresses(case, M, cracked_rows(case, M, modulus_of_rupture), M)
    pairs = []
    for tendon, stress in zip(section.tendons, found.tendons.T, strict=True):
        loaded = given("fp", stress, "MPa", STAGED_INPUT if np.isnan(stress).any() else "under these loads")
        pairs.append((tendon, maximum(given("fpe", tendon.fpe, "MPa"), loaded), service_limit(tendon.material)))
    for result in _worst(case, "in service", pairs):
        yield result.failed(found.overloaded, "the cracked section cannot carry these forces")
