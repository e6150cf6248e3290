"""Options, clauses and errata of shear, columns and local regions."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from opsbridge.materials.schema import Problem, Spec, within
from opsbridge.materials.units import LENGTH, STRESS, Area, Count, Length, Number, Size, Stress

from ..standard import Clause, Erratum

Surface = Literal["slab-on-rough-girder", "monolithic", "rough", "smooth", "steel"]
Yield = Annotated[Stress, within(150, 1000, STRESS)]
_Share = Annotated[Number, within(0, 1)]
_LengthFactor = Annotated[Number, within(0.5, 10)]


class Grid(Spec):
    """Bars at a regular spacing. `area` is that of one row or set, all legs together."""

    area: Area
    spacing: Annotated[Length, within(20, 5000, LENGTH)]
    fy: Yield


class ShearOptions(Spec):
    """The keys of `[codes.tcvn11823-5]` for shear, torsion, interfaces and columns."""

    shear_method: Literal["general", "tables", "simplified", "vci-vcw"] = "general"
    shear_strain: Literal["corrected", "as-printed"] = Field("corrected", description="the shear term of (80), E1")
    negative_strain: bool = Field(False, description="use a negative εs, down to -0.0004, instead of zero")
    crack_spacing: Size | None = Field(None, description="sx, between layers of crack-control steel; else dv")
    fct: Annotated[Stress, within(0.5, 10, STRESS)] | None = Field(None, description="of lightweight concrete")
    bent_bars: Area | None = Field(None, description="one group bent up across the section; simplified method only")
    bent_angle: Annotated[Number, within(30, 90)] = Field(45.0, description="in degrees")
    footing: bool = Field(False, description="a footing whose zero shear lies within 3dv of the column's face")
    support: Literal["bearing", "integral", "hung"] = "bearing"
    bearing_length: Annotated[Length, within(0, 5000, LENGTH)] = Field(0.0, description="along the span")
    bar_anchorage: _Share | None = Field(None, description="share of fy that bars develop at a simple end's bearing")
    cross_legs: Count | None = Field(None, description="stirrup legs along y; 2 if the stirrups are closed")

    Ao: Area | None = Field(None, description="inside the path of the shear flow")
    ph: Size | None = Field(None, description="centre line of the closed stirrups")
    compatibility_torsion: bool = Field(False, description="segmental boxes: the forces allow for Tu falling to φTcr")
    tendons_cross_web: bool = Field(False, description="segmental boxes: inclined tendons meet 8.6.2 and may help")
    web_prestress: Annotated[Stress, within(0, 30, STRESS)] = Field(0.0, description="vertical compression, for 8.5")

    interface_surface: Surface | None = None
    interface_width: Size | None = Field(None, description="bvi; else the width over which the pours touch")
    interface_dowels: Grid | None = None
    interface_minimum: Literal["lesser", "as-printed"] = Field("lesser", description="of (104) and 1.33Vui, E19")

    braced: bool = False
    K: _LengthFactor | None = Field(None, description="effective length factor for M; 1 if braced")
    Kz: _LengthFactor | None = Field(None, description="for Mz; else K")
    beta_d: _Share | None = Field(None, description="factored permanent moment over factored total moment")
    biaxial_method: Literal["auto", "strain-compatibility"] = "auto"
    reduced_area: Area | None = Field(None, description="the reduced effective area of 7.4.2")
    compression_bars: bool = Field(False, description="a beam relies on its compression bars, so 10.7 asks for ties")
    seismic_zone: Literal[1, 2, 3] | None = None
    end_region: bool = Field(True, description="the section lies where a column may form a plastic hinge")
    splitting_steel: Area | None = Field(None, description="within h/4 of a pretensioned end; else the stirrups")

    def problems(self) -> Iterator[Problem]:
        if self.bent_bars and self.shear_method != "simplified":
            yield ("bent_bars",), 'count only in the procedure of 8.3.4.1; set shear_method = "simplified"'
        if (self.Ao is None) != (self.ph is None):
            yield ("ph" if self.Ao else "Ao",), "is missing; give both `Ao` and `ph`, or neither"
        elif self.Ao and self.ph and self.Ao > self.ph**2 / 12.5:
            yield ("Ao",), "is more than the perimeter `ph` can enclose; bare values are in mm² and mm"
        for key in ("K", "Kz"):
            if not self.braced and (getattr(self, key) or 1) < 1:
                yield (key,), "is below 1, which 7.4.3 allows only with braced = true"
        if self.reduced_area and self.seismic_zone == 3:
            yield ("reduced_area",), "is allowed in seismic zones 1 and 2 only; remove it"


CLAUSES: tuple[Clause, ...] = ()
ERRATA: tuple[Erratum, ...] = ()
