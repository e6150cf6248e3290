"""Runs the analysis in a child process, because OpenSees can end its process without a word."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from opsbridge.materials.errors import AnalysisError, InputError


def analyse_in_child(text: str, source: str, results: Path, progress: Callable[[str, float], None]) -> None:
    """Replaces `results` only once the analysis has run to its end. What a failed one finished is kept beside it."""
    partial = results.with_name(f".{results.stem}.{os.getpid()}.h5")
    # -P: the user's own folder may hold a `models` or a `numpy.py`.
    command = [sys.executable, "-P", "-m", __package__, source, str(partial)]
    failure = None
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log) as child:
            assert child.stdin and child.stdout
            try:
                with child.stdin:
                    child.stdin.write(text.encode())
                for kind, *message in (json.loads(line) for line in child.stdout if line.startswith(b'["')):
                    if kind == "progress":
                        progress(*message)
                    else:
                        failure = kind, message[0]
            except BrokenPipeError:
                pass  # it died before reading; its exit code and log say why
            except BaseException:
                child.kill()
                child.wait()
                partial.unlink(missing_ok=True)
                raise
        log.seek(0)
        said = [
            line
            for line in log.read().decode(errors="replace").splitlines()
            if line.strip() and "Terminating" not in line
        ]
    if child.returncode == 0 and partial.exists():
        partial.replace(results)
        return
    if failure and failure[0] == "input":
        partial.unlink(missing_ok=True)
        raise InputError(f"{source}: {failure[1].removeprefix(f'{source}: ')}")
    cause = (
        failure[1] if failure else f"it ended with code {child.returncode}" + "".join(f": {line}" for line in said[-1:])
    )
    if partial.exists():
        kept = partial.replace(results.with_suffix(".incomplete.h5"))
        cause += f"\nWhat it had finished is in {kept}. Any other file in that folder is from an earlier run."
    raise AnalysisError(f"{source}: the analysis failed: {cause}")
