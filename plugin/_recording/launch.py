"""Runs a script in a child process, and says how it ended."""

import json
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from opsbridge.materials.errors import InputError
from opsbridge.materials.units import unit_system
from opsbridge.postproc.store.live import Layout, LiveFile, amend, scratch_pattern

from .child import NOTE_BYTES
from .tables import Tables

_GRACE = 3.0  # seconds


@dataclass(frozen=True)
class Ending:
    code: int  # the command's exit code, so far
    message: str
    recorded: bool  # if not, an earlier run's file was left as it was


def launch(script: Path, arguments: Sequence[str], results: Path, units: str | None, fibres: str) -> Ending:
    if not script.is_file():
        raise InputError(f"{script}: no such file; give the path of a Python script")
    if units:
        unit_system(units)
    results.parent.mkdir(parents=True, exist_ok=True)
    before = _identity(results)
    with tempfile.TemporaryDirectory() as folder:
        note = Path(folder, "note")
        note.write_bytes(bytes(NOTE_BYTES))
        settings = {"script": str(script), "arguments": list(arguments), "results": str(results), "note": str(note)}
        command = ["-P", "-m", f"{__package__}.child", json.dumps({**settings, "units": units, "fibres": fibres})]
        child = subprocess.Popen([sys.executable, *command])
        try:
            child.wait()
        except KeyboardInterrupt:
            _stop(child)
        state, _, text = note.read_bytes().split(b"\0")[0].decode(errors="replace").partition(" ")
    for scratch in results.parent.glob(scratch_pattern(child.pid)):
        scratch.unlink()
    if state.isdigit():
        code, message = int(state), text
    else:
        code, message = 3, f"{script}: {_death(child.returncode, text)}"
    if not results.exists():
        LiveFile(results, "").close(Layout({"source": script.name}, Tables().arrays(None), {}))
    recorded = _identity(results) != before
    if recorded and not state.isdigit():
        amend(results, fault=message, complete=False)
    return Ending(code, message, recorded)


def _stop(child: subprocess.Popen[bytes]) -> None:
    """Ctrl-C reaches the child too, but it cannot act on it while OpenSees is busy. Its file is safe either way."""
    with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        child.wait(_GRACE)
    child.kill()
    child.wait()


def _identity(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.exists() else None


def _death(status: int, command: str) -> str:
    how = f"exit code {status}" if status >= 0 else f"signal {-status}, {signal.strsignal(-status)}"
    if command:
        return f"the process ended inside OpenSees ({how}) during {command}; check that command and what it uses"
    return f"the process ended before the script did ({how})"
