"""TCCS 15:2016/TCĐBVN: concrete bridge members strengthened with externally bonded FRP."""

from collections.abc import Iterator

from opsbridge.materials import Frp

from ..standard import Standard
from .catalogue import CLAUSES, ERRATA
from .options import Options


def _statements(options: Options) -> Iterator[str]:
    yield (
        "TCCS 15:2016 refers to AASHTO LRFD section 5; TCVN 11823-5 is used in its place. FRP properties are taken as "
        "characteristic values. Glass transition, bond strength and durability are verified only where they are given."
    )
    if options.shear_reading == "corrected":
        yield "FRP in shear uses the corrected constants of erratum F2, which give more than the printed standard."
    if options.prestressed_ductility < 2.5:
        yield f"Prestressed sections are held to a ductility ratio of {options.prestressed_ductility:g}, not 2.5."
    if options.service_steel_stress > 0.6:
        yield f"Bars beside FRP may reach {options.service_steel_stress:g}fy in service, not the 0.6fy of TCVN 11823-5."


STANDARD = Standard(
    code="tccs15",
    title="TCCS 15:2016/TCĐBVN, repair and strengthening of concrete bridge members with bonded FRP",
    options=Options,
    material=Frp,
    applies=lambda section: bool(section.frp),
    clauses=CLAUSES,
    errata=ERRATA,
    statements=_statements,
)
