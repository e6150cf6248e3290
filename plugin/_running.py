"""`run` and `check`, as Python functions."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ._analysis.child import analyse_in_child
from .models.bridge.bridge import read_bridge
from .models.bridge.fit import build_model
from .models.examples import file_or_example
from .models.files import read_text
from .models.writing import toml_text
from .postproc.assess import assess
from .postproc.assessment import Assessment
from .postproc.bridge.feeding import bridge_options
from .postproc.bridge.local import detail_records
from .postproc.output import write_outputs

Progress = Callable[[str, float], None]


def _quietly(task: str, done: float) -> None:
    pass


def run(
    bridge: str | Path | Mapping[str, Any], out: str | Path, *, language: str = "en", progress: Progress = _quietly
) -> Assessment:
    """Analyses, checks and draws a bridge into the folder `out`: a file, an example by name, or the file's tables.

    `progress` is told each task and the share of it that is done. Look at `complete` before trusting the records.
    """
    path = Path("bridge") if isinstance(bridge, Mapping) else file_or_example(bridge)
    text = toml_text(bridge, str(path)) if isinstance(bridge, Mapping) else read_text(path)
    model = build_model(read_bridge(text, str(path)), str(path))  # so that bad input leaves no trace
    bridge_options(model.bridge, str(path))
    detail_records(model.bridge, str(path))
    Path(out).mkdir(parents=True, exist_ok=True)
    analyse_in_child(text, str(path), Path(out) / "results.h5", progress)
    return check(Path(out) / "results.h5", out, language=language, progress=progress)


def check(
    results: str | Path,
    out: str | Path,
    *,
    checks: str | Path | None = None,
    language: str = "en",
    progress: Progress = _quietly,
) -> Assessment:
    """Checks and draws stored results into the folder `out`. `checks` describes a recorded script's members."""
    progress("Checks", 0.0)
    assessment = assess(Path(results), Path(checks) if checks else None)
    progress("Checks", 1.0)
    progress("Maps and report", 0.0)
    assessment.notes.extend(write_outputs(assessment, Path(out), language))
    progress("Maps and report", 1.0)
    return assessment
