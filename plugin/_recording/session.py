"""A recording: it takes the script's analysis one step at a time, and stores each step that converges."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np

from opsbridge._opensees import opensees
from opsbridge._register import registered_units
from opsbridge.materials.errors import InputError
from opsbridge.materials.units import UnitSystem, unit_system
from opsbridge.postproc.store.live import Layout, LiveFile, amend

from .commands import CommandLog
from .hooks import Command, Hook, intercepting
from .survey import Survey

Fibres = Literal["extreme", "all"]
# These move OpenSees' count of commits, though the structure takes no step.
_NOT_STEPS = ("record", "reset", "initialize", "restore", "responseSpectrumAnalysis")
_in_use: set[Path] = set()


@contextmanager
def record(path: str | Path, *, units: str | None = None, fibres: Fibres = "extreme") -> Iterator[None]:
    """Stores the model, and every step that converges inside the block, in the HDF5 file `path`.

    `units` are the script's, such as "kN-m"; they are those given to `register` unless stated. `fibres="all"` stores
    the stress of every fibre, and not only of each material's least and most strained ones.
    """
    with Recording(Path(path), units, fibres).running():
        yield


def model_path(path: Path, number: int) -> Path:
    """Where a script's second and later models go."""
    return path if number == 1 else path.with_name(f"{path.stem}.model{number}{path.suffix}")


class _Model:
    """The steps between two `wipe`s."""

    def __init__(self, file: LiveFile, survey: Survey) -> None:
        self.file, self.survey = file, survey
        self.layout: Layout | None = None
        self.calls = self.failures = 0
        self.iterated = True
        self.faults: list[str] = []


