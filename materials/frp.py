"""Externally bonded fibre-reinforced polymer."""

from typing import Annotated, Literal

from .schema import Spec, within
from .units import LENGTH, STRESS, Length, Number, Size, Strength, Stress


class Frp(Spec):
    type: Literal["frp"] = "frp"
    fibre: Literal["carbon", "aramid", "glass"]
    E: Annotated[Stress, within(3_000, 800_000, STRESS)]
    rupture_strain: Annotated[Number, within(0.001, 0.06)]
    ply: Annotated[Length, within(0.02, 15, LENGTH)]
    glass_transition: Number | None = None  # °C
    bond_strength: Strength | None = None
    adhesive_G: Strength | None = None
    adhesive_thickness: Size | None = None
    adhesive_shear_strength: Strength | None = None

    @property
    def modulus(self) -> float:
        return self.E
