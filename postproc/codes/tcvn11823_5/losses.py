"""9.5: losses of prestress in MPa, as terms: `.value` is the number. Forces are in N and mm, ages in days.

    girder = Girder.of(section)
    shortening = elastic_shortening(girder, 1395, M_self)
    later = refined_losses(girder, 1395 - shortening, M_self, humidity=80, transfer=3, deck=60, final=36500)

Friction and anchor set along a whole tendon are `opsbridge.models.bridge.friction.seated_stress`.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from opsbridge.materials import Concrete, InputError, Strand
from opsbridge.models.section import Part, Section
from opsbridge.postproc import mechanics

from ..terms import Operand, Term, exp, given, maximum, term, where


@dataclass(frozen=True)
class Deck:
    """A composite deck. The composite section is transformed to the girder's concrete."""

    concrete: Concrete
    Ad: float
    Ac: float
    Ic: float
    epc: float  # of the tendons, below the composite centroid
    ed: float  # of the deck, above the composite centroid
    volume_to_surface: float


@dataclass(frozen=True)
class Girder:
    """The gross section that is prestressed."""

    concrete: Concrete
    strand: Strand
    Aps: float
    Ag: float
    Ig: float
    epg: float  # of the tendons, below the centroid
    volume_to_surface: float
    tendons: int = 0  # how many are post-tensioned in turn; 0 if pretensioned
    slab: bool = False
    deck: Deck | None = None

    @classmethod
    def of(cls, section: Section) -> "Girder":
        """From one row of a section of ordinary concrete that is stressed in one stage, with or without a deck."""
        first = min(part.stage for part in section.parts)
        bare, later = mechanics.at_stage(section, first), tuple(p for p in section.parts if p.stage > first)
        tendons = [tendon for tendon in section.tendons if np.all(tendon.area > 0)]
        if len({(t.material, t.stage, t.bond == "pretensioned") for t in tendons}) != 1 or tendons[0].stage != first:
            raise InputError("needs tendons of one steel, all pretensioned or all post-tensioned, in the first stage")
        areas, heights = (np.ravel([getattr(tendon, key) for tendon in tendons]) for key in ("area", "z"))
        z, gross, deck = float(np.average(heights, weights=areas)), mechanics.properties(bare), None
        if later:
            whole, slab = mechanics.properties(section), shapely.union_all([part.polygon for part in later])
            exposed = slab.length - slab.boundary.intersection(mechanics.outline(bare).buffer(1e-3)).length
            composite = (whole.area, whole.Iy, whole.z - z, slab.centroid.y - whole.z, slab.area / exposed)
            deck = Deck(_one_concrete(later), slab.area, *map(float, composite))
        pieces = shapely.get_parts(mechanics.outline(bare))
        surface = sum((piece.length + piece.exterior.length) / 2 for piece in pieces)  # half of a box's inside
        return cls(
            _one_concrete(bare.parts),
            tendons[0].material,
            Aps=float(areas.sum()),
            Ag=float(gross.area),
            Ig=float(gross.Iy),
            epg=float(gross.z - z),
            volume_to_surface=float(gross.area / surface),
            tendons=0 if tendons[0].bond == "pretensioned" else len(tendons),
            slab=section.kind == "slab",
            deck=deck,
        )


def _one_concrete(parts: tuple[Part, ...]) -> Concrete:
    concrete = parts[0].material
    if not isinstance(concrete, Concrete) or any(part.material != concrete for part in parts):
        raise InputError("needs a girder of one ordinary concrete, and a deck, if any, of one too")
    return concrete


def deviator_loss(fpj: Operand, friction: Operand, angle: Operand) -> Term:
    """9.5.2.2.2 (124): friction of an external tendon over one deviator, whose angle is in radians."""
    return (fpj * (1 - exp(-term(friction) * (term(angle) + 0.04)))).named("ΔfpF", "MPa", eq="124")