class Recording:
    def __init__(self, path: Path, units: str | None, fibres: Fibres, **provenance: str) -> None:
        if fibres not in ("extreme", "all"):
            raise InputError(f'record: fibres: {fibres!r} is not known; use "extreme" or "all"')
        if path.is_dir():
            raise InputError(f"{path}: is a folder; give the name of a file, such as results.h5")
        self._path, self._fibres = path.resolve(), fibres
        self._units = unit_system(units) if units else None
        self._provenance = {"source": Path(sys.argv[0] if sys.argv else "").name, **provenance}
        self._ops = opensees()
        self._log = CommandLog(self._ops)
        self._closed: list[tuple[Path, bool]] = []  # and whether each was sound
        self._stalled = ""  # the last `analyze` failed, and no step has converged since
        self._model = self._new_model()
        self.faults: list[str] = []

    @contextmanager
    def running(self) -> Iterator[None]:
        if self._path in _in_use:  # a script under `opsbridge exec` that records to the same file
            yield
            return
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._script_units()
        self._mark = self._position()
        _in_use.add(self._path)
        try:
            with intercepting(self._ops, self._hooks()):
                yield
        except BaseException as error:
            finished = isinstance(error, SystemExit) and error.code in (0, None)
            self._finish("" if finished else f"the script stopped with {type(error).__name__}: {error}".rstrip(": "))
            raise
        else:
            self._finish("")
        finally:
            _in_use.discard(self._path)

    def _hooks(self) -> dict[str, Hook]:
        return {
            **self._log.hooks(),
            "analyze": self._on_analyze,
            "wipe": self._on_wipe,
            "loadConst": self._on_new_load,
            **dict.fromkeys(_NOT_STEPS, self._on_other_commit),
        }

    def _new_model(self) -> _Model:
        file = LiveFile(model_path(self._path, len(self._closed) + 1), str(self._ops.version()))
        return _Model(file, Survey(self._ops, self._log, self._fibres == "all"))

    def _script_units(self) -> UnitSystem | None:
        registered = registered_units()
        if registered and self._units and registered != self._units:
            raise InputError(f"units: {self._units.name} was given, but the script registered {registered.name}")
        return self._units or registered

    def _on_analyze(self, analyze: Command, *args: Any) -> Any:
        if args and not (isinstance(args[0], int) and args[0] > 0):
            return analyze(*args)  # nothing to do, or something for OpenSees to refuse
        self._audit()
        self._model.calls += 1
        if len(args) >= 5:
            result = self._vary_steps(analyze, *args[:5])
        else:
            for _ in range(args[0] if args else 1):
                if (result := self._step(analyze, *((1, *args[1:]) if args else ()))) < 0:
                    break
        if result < 0:
            self._model.failures += 1
            self._stalled = f"step {self._model.file.steps + 1} did not converge (analyze returned {result})"
        return result

    def _vary_steps(self, analyze: Command, count: int, dt: float, least: float, most: float, aim: int) -> Any:
        """The steps that OpenSees' VariableTransient analysis takes."""
        total, elapsed = count * dt, 0.0
        while elapsed < total:
            if (result := self._step(analyze, 1, dt)) >= 0:
                elapsed += dt
            elif dt <= least:
                return result
            dt *= aim / max(self._ops.testIter(), 1)
            dt = least - sys.float_info.epsilon if dt < least else min(dt, most)
        return 0

    def _step(self, analyze: Command, *args: Any) -> Any:
        result = analyze(*args)
        self._mark = self._position()
        if result >= 0:
            model, self._stalled = self._model, ""
            model.survey.update(model.file.steps)
            step = {**model.survey.read(), "time": np.array(self._ops.getTime()), "call": np.array(model.calls)}
            model.iterated &= self._log.iterates
            model.file.append(self._layout(), {f"history/{name}": values for name, values in step.items()})
        return result

    def _layout(self) -> Layout:
        model = self._model
        if model.layout is None or model.survey.changed:
            header = {**self._provenance, "model": len(self._closed) + 1, "models": len(self._closed) + 1}
            model.layout = model.survey.layout(self._script_units(), header)
        return model.layout

    def _position(self) -> int:
        return int(self._ops.domainCommitTag())

    def _audit(self) -> None:
        """OpenSees counts its own steps, so one that went round the recording cannot pass unseen."""
        if (missed := self._position() - self._mark) > 0:
            self._model.faults.append(
                f"{missed} step(s) after step {self._model.file.steps} were not recorded, as they were taken by "
                "another command than `analyze`, or through another name for it"
            )
        self._mark = self._position()

    def _on_other_commit(self, command: Command, *args: Any) -> Any:
        self._audit()
        result = command(*args)
        self._mark = self._position()
        return result

    def _on_new_load(self, command: Command, *args: Any) -> Any:
        self._give_up(", and the script went on to its next load")
        return command(*args)

    def _give_up(self, sequel: str = "") -> None:
        if self._stalled:
            self._model.faults.append(self._stalled + sequel)
            self._stalled = ""

    def _on_wipe(self, wipe: Command, *args: Any) -> Any:
        self._audit()
        self._give_up()
        if self._model.file.steps:
            self._close_model()
        faults, self._model = self._model.faults if not self._model.file.steps else [], self._new_model()
        self._model.faults = faults  # of a model that never took a step
        self._log.clear()
        result = wipe(*args)
        self._mark = self._position()
        return result

    def _close_model(self) -> None:
        model = self._model
        facts = {"fault": "; ".join(model.faults), "failures": model.failures, "iterated": model.iterated}
        model.file.close(self._layout(), **facts)
        self._closed.append((model.file.path, not model.faults))
        self.faults += model.faults

    def _finish(self, death: str) -> None:
        self._audit()
        self._give_up()
        model = self._model
        model.faults += [death] if death else []
        if model.file.steps:
            self._close_model()
        elif self._closed or (model.faults and self._path.exists()):  # an earlier run's results stay
            self.faults += model.faults
        else:
            model.survey.update(0)
            self._close_model()
        for path, sound in self._closed:
            fault = {"fault": "; ".join(self.faults)} if sound and self.faults else {}
            amend(path, complete=not self.faults, models=len(self._closed), **fault)
