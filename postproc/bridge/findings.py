"""One analysis's part of a bridge's assessment."""

from dataclasses import dataclass, field, fields

from opsbridge.postproc.assessment import Body, Chart, Table
from opsbridge.postproc.codes.record import Record


@dataclass(frozen=True)
class Findings:
    records: list[Record] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    bodies: list[Body] = field(default_factory=list)

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))
