"""The `[codes.tcvn-uhpc]` table."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from opsbridge.materials.schema import Problem, Spec, derived, within
from opsbridge.materials.units import ANGLE, LENGTH, STRESS, Angle, Area, Count, Length, LineLoad, Number, Size, Stress

Exposure = Literal[
    "XC1", "XC2", "XC3", "XC4", "XD1", "XD2", "XD3", "XS1", "XS2", "XS3",
    "XF1", "XF2", "XF3", "XF4", "XA1", "XA2", "XA3",
]  # fmt: skip
Surface = Literal["very-smooth", "smooth", "rough", "indented"]
Yield = Annotated[Stress, within(150, 1000, STRESS)]
Share = Annotated[Number, Field(gt=0, le=1)]
Creep = Annotated[Number, within(0, 4)]
_Gamma = Annotated[Number, within(1, 3)]
_Service = Literal["service-i", "service-iii", "permanent"]
_Allowance = Annotated[Length, within(0, 50, LENGTH)]
_Ultimate = Annotated[
    tuple[Literal["strength", "construction", "transfer"], ...],
    BeforeValidator(lambda value: (value,) if isinstance(value, str) else value),
]


class Combinations(Spec):
    """The limit state that stands for each Eurocode combination."""

    uls: _Ultimate = ("strength",)
    characteristic: _Service = "service-i"
    frequent: _Service = "service-iii"
    quasi_permanent: _Service = "permanent"

    def problems(self) -> Iterator[Problem]:
        if "strength" not in self.uls:
            yield ("uls",), 'would leave the strength limit state unchecked; add "strength" to the list'


class Crossing(Spec):
    """Anchored bars that cross a plane: `area` at every `spacing`."""

    area: Area
    spacing: Size
    fy: Yield
    angle: Annotated[Angle, within(45, 90, ANGLE)] = math.pi / 2


class Keys(Spec):
    """The shear keys of a joint. `length` is that of a UHPC key, and `gap` that of the key that faces it."""

    depth: Size
    length: Size
    gap: Size
    width: Size
    K: Annotated[Number, within(0.8, 4)] | None = Field(None, description="normal to the joint; K_local unless given")


class Joint(Spec):
    surface: Surface = Field("very-smooth", description="counts only against ordinary concrete")
    cohesion: Annotated[Number, within(0.025, 0.10)] = Field(0.025, description="c of a very smooth surface")
    keys: Keys | None = None
    bars: Crossing | None = Field(None, description="besides stirrups with `into_deck`")
    normal_stress: Annotated[Stress, within(-20, 100, STRESS)] = Field(0.0, description="least; compression positive")
    beta: Share = Field(1.0, description="share of the chord force that lies beyond the joint")


class DuctilityTests(Spec):
    cycles: Count
    strength_loss: Annotated[Number, within(0, 1)]


class Options(Spec):
    combinations: Combinations = Combinations()
    extreme: Literal["seismic", "accidental"] = Field("seismic", description="whose factors the extreme state takes")

    premix: bool = Field(False, description="a controlled premix, which lowers γc")
    early_heat: bool = Field(False, description="heat before setting has a significant effect, which raises γcf")
    gamma_c: _Gamma = derived(lambda o: 1.3 if o["premix"] and not o["early_heat"] else 1.5)
    gamma_cf: _Gamma = derived(lambda o: 1.4 if o["early_heat"] else 1.3)
    gamma_s: _Gamma = 1.15
    gamma_c_accidental: _Gamma = derived(lambda o: 1.05 if o["premix"] and not o["early_heat"] else 1.2)
    gamma_cf_accidental: _Gamma = derived(lambda o: 1.1 if o["early_heat"] else 1.05)
    gamma_s_accidental: _Gamma = 1.0
    gamma_c_seismic: _Gamma = 1.3
    gamma_cf_seismic: _Gamma = 1.2
    gamma_s_seismic: _Gamma = 1.0
    gamma_c_ordinary: _Gamma = 1.5
    gamma_c_ordinary_accidental: _Gamma = 1.2
    gamma_p: _Gamma = Field(1.2, description="on the tendon force in anchor zones")
    alpha_cc: Annotated[Number, within(0.7, 1)] = 0.85

    thickness: Size | None = Field(None, description="tells thin from thick; the largest circle in a pour unless given")
    K_transverse: Annotated[Number, within(0.8, 4)] | None = Field(None, description="K'; K_global unless given")
    aggregate: Annotated[Length, within(0.1, 20, LENGTH)] = Field(10.0, description="Dsup")
    steel_hardening: bool = False
    unbonded_gain: Annotated[Stress, within(0, 500, STRESS)] = 100.0
    tight_tolerances: bool = False

    loading: Literal["mixed", "uniform", "concentrated"] = "mixed"
    hung_load: Annotated[LineLoad, Field(ge=0)] = Field(0.0, description="factored, applied from below")
    lever_arm: Size | None = Field(None, description="z; 0.9 d unless given")
    web_bars: Crossing | None = Field(None, description="horizontal, for loads near supports")
    flange_bars: Crossing | None = None
    flange_share: Share = Field(1.0, description="hfs/hf: what transverse bending leaves of the flange")
    flange_cot_theta: Annotated[Number, within(1, 2)] = Field(1.0, description="above 1 with transverse prestress only")
    joint: Joint = Joint.model_construct()
    torsion: Literal["equilibrium", "compatibility"] = "equilibrium"
    torsion_fibre_area: Literal["walls", "printed"] = "walls"

    effective_length_factor: Annotated[Number, within(0.5, 5)] | None = None
    effective_length_factor_z: Annotated[Number, within(0.5, 5)] | None = derived(
        lambda o: o["effective_length_factor"], "for bending by Mz"
    )
    braced: bool = Field(False, description="ends held and no load between them, so that M_far counts")
    creep_coefficient: Creep | None = Field(None, description="final; that of Annex T unless given")
    stiffness_ratio: Share | None = Field(None, description="assumed EI over the gross one; it chooses 5.8.7")
    unbraced_length: Size | None = Field(None, description="of a beam, between supports that stop it twisting")
    lateral_stiffness: Share | None = Field(None, description="of a cracked unbraced beam, over the gross one")
    behaviour_factor: Annotated[Number, within(1, 6)] = 1.0
    ductility_tests: DuctilityTests | None = None

    exposure: Exposure | None = None
    compression_limit: Share = 0.6
    linear_creep_limit: Share = 0.45
    bar_limit: Share = 0.8
    tendon_limit: Share = 0.75
    jacking_limits: tuple[Share, Share] = Field((0.8, 0.9), description="of fpk and of fp0.1k")
    transfer_limits: tuple[Share, Share] = Field((0.75, 0.85), description="of fpk and of fp0.1k")
    transfer_compression_limit: Annotated[Number, within(0.3, 0.7)] = 0.6
    prestress_scatter: Annotated[Number, within(0, 0.3)] | None = Field(
        None, description="r = 1 ± this; 0.10 for grouted tendons and 0.05 for others unless given"
    )
    vertical_prestress: Annotated[Stress, within(-10, 60, STRESS)] = Field(
        0.0, description="σt in the web; compression +"
    )
    crack_combination: Literal["quasi-permanent", "frequent"] = "quasi-permanent"
    crack_transfer_factor: Literal[1, 2] = 2
    kt: Annotated[Number, within(0.4, 0.6)] = 0.4
    deflection_limit: Annotated[Number, within(100, 5000)] | None = Field(None, description="span over deflection")

    fatigue: bool = Field(True, description="false for a member that 6.8.1(2) exempts")
    fatigue_cycles: Annotated[Number, within(1, 1e10)] | None = None
    fatigue_lambda: Annotated[Number, within(0.1, 10)] | None = None
    bar_joints: Literal["none", "welded", "coupled"] = "none"
    duct_type: Literal["steel", "plastic"] = "steel"
    tendon_couplers: bool = False
    tendon_surface: Literal["smooth", "strand", "indented", "ribbed"] | None = Field(
        None, description="follows the material's `form` unless given"
    )
    release: Literal["sudden", "gradual"] = "sudden"

    design_life: Annotated[Number, within(1, 200)] = Field(100.0, description="years")
    cover_deviation: _Allowance = 10.0
    cover_adjustment: Annotated[Length, within(-20, 50, LENGTH)] = Field(0.0, description="Δc,γ − Δc,st − Δc,add")
    abrasion: Literal["XM1", "XM2", "XM3"] | None = None
    trial_casting: bool = Field(False, description="a trial has shown that fibres pass gaps of Lf")
    strand_spacing: Size | None = Field(None, description="across a row of strands, centre to centre")

    def problems(self) -> Iterator[Problem]:
        if self.hung_load and self.loading != "mixed":
            yield ("loading",), "eases the check only for loads on the top face; remove it, or `hung_load`"
        if self.fatigue_cycles and self.fatigue_lambda:
            yield ("fatigue_lambda",), "cannot go with `fatigue_cycles`; keep one of them"
