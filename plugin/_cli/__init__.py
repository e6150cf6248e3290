"""The `opsbridge` command. A command returns its exit code, or raises one of the errors below."""

import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence

from cyclopts import CycloptsError

from .app import app


def execute(arguments: Sequence[str]) -> int:
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        importlib.import_module(module.name)
    try:
        return int(app(list(arguments), exit_on_error=False) or 0)
    except CycloptsError:  # already printed
        return 2
    except OSError as error:
        return _report(f"{error.filename or 'output'}: {error.strerror or error}", 2)
    except (ValueError, RuntimeError) as error:
        from opsbridge.materials.errors import AnalysisError, InputError

        if isinstance(error, InputError | AnalysisError):
            return _report(str(error), 2 if isinstance(error, InputError) else 3)
        raise


def _report(message: str, code: int) -> int:
    print("\n".join(f"error: {line}" for line in message.splitlines()), file=sys.stderr)
    return code


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")  # a Windows pipe cannot otherwise take kN·m or Vietnamese
    sys.exit(execute(sys.argv[1:]))
