from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from .app import Language, app


@app.command
def view(
    results: Path,
    /,
    *,
    out: Annotated[Path | None, Parameter(help="Write the page to this file, and do not open it.")] = None,
    checks: Annotated[Path | None, Parameter(name="--with", help="For a recorded script: its checks file.")] = None,
    language: Language = "en",
) -> None:
    """Open the interactive maps of a results file in the browser."""
    import os
    import sys
    import webbrowser

    from opsbridge.materials.errors import InputError
    from opsbridge.postproc.assess import assess
    from opsbridge.postproc.output import write_viewer

    page = out or results.with_name(f"{results.stem}-view.html")
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {page}: is not the name of a page; end it with .html")
    assessment = assess(results, checks)
    page.parent.mkdir(parents=True, exist_ok=True)
    write_viewer(assessment, page, language)
    print(page)
    # With no desktop, `webbrowser` would start a text browser, which cannot draw the page.
    desktop = sys.platform != "linux" or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    if out is None and not (desktop and webbrowser.open(page.resolve().as_uri())):
        print("No browser could be started here; open that file in one.", file=sys.stderr)
