"""7.3: strains under the fatigue combination."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from opsbridge.materials.law import Array
from opsbridge.models.section import FrpLayer
from opsbridge.postproc import mechanics

from ..result import Result
from ..standard import Case
from ..tcvn11823_5.steel import Worst, bends_level
from ..terms import Term, given, minimum
from .basis import Mask, check, concrete_strength, layers, rupture_strain
from .bending import UNKNOWN_AT_BONDING, is_developed
from .options import Options

_ETA = {"carbon": 0.55, "aramid": 0.3, "glass": 0.2}


@check("7.3", use="flexure", states=("fatigue",))
def check_fatigue(case: Case[Options]) -> Iterator[Result]:
    """(3) εc ≤ 0.36f'c/Ec, (4) εs ≤ 0.8εy and (5) εfrp ≤ η·εfu ≤ 0.005."""
    demands = case.demands

    def bonded(strip: FrpLayer) -> FrpLayer:
        """Short of its bond length a strip is strained, but relieves nothing."""
        width: Any = strip.width * np.broadcast_to(is_developed(case.section, strip), len(demands))
        return replace(strip, width=width)

    strips = [bonded(strip) for strip in layers(case.section, "flexure")]
    section = replace(case.section, frp=tuple(strips))
    Mz = None if bends_level(case) and not demands.Mz.any() else demands.Mz
    cycle = demands.M, np.where(np.isnan(demands.M_min), demands.M, demands.M_min)
    states = [mechanics.cracked(section, demands.N, M, Mz) for M in cycle]
    source = UNKNOWN_AT_BONDING if any(np.isnan(strip.strain).any() for strip in strips) else "the cracked section"

    def greatest(symbol: str, strain: Callable[..., Array], component: mechanics.Component) -> Term:
        return given(symbol, np.maximum(*(strain(state, component) for state in states)), "", source, "PF4")

    found: dict[str, list[tuple[Term, Term, Mask | bool]]] = {"concrete": [], "steel": [], "tendon": [], "frp": []}
    for part in section.parts:
        limit = (0.36 * concrete_strength(part) / given("Ec", part.material.modulus, "MPa")).named("limit", eq="3")
        found["concrete"].append((greatest("εc", lambda state, p: -state.extreme_strains(p)[0], part), limit, True))
    for bar in section.bars:
        limit = (0.8 * given("εy", bar.material.fy / bar.material.Es)).named("limit", eq="4")
        found["steel"].append((greatest("εs", lambda state, b: abs(state.strain(b)), bar), limit, True))
    for tendon in (tendon for tendon in section.tendons if tendon.bonded):
        limit = (0.8 * given("εy", tendon.material.fpy / tendon.material.Ep, source="fpy/Ep")).named("limit", eq="4")
        found["tendon"].append((greatest("εp", mechanics.State.strain, tendon), limit, np.asarray(tendon.area) > 0))
    for strip in strips:
        eta = given("η", case.options.eta or _ETA[strip.material.fibre])
        limit = minimum(eta * rupture_strain(strip), 0.005).named("limit", eq="5")
        found["frp"].append((greatest("εfrp", mechanics.State.strain, strip), limit, True))

    for name, comparisons in found.items():
        if comparisons:
            worst = Worst.of(comparisons, len(demands))
            result = Result("7.3", f"fatigue-{name}", worst.demand, worst.resistance, "‰").only(worst.any)
            yield result.failed(states[0].overloaded | states[1].overloaded, "the cracked section has no equilibrium")
