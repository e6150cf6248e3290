"""The materials that a script can name: the keys of each beyond those of its table, and the natives that carry it."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np

from opsbridge.materials import Concrete, Custom, Frp, FrpConfined, InputError, Law, Mander, Rebar, Strand, Uhpc
from opsbridge.materials.law import SUDDEN, Limit, Polyline, Variant
from opsbridge.materials.schema import Problem, Spec, within
from opsbridge.materials.units import LENGTH, STRESS, Days, Length, Number, Stress

from . import natives
from .natives import Native

_Size = Annotated[Length, within(5, 20_000, LENGTH)]
_Gamma = Annotated[Number, within(1, 3)]


class Compiled(NamedTuple):
    native: Native
    law: Law
    prestrain: float = 0.0
    length: float | None = None


class Kind(Spec):
    """How a material is to be used."""

    table: ClassVar[type[Spec]]
    law: Variant = "uls"

    def compile(self, material: Any, unit: float) -> Compiled:
        """`unit` is the script's unit of stress in MPa."""
        raise NotImplementedError

    def _unused(self, keys: str, reason: str) -> Iterator[Problem]:
        """A key that would silently do nothing is a mistake."""
        return (((key,), f"has no effect {reason}; remove it") for key in keys.split() if key in self.model_fields_set)


class UhpcKind(Kind):
    table = Uhpc
    model: Literal["tcvn", "aashto"] = "tcvn"
    depth: _Size | None = None
    thickness: _Size | None = None
    length: Annotated[Length, within(1, 20_000, LENGTH)] | None = None
    K: Annotated[Number, within(0.8, 4)] | None = None
    gamma_c: _Gamma = 1.5
    gamma_cf: _Gamma = 1.3
    nonlinear: bool = False
    thin_law: Literal[1, 2] | None = None
    alpha_u: Annotated[Number, within(0.5, 1)] = 0.85
    gamma_u: Annotated[Number, within(0.5, 1)] = 1.0

    def problems(self) -> Iterator[Problem]:
        if self.model == "aashto":
            yield from self._unused("length K gamma_c gamma_cf nonlinear thin_law", "on the AASHTO law")
        else:
            yield from self._unused("alpha_u gamma_u", 'without model="aashto"')
            if self.law != "uls":
                yield from self._unused("gamma_c gamma_cf", f"on the {self.law} law")

    def compile(self, material: Uhpc, unit: float) -> Compiled:
        if self.model == "aashto":
            law = material.aashto_law(self.law, alpha_u=self.alpha_u, gamma_u=self.gamma_u)
            return Compiled(self._native(law, unit), law)
        keys = {"depth", "thickness", "length", "K", "gamma_c", "gamma_cf", "nonlinear", "thin_law"}
        law = material.law(self.law, **self.model_dump(include=keys))
        smeared = material.smears_cracks(self.law, self.thickness or self.depth, self.K)
        return Compiled(
            self._native(law, unit), law, length=(self.length or 2 * (self.depth or 0) / 3) if smeared else None
        )

    def _native(self, law: Law, unit: float) -> Native:
        return natives.concrete_like(law, unit)


class SolidUhpcKind(UhpcKind):
    poisson: Annotated[Number, within(0, 0.45)] = 0.2
    rho: Annotated[Number, within(0, 5_000)] = 0.0  # mass density, passed on in the script's units

    def _native(self, law: Law, unit: float) -> Native:
        return natives.solid(law, unit, self.poisson, self.rho)


class ConcreteKind(Kind):
    table = Concrete
    length: Annotated[Length, within(1, 20_000, LENGTH)] | None = None
    crushing: Annotated[Number, within(0.002, 0.02)] | None = None
    age: Annotated[Days, within(3, 50_000)] | None = None  # the native carries no stress for two days
    humidity: Annotated[Number, within(10, 100)] | None = None
    volume_to_surface: _Size | None = None

    def problems(self) -> Iterator[Problem]:
        if self.law != "mean":
            yield from self._unused("length" + " crushing" * (self.law == "sls"), f"on the {self.law} law")
        climate = {"age": self.age, "humidity": self.humidity, "volume_to_surface": self.volume_to_surface}
        if any(climate.values()):
            yield from (((key,), "is missing; creep needs it") for key, value in climate.items() if value is None)

    def compile(self, material: Concrete, unit: float) -> Compiled:
        law = material.law(self.law, crushing=self.crushing, length=self.length)
        if self.age and self.humidity and self.volume_to_surface:
            native = natives.creeping(law, unit, material, self.age, self.humidity, self.volume_to_surface)
        else:
            native = natives.concrete_like(law, unit)
        return Compiled(native, law, length=self.length)


class FrpConfinedKind(Kind):
    table = FrpConfined
    law: Variant = "mean"

    def compile(self, material: FrpConfined, unit: float) -> Compiled:
        law = material.law(self.law)
        return Compiled(natives.breaking(natives.lam_teng(material, unit), law), law)


class ManderKind(Kind):
    table = Mander
    law: Variant = "mean"

    def compile(self, material: Mander, unit: float) -> Compiled:
        law = material.law(self.law)
        return Compiled(natives.breaking(natives.popovics(material, unit), law), law)