class _Symbols:
    def __init__(self, girder: Girder) -> None:
        self.Aps, self.Ag = given("Aps", girder.Aps, "mm²"), given("Ag", girder.Ag, "mm²")
        self.Ig, self.epg = given("Ig", girder.Ig, "mm⁴"), given("epg", girder.epg, "mm")
        self.Ep, self.Eci = given("Ep", girder.strand.Ep, "MPa"), given("Eci", girder.concrete.Eci, "MPa")
        self.per_stress = self.Aps / self.Ag * (1 + self.Ag * self.epg**2 / self.Ig)

    def fcgp(self, fp: Operand, M_self: Operand) -> Term:
        return fp * self.per_stress - _moment("Mg", M_self) * self.epg / self.Ig


def _moment(symbol: str, value: Operand) -> Term:
    return value if isinstance(value, Term) else given(symbol, value, "N·mm")


def elastic_shortening(girder: Girder, fp: Operand, M_self: Operand) -> Term:
    """9.5.2.3 (125), (126), from the stress before transfer, or after friction and set, and the self-weight moment.

    fcgp is that just after the loss, which the standard finds by iteration; this is its closed form.
    """
    s, ratio = _Symbols(girder), given("Ep/Eci", girder.strand.Ep / girder.concrete.Eci)
    if girder.tendons:
        count = given("N", girder.tendons)
        ratio = (count - 1) / (2 * count) * ratio
        ratio = 0.25 * ratio if girder.slab else ratio
    fcgp = (s.fcgp(fp, M_self) / (1 + ratio * s.per_stress)).named("fcgp", "MPa")
    return (ratio * fcgp).named("ΔfpES", "MPa", eq="126" if girder.tendons else "125")


def approximate_loss(girder: Girder, fpi: Operand, humidity: float, relaxation: float = 17.0) -> Term:
    """9.5.3 (127): the long-term loss of a standard pretensioned girder, from its stress just before transfer."""
    s = _Symbols(girder)
    gamma_h = (1.7 - 0.01 * given("H", humidity, source="humidity, %")).named("γh", eq="128")
    gamma_st = (35 / (7 + given("f'ci", girder.concrete.fci, "MPa"))).named("γst", eq="129")
    loss = (10 * term(fpi) * s.Aps / s.Ag + 83) * gamma_h * gamma_st + given("ΔfpR", relaxation, "MPa")
    return loss.named("ΔfpLT", "MPa", eq="127")


@dataclass(frozen=True)
class RefinedLosses:
    """The terms of (130): shrinkage, creep and relaxation before the deck, then after it, and the deck's shrinkage."""

    SR: Term
    CR: Term
    R1: Term
    SD: Term
    CD: Term
    R2: Term
    SS: Term  # a gain
    total: Term
    elastic_gain: Term  # from the deck and superimposed loads; it is not in `total`


