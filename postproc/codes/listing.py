"""Every clause and erratum of every standard, as the registry has them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from opsbridge.materials.errors import InputError
from opsbridge.materials.schema import suggest

from .registry import standards
from .standard import Clause, Standard

_PREFACE = """\
# Clauses and errata

`opsbridge clauses --markdown` writes this page from the checks' own registry. `opsbridge clauses` prints the clauses
and `opsbridge clauses --errata` the errata; both take `--json` and `--code CODE`.

- **yes**: implemented. **partly**: all but what the last column says. **no**: not implemented, for that reason.
- A check of *demands* runs in `opsbridge section`, `opsbridge run` and on a recorded script, in the limit states shown,
  wherever it applies. A *detail* is a `[[details]]` table of that `kind`.
- An erratum is a departure from the printed text. A project rule has nothing under "As printed": the text is silent.
  A result that leans on either names it in its `errata` column. On a tccs15 result, names that start with E or P and
  a digit are those of tcvn11823-5, whose formulas it uses.
"""


@dataclass(frozen=True)
class Entry:
    code: str
    clause: str
    title: str
    implemented: bool
    reason: str  # why not, or which part is not
    reached_by: str

    @property
    def extent(self) -> str:
        return ("partly" if self.reason else "yes") if self.implemented else "no"


def _chosen(code: str | None) -> list[Standard[Any]]:
    known = standards()
    if code is not None and code not in known:
        raise InputError(f"--code: {code!r} is not a standard; {suggest(code, list(known))}")
    # The concrete standard first: the others lean on it.
    order = sorted(known.values(), key=lambda standard: ("11823" not in standard.code, "tcvn" not in standard.code))
    return [standard for standard in order if code in (None, standard.code)]


def _routes(standard: Standard[Any], clause: Clause) -> Iterator[str]:
    if checks := [check for check in standard.checks if clause.number in check.clauses]:
        states = dict.fromkeys(state for check in checks for state in check.states or ())
        yield "demands" if any(check.states is None for check in checks) else f"demands ({', '.join(states)})"
    if kinds := sorted(kind for kind, local in standard.local_checks.items() if clause.number in local.clauses):
        yield f"detail {', '.join(kinds)}"
    if clause.used_in:
        yield clause.used_in


def clauses(code: str | None = None) -> list[Entry]:
    """A clause is implemented if a check registers it, or if its standard says where it is used."""
    found = []
    for standard in _chosen(code):
        for clause in standard.clauses:
            routes = "; ".join(_routes(standard, clause))
            found.append(Entry(standard.code, clause.number, clause.title, bool(routes), clause.reason, routes))
    return found


def errata(code: str | None = None) -> list[dict[str, str]]:
    return [{"code": standard.code, **asdict(erratum)} for standard in _chosen(code) for erratum in standard.errata]


def tally(entries: Sequence[Entry]) -> str:
    yes, partly, no = (sum(entry.extent == extent for entry in entries) for extent in ("yes", "partly", "no"))
    return f"{yes} implemented, {partly} partly, {no} not"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "|" + "|".join(cell.replace("|", r"\|").replace("*", r"\*") for cell in cells) + "|\n"

    return line(header) + line("-" * len(header)) + "".join(map(line, rows))


def markdown(code: str | None = None) -> str:
    """The page `docs/clauses.md`."""
    blocks = [_PREFACE]
    for standard in _chosen(code):
        entries = clauses(standard.code)
        blocks += [
            f"## {standard.code}\n",
            f"{standard.title}. Rows: {tally(entries)}.\n",
            _table(
                ("Clause", "Title", "Implemented", "Reached by", "Left out"),
                ((e.clause, e.title, e.extent, e.reached_by, e.reason) for e in entries),
            ),
            f"### Errata and project rules of {standard.code}\n",
            _table(
                ("Name", "Where", "As printed", "Implemented", "Option"),
                ((e.name, e.where, e.printed, e.implemented, e.option) for e in standard.errata),
            ),
        ]
    return "\n".join(blocks)