class _SteelKind(Kind):
    gamma_s: _Gamma | None = None  # chooses the design law of the UHPC standard
    hardening: bool = False

    def problems(self) -> Iterator[Problem]:
        if not self.gamma_s:
            yield from self._unused("hardening", "without gamma_s")
        elif self.law != "uls":
            yield from self._unused("gamma_s", f"on the {self.law} law")

    def _law(self, material: Rebar | Strand) -> Law:
        return material.design_law(self.gamma_s, hardening=self.hardening) if self.gamma_s else material.law(self.law)


class RebarKind(_SteelKind):
    table = Rebar
    bauschinger: bool = False

    def compile(self, material: Rebar, unit: float) -> Compiled:
        law = self._law(material)
        native = natives.rounded_steel(law, unit) if self.bauschinger else natives.steel_like(law, unit)
        return Compiled(natives.breaking(native, law), law)


class StrandKind(_SteelKind):
    table = Strand
    bilinear: bool = False
    prestress: Annotated[Stress, within(0, 2_500, STRESS)] = 0.0
    relaxed_for: Days = 0.0
    from_end: Annotated[Length, within(0, 500_000, LENGTH)] | None = None
    diameter: Annotated[Length, within(3, 75, LENGTH)] | None = None
    debond: Annotated[Length, within(0, 50_000, LENGTH)] = 0.0
    kappa: Annotated[Number, within(1, 2)] | None = None

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.gamma_s:
            yield from self._unused("bilinear", "with gamma_s")
        if 0 < self.prestress < 20:
            yield ("prestress",), f"{self.prestress:g} MPa is implausibly low; give a stress, and check its unit"
        if self.from_end is None:
            yield from self._unused("diameter debond kappa", "without from_end")
        elif self.diameter is None:
            yield ("diameter",), "is missing; the transfer length is 60 diameters"

    def compile(self, material: Strand, unit: float) -> Compiled:
        law = material.bilinear_law() if self.bilinear else self._law(material)
        if self.prestress >= (strongest := law.polyline().stresses.max()):
            raise InputError(f"prestress: {self.prestress:g} MPa is not below the law's {strongest:.0f} MPa; lower it")
        stress = self.prestress - float(material.relaxation_loss(self.prestress, self.relaxed_for))
        if self.from_end is not None and self.diameter:
            kappa = self.kappa or (2.0 if self.debond else 1.6)
            law = _slipping(law, float(material.developed(self.from_end, self.diameter, stress, kappa, self.debond)))
            stress *= float(material.transferred(self.from_end, self.diameter, self.debond))
        # From the polyline, which is what OpenSees follows, so that the stress at zero strain is exact.
        prestrain = float(law.polyline().strain_at(stress / SUDDEN))
        return Compiled(natives.breaking(natives.steel_like(law, unit), law, prestrain), law, prestrain)


def _slipping(law: Law, bond: float) -> Law:
    """The law cut off at the stress that bond can anchor."""
    line = law.polyline()
    if math.isnan(slip := float(line.strain_at(bond))) or bond >= line.stresses.max():
        return law
    strains = np.union1d(line.strains, [-slip, slip])
    events = [Limit("strand slip", slip, ultimate=False)] if bond else []
    kept = [limit for limit in law.limits if limit.ultimate or limit.strain < slip] if bond else []
    return Polyline(strains, np.clip(line.stress(strains), -bond, bond), (*events, *kept))


class BondedFrpKind(Kind):
    table = Frp
    strain_at_bonding: Annotated[Number, within(-0.003, 0.01)] = 0.0
    debonding_strain: Annotated[Number, within(0.0005, 0.06)] | None = None

    def compile(self, material: Frp, unit: float) -> Compiled:
        law, prestrain = material.law(self.law, debonding=self.debonding_strain), -self.strain_at_bonding
        if prestrain > 0:
            cure = "it would pull before it is bonded; add the FRP as a new element, which starts unstrained"
            raise InputError(f"strain_at_bonding: is compressive, so {cure}")
        return Compiled(natives.breaking(natives.tension_only(material.E, unit), law, prestrain), law, prestrain)


class CustomKind(Kind):
    table = Custom
    law: Variant = "mean"

    def compile(self, material: Custom, unit: float) -> Compiled:
        law = material.law(self.law)
        if material.cyclic == "concrete":
            return Compiled(natives.concrete_like(law, unit), law)
        native = natives.steel_like(law, unit) if material.cyclic == "steel" else natives.elastic(law, unit)
        return Compiled(natives.breaking(native, law), law)


KINDS: dict[str, dict[str, type[Kind]]] = {
    "uniaxialMaterial": {
        "UHPC": UhpcKind,
        "Concrete": ConcreteKind,
        "FRPConfined": FrpConfinedKind,
        "Mander": ManderKind,
        "Rebar": RebarKind,
        "Strand": StrandKind,
        "BondedFRP": BondedFrpKind,
        "Custom": CustomKind,
    },
    "nDMaterial": {"UHPC": SolidUhpcKind},
}
