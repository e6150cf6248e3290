"""5.2.1: the service stress of bars beside flexural FRP. The other service checks give the FRP no credit."""

from collections.abc import Iterator

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.section import Section
from opsbridge.postproc import mechanics

from ..result import Result
from ..standard import SERVICE_I, Case
from ..tcvn11823_5.cracking import check_cracking
from ..terms import given
from .basis import bare, check, layers, superseding
from .bending import UNKNOWN_AT_BONDING, is_developed
from .options import Options


@check("5.2.1", use="flexure", states=SERVICE_I)
def check_steel_stress(case: Case[Options]) -> Iterator[Result]:
    """TCVN 11823-5, 7.3.4: fss ≤ 0.60fy, less what the FRP takes of the load that came after it."""
    section, demands, plain = case.section, case.demands, case.once(bare)
    results = [result for result in check_cracking(plain) if result.check == "steel-stress"]
    if not results:
        return

    def greatest(section: Section) -> Array:
        state = mechanics.cracked(section, demands.N, demands.M, None)
        return np.max([state.stress(bar) for bar in section.bars], axis=0)

    relief = given("relief by FRP", greatest(plain.section) - greatest(section), "MPa", UNKNOWN_AT_BONDING, "PF12")
    covered, short = np.zeros((2, len(demands)), bool)
    for strip in layers(section, "flexure"):
        stretched = demands.M * (section.axis[1] - strip.z) > 0
        covered, short = covered | stretched, short | (stretched & ~is_developed(section, strip))
    share = given("service_steel_stress", case.options.service_steel_stress) / 0.6
    # Where axial tension cracks both faces, the relief is known for only one.
    one_face = sum(result.rows.value * np.ones(len(demands)) for result in results) == 1
    for result in results:
        fss, limit = (result.demand - relief).named("fss with FRP", "MPa"), share * result.resistance
        relaxed = (fss > result.resistance) & (fss <= limit)
        yield (
            superseding(result, "5.2.1", demand=fss, resistance=limit)
            .noting(relaxed, "over the 0.6fy of TCVN 11823-5; it passes only by `service_steel_stress`")
            .only(covered & ~short & one_face)
        )
