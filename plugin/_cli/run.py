from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from .app import Language, Strict, app
from .kinds import run_other_kind

if TYPE_CHECKING:
    from opsbridge.postproc.assessment import Assessment


@app.command
def run(bridge: str, /, *, out: Path, language: Language = "en", strict: Strict = False) -> int:
    """Analyse a bridge, check it, draw it and write the report.

    Parameters
    ----------
    bridge
        A bridge file, or the name of an example.
    out
        The folder for the results.
    """
    if (code := run_other_kind(bridge, out, language, strict)) is not None:
        return code
    from opsbridge import _running
    from opsbridge.materials.errors import AnalysisError

    with _progress() as progress:
        assessment = _running.run(bridge, out, language=language, progress=progress)
    code = _conclude(assessment, out, language, strict)
    if not assessment.complete:
        raise AnalysisError(
            f"{bridge}: a nonlinear run did not converge, so the bridge is not verified. Its log is in the report."
            " Raise max_steps under [analysis] or [earthquake], or set analysis.nonlinear = false."
        )
    return code


@app.command
def check(
    results: Path,
    /,
    *,
    out: Path,
    checks: Annotated[Path | None, Parameter(name="--with")] = None,
    language: Language = "en",
    strict: Strict = False,
) -> int:
    """Check, draw and report from stored results.

    Parameters
    ----------
    results
        The results.h5 of a run or of a recorded script.
    out
        The folder for the checks, maps and report.
    checks
        For a recorded script: the TOML file with what the script cannot say.
    """
    from opsbridge import _running

    with _progress() as progress:
        assessment = _running.check(results, out, checks=checks, language=language, progress=progress)
    return _conclude(assessment, out, language, strict)


def _conclude(assessment: "Assessment", out: Path, language: str, strict: bool) -> int:
    from opsbridge.postproc.output.summary import all_verified, print_summary

    print_summary(assessment, language)
    print(*assessment.notes, out / "report.html", sep="\n")
    return int(strict and not all_verified(assessment.records, assessment.complete))


@contextmanager
def _progress() -> Iterator[Callable[[str, float], None]]:
    """Bars on a terminal, and one line for each task in a log."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
    tasks: dict[str, TaskID] = {}
    with Progress(*columns, console=console, disable=not console.is_terminal) as bars:

        def show(task: str, done: float) -> None:
            if task not in tasks:
                tasks[task] = bars.add_task(task, total=1.0)
                if not console.is_terminal:
                    console.print(f"{task}...")
            bars.update(tasks[task], completed=done)

        yield show