def refined_losses(
    girder: Girder,
    fpt: Operand,
    M_self: Operand,
    M_deck: Operand = 0.0,
    M_superimposed: Operand = 0.0,
    *,
    humidity: float,
    transfer: float,
    deck: float,
    final: float,
) -> RefinedLosses:
    """9.5.4 (130) to (140), from the tendons' stress just after transfer and three ages of the girder.

    `M_deck` comes onto the girder alone and `M_superimposed` onto the composite section, both at the age `deck`.
    A post-tensioned girder loses R1 by 9.5.4.5, but keeps the creep and shrinkage that come before its deck.
    """
    s, concrete, slab, size = _Symbols(girder), girder.concrete, girder.deck, girder.volume_to_surface
    Ec, fpy = given("Ec", concrete.Ec, "MPa"), given("fpy", girder.strand.fpy, "MPa")

    def creep(name: str, age: float, loaded: float) -> Term:
        return given(f"ψb({name})", concrete.creep(age, loaded, humidity, size), source="(1)")

    def shrinkage(name: str, start: float, end: float) -> Term:
        return given(name, np.diff(concrete.shrinkage([start, end], humidity, size))[0], source="(6)")

    to_deck, to_end = creep("td,ti", deck, transfer), creep("tf,ti", final, transfer)
    from_deck, fcgp = creep("tf,td", final, deck), s.fcgp(fpt, M_self).named("fcgp", "MPa")
    Kid = (1 / (1 + s.Ep / s.Eci * s.per_stress * (1 + 0.7 * to_end))).named("Kid", eq="132")
    kept = "P11" if girder.tendons and deck > transfer else ()
    SR = (shrinkage("εbid", transfer, deck) * s.Ep * Kid).named("ΔfpSR", "MPa", "131", kept)
    CR = (s.Ep / s.Eci * fcgp * to_deck * Kid).named("ΔfpCR", "MPa", "133", kept)
    KL = given("KL", {"low": 30, "normal": 7, "none": np.inf}[girder.strand.relaxation])
    relaxation = fpt / KL * maximum(fpt / fpy - 0.55, 0)
    R1 = given("ΔfpR1", 0.0, "MPa", "9.5.4.5") if girder.tendons else relaxation.named("ΔfpR1", "MPa", "134", "E7")
    early = (SR + CR + R1).named("ΔfpLT,id", "MPa")

    Ac, Ic, epc = s.Ag, s.Ig, s.epg
    if slab:
        Ac, Ic, epc = given("Ac", slab.Ac, "mm²"), given("Ic", slab.Ic, "mm⁴"), given("epc", slab.epc, "mm")
    Kdf = (1 / (1 + s.Ep / s.Eci * s.Aps / Ac * (1 + Ac * epc**2 / Ic) * (1 + 0.7 * to_end))).named(
        "Kdf", "", "136", "E8"
    )
    SD = (shrinkage("εbdf", deck, final) * s.Ep * Kdf).named("ΔfpSD", "MPa", eq="135")
    relief = _moment("Md", M_deck) * s.epg / s.Ig + _moment("Ms", M_superimposed) * epc / Ic
    change = (-early * s.per_stress - relief).named("Δfcd", "MPa", errata="E8")
    CD = s.Ep / s.Eci * fcgp * (to_end - to_deck) * Kdf + s.Ep / Ec * change * from_deck * Kdf
    CD, R2 = CD.named("ΔfpCD", "MPa", eq="137"), relaxation.named("ΔfpR2", "MPa", "138", "E7")
    SS = given("ΔfpSS", 0.0, "MPa", "no composite deck")
    if slab:
        life = final - deck
        strain = given("εddf", slab.concrete.shrinkage(life, humidity, slab.volume_to_surface), source="(6)")
        psi_d = given(
            "ψd", slab.concrete.creep(life, 1.0, humidity, slab.volume_to_surface), source="(1)", errata="P12"
        )
        force = strain * given("Ad", slab.Ad, "mm²") * given("Ec deck", slab.concrete.Ec, "MPa") / (1 + 0.7 * psi_d)
        stress = (force * (1 / Ac - epc * given("ed", slab.ed, "mm") / Ic)).named("Δfcdf", "MPa", "140", "E8")
        SS = (-s.Ep / Ec * stress * Kdf * (1 + 0.7 * from_deck)).named("ΔfpSS", "MPa", "139", "E8")
    total = (early + (SD + CD + R2 - SS).named("ΔfpLT,df", "MPa")).named("ΔfpLT", "MPa", eq="130")
    return RefinedLosses(SR, CR, R1, SD, CD, R2, SS, total, (s.Ep / Ec * relief).named("elastic gain", "MPa"))


def restraint_left(force: Operand, creep: Operand, gradual: bool) -> Term:
    """9.2: what creep leaves of an elastic restraint force. (119) gives the part lost, (120) the part left."""
    psi = term(creep)
    if gradual:
        return (force * where(psi > 0, (1 - exp(-psi)) / psi, 1.0)).named("F'", "N", "120", "E23")
    return (force - (force * (1 - exp(-psi))).named("F lost", "N", "119", "E23")).named("F'", "N")
