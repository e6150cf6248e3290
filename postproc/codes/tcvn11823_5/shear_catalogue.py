"""Options, clauses and errata of shear, columns and local regions."""

from opsbridge.materials.schema import Spec

from ..standard import Clause, Erratum


class ShearOptions(Spec):
    """The keys of `[codes.tcvn11823-5]` for shear, torsion, interfaces and columns."""


CLAUSES: tuple[Clause, ...] = ()
ERRATA: tuple[Erratum, ...] = ()
