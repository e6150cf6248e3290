from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from .app import Language, Strict, app
from .run import _conclude, _progress


@app.command(name="exec")
def exec_script(
    script: Path,
    /,
    *arguments: Annotated[str, Parameter(help="The script's own arguments; put `--` before them.")],
    out: Annotated[Path, Parameter(help="The folder for results, checks, maps and report.")],
    checks: Annotated[Path | None, Parameter(name="--with", help="A TOML file of what the script cannot say.")] = None,
    units: Annotated[str | None, Parameter(help="N-mm, kN-m, N-m or kip-in, if the script does not register.")] = None,
    fibres: Annotated[Literal["extreme", "all"], Parameter(help="The fibres whose stress is stored.")] = "extreme",
    language: Language = "en",
    strict: Strict = False,
) -> int:
    """Run an unchanged OpenSeesPy script, record it, check it and draw it."""
    from opsbridge import _running
    from opsbridge._recording.launch import launch
    from opsbridge.materials.errors import AnalysisError, InputError
    from opsbridge.models.examples import file_or_example
    from opsbridge.postproc.recorded import read_checks

    checks = checks and file_or_example(checks)
    stated = read_checks(checks).units  # a slip in that file should not wait for the analysis
    results = out / "results.h5"
    ending = launch(file_or_example(script), arguments, results, units or stated, fibres)
    failure = InputError if ending.code == 2 else AnalysisError
    if not ending.recorded:
        raise failure(f"{ending.message}\nnothing was recorded, so {out} still holds the earlier run")
    with _progress() as progress:
        try:
            assessment = _running.check(results, out, checks=checks, language=language, progress=progress)
        except InputError:  # the checks may name sections that the script did not reach
            if not ending.code:
                raise
            assessment = _running.check(results, out, language=language, progress=progress)
    code = _conclude(assessment, out, language, strict)
    if ending.code:
        raise failure(ending.message)
    return code
