"""The clauses and errata of materials, flexure, prestress, fatigue and detailing."""

from ..standard import Clause, Erratum

CLAUSES: tuple[Clause, ...] = ()
ERRATA: tuple[Erratum, ...] = ()
