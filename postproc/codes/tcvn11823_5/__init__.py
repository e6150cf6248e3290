"""TCVN 11823-5:2017, concrete bridges."""

import re
from collections.abc import Iterator

from opsbridge.materials import Concrete
from opsbridge.models.section import Section

from ..standard import Standard
from . import clauses, shear_catalogue
from .options import Options
from .strength import curve_laws


def _applies(section: Section) -> bool:
    return any(isinstance(part.material, Concrete) for part in section.parts)


def _natural(label: str) -> tuple[str, list[int]]:
    """Orders 4.2 before 10.1, E2 before E10, and annexes after clauses."""
    return label[0] if label[0].isalpha() else "", [int(n) for n in re.findall(r"\d+", re.split("[,–]", label)[0])]


def _statements(options: Options) -> Iterator[str]:
    yield "TCVN 11823-5 4.3.1 admits bars with fy below 420 MPa, such as CB400-V, only with special authority."
    yield "Bars are taken as fully developed in flexure; their curtailment and splices (11.1, 11.5) are not checked."
    if not options.detailing:
        yield "Bar spacing and other detailing are checked only where their input is given, or with detailing = true."


STANDARD = Standard(
    "tcvn11823-5",
    "TCVN 11823-5:2017 Highway bridge design specification, Part 5: Concrete structures",
    Options,
    Concrete,
    _applies,
    tuple(sorted((*clauses.CLAUSES, *shear_catalogue.CLAUSES), key=lambda clause: _natural(clause.number))),
    tuple(sorted((*clauses.ERRATA, *shear_catalogue.ERRATA), key=lambda erratum: _natural(erratum.name))),
    _statements,
    nonlinear_clause="7.3.2.5",
    nonlinear_laws=lambda *_: curve_laws,
)
