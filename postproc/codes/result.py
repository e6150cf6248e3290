"""What a check yields. The status is decided here and nowhere else."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from opsbridge.materials.law import Array

from .terms import Operand, Term, term, trace

Status = Literal["pass", "fail", "outside-scope", "not-checked", "not-required"]
# Worst first: the order in which rows at one place compete to be reported.
STATUSES: tuple[Status, ...] = ("fail", "not-checked", "outside-scope", "pass", "not-required")
_ROUND_OFF = 1e-9
_NOTHING = term(np.nan)


@dataclass(frozen=True)
class _Exception:
    status: Status | None  # None only adds the reason as a note
    condition: Term
    reason: str


@dataclass(frozen=True)
class Verdicts:
    """A result, row by row. `demand` and `resistance` are still in internal units."""

    demand: Array
    resistance: Array
    utilisation: Array
    status: NDArray[Any]
    note: NDArray[Any]
    errata: NDArray[Any]
    reported: NDArray[np.bool_]


@dataclass(frozen=True)
class Result:
    """One requirement, `demand <= resistance`, on every row of a case.

    Both are terms in internal units, and `unit` is what they are printed in. A demand below zero counts as none.
    For a minimum, the demand is what is required and the resistance is what is provided.
    """

    clause: str
    check: str
    demand: Term = _NOTHING
    resistance: Term = _NOTHING
    unit: str = ""
    errata: tuple[str, ...] = ()  # beyond those that its terms name
    replaces: tuple[tuple[str, str], ...] = ()  # (code, check) of another standard that this one supersedes
    exceptions: tuple[_Exception, ...] = field(default=(), repr=False)
    rows: Term = field(default=term(1.0), repr=False)

    def _with(self, status: Status | None, condition: Operand, reason: str) -> Self:
        return replace(self, exceptions=(*self.exceptions, _Exception(status, term(condition), reason)))

    def outside_scope(self, condition: Operand, reason: str) -> Self:
        """Beyond a validity limit. It outranks every other status; where it is unknown, the row cannot pass."""
        return self._with("outside-scope", condition, reason)

    def not_required(self, condition: Operand, reason: str) -> Self:
        """Exempt. Where the exemption is unknown, the row is checked."""
        return self._with("not-required", condition, reason)

    def not_checked(self, condition: Operand, reason: str) -> Self:
        """Cannot be verified; `reason` names what is missing. A NaN term has that effect by itself."""
        return self._with("not-checked", condition, reason)

    def failed(self, condition: Operand, reason: str) -> Self:
        """Fails whatever the ratio, as where no equilibrium exists. Where it is unknown, the row cannot pass."""
        return self._with("fail", condition, reason)

    def noting(self, condition: Operand, text: str) -> Self:
        """Adds a note, such as the governing branch, and leaves the status alone."""
        return self._with(None, condition, text)

    def only(self, condition: Operand) -> Self:
        """No row at all where the action is absent, as for torsion at T = 0."""
        return replace(self, rows=self.rows & condition)

    def verdicts(self, count: int) -> Verdicts:
        def rows(values: Array) -> Array:
            return np.broadcast_to(values, (count,))

        demand, resistance = np.maximum(rows(self.demand.value), 0), np.maximum(rows(self.resistance.value), 0)
        with np.errstate(all="ignore"):
            utilisation = np.where((demand == 0) & ~np.isnan(resistance), 0.0, demand / resistance)
        utilisation[np.isinf(resistance)] = np.nan  # a division by zero, never a real strength
        status = np.where(utilisation <= 1 + _ROUND_OFF, "pass", "fail").astype(object)
        note = np.full(count, "", object)
        if (unknown := np.isnan(utilisation)).any():
            status[unknown], note[unknown] = "not-checked", _missing((self.demand, self.resistance), count)[unknown]
        for doubt in self.exceptions:
            unsure = np.isnan(rows(doubt.condition.value)) & (status == "pass")
            if doubt.status not in (None, "not-required") and unsure.any():
                status[unsure], note[unsure] = "not-checked", _missing((doubt.condition,), count)[unsure]
        for rank in ("not-checked", "fail", "not-required", "outside-scope"):
            for exception in (e for e in reversed(self.exceptions) if e.status == rank):
                holds = rows(exception.condition.value) == 1
                status[holds], note[holds] = rank, exception.reason
        utilisation[(status == "fail") & ~(utilisation > 1)] = np.inf
        decided = (status == "pass") | (status == "fail")
        utilisation[~decided] = np.nan
        for remark in (e for e in self.exceptions if e.status is None):
            _append(note, (rows(remark.condition.value) == 1) & decided, remark.reason, "; ")
        return Verdicts(demand, resistance, utilisation, status, note, self._errata(count), rows(self.rows.value) != 0)

    def _errata(self, count: int) -> NDArray[Any]:
        leaning = {name: np.ones(count, bool) for name in self.errata}
        for node, used in trace((self.demand, self.resistance), count):
            for name in node.errata:
                leaning[name] = leaning.get(name, False) | used
        text = np.full(count, "", object)
        for name in sorted(leaning):
            _append(text, leaning[name], name, " ")
        return text


def _append(text: NDArray[Any], rows: NDArray[np.bool_], addition: str, separator: str) -> None:
    text[rows] = np.where(text[rows] == "", addition, text[rows] + (separator + addition))


def _missing(roots: tuple[Term, ...], count: int) -> NDArray[Any]:
    lacking: dict[str, Any] = {}
    for node, used in trace(roots, count, unknown_only=True):
        if node.op == "given":
            name = node.source or node.symbol
            lacking[name] = lacking.get(name, False) | used
    text = np.full(count, "", object)
    for name, used in lacking.items():
        _append(text, used, name, ", ")
    return np.where(text == "", "the formula has no value for these inputs", "missing: " + text)
