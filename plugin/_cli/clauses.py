import json
from dataclasses import asdict
from itertools import groupby
from typing import Annotated

from cyclopts import Parameter

from .app import Json, app


@app.command
def clauses(
    *,
    as_json: Json = False,
    errata: Annotated[bool, Parameter(help="List the errata and project rules instead.")] = False,
    markdown: Annotated[bool, Parameter(help="Print both lists as Markdown tables.")] = False,
    code: Annotated[str | None, Parameter(help="Of this standard alone, such as tcvn11823-5.")] = None,
) -> None:
    """List every clause of every standard: implemented, or why not."""
    from opsbridge.materials.errors import InputError
    from opsbridge.postproc.codes import listing

    if markdown and (as_json or errata):
        raise InputError("--markdown: prints clauses and errata together; drop --json and --errata")
    if markdown:
        print(listing.markdown(code), end="")
    elif as_json:
        print(json.dumps(listing.errata(code) if errata else [asdict(entry) for entry in listing.clauses(code)]))
    elif errata:
        for erratum in listing.errata(code):
            print(f"{erratum['code']} {erratum['name']}, {erratum['where']}")
            print(
                *(f"  {key}: {erratum[key]}" for key in ("printed", "implemented", "option") if erratum[key]), sep="\n"
            )
    else:
        for name, group in groupby(listing.clauses(code), lambda entry: entry.code):
            entries = list(group)
            print(f"{name}: {listing.tally(entries)}")
            for entry in entries:
                reason = entry.reason and f"{'Limit' if entry.implemented else 'Why not'}: {entry.reason}"
                words = (entry.title, entry.reached_by and f"By: {entry.reached_by}", reason)
                print(f"  {entry.extent:6}  {entry.clause:15}  {'. '.join(filter(None, words))}")
            print()
