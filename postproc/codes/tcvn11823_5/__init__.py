"""TCVN 11823-5:2017, concrete bridges."""

import re

from opsbridge.materials import Concrete
from opsbridge.models.section import Section

from ..standard import Standard
from . import clauses, shear_catalogue
from .options import Options


def _applies(section: Section) -> bool:
    return any(isinstance(part.material, Concrete) for part in section.parts)


def _natural(label: str) -> tuple[str, list[int]]:
    """Orders 4.2 before 10.1, E2 before E10, and annexes after clauses."""
    return label[0] if label[0].isalpha() else "", [int(n) for n in re.findall(r"\d+", re.split("[,–]", label)[0])]


STANDARD = Standard(
    "tcvn11823-5",
    "TCVN 11823-5:2017 Highway bridge design specification, Part 5: Concrete structures",
    Options,
    Concrete,
    _applies,
    tuple(sorted((*clauses.CLAUSES, *shear_catalogue.CLAUSES), key=lambda clause: _natural(clause.number))),
    tuple(sorted((*clauses.ERRATA, *shear_catalogue.ERRATA), key=lambda erratum: _natural(erratum.name))),
)
