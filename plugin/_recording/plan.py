"""The questions put to OpenSees after each step, and the cells of the histories that the answers fill."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from itertools import starmap
from operator import call
from typing import Any

import numpy as np
from numpy.typing import NDArray

Owner = tuple[str, int]  # "node" or "element", and its row
Question = Callable[..., list[float]]
ZERO, BLANK = -1, -2  # in place of a position in an answer

# Each history's shape for one row, its type and its unit in force F and length L.
HISTORIES: dict[str, tuple[tuple[int, ...], type, str]] = {
    "nodes/translation": ((3,), np.float64, "L"),
    "nodes/rotation": ((3,), np.float64, "rad"),
    "supports/force": ((3,), np.float64, "F"),
    "supports/moment": ((3,), np.float64, "F·L"),
    "beams/force": ((2, 3), np.float32, "F"),
    "beams/moment": ((2, 3), np.float32, "F·L"),
    "stations/strain": ((), np.float32, ""),
    "stations/curvature": ((2,), np.float32, "1/L"),
    "stations/force": ((), np.float32, "F"),
    "stations/moment": ((2,), np.float32, "F·L"),
    "extremes/strain": ((2,), np.float32, ""),
    "extremes/stress": ((2,), np.float32, "F/L²"),
    "fibres/stress": ((), np.float32, "F/L²"),
    "trusses/force": ((), np.float64, "F"),
    "trusses/strain": ((), np.float32, ""),
    "trusses/stress": ((), np.float32, "F/L²"),
    "links/force": ((6,), np.float32, "F or F·L"),
    "links/deformation": ((6,), np.float32, "L or rad"),
    "shells/force": ((5,), np.float32, "F/L"),
    "shells/moment": ((3,), np.float32, "F·L/L"),
    "shells/strain": ((5,), np.float32, ""),
    "shells/curvature": ((3,), np.float32, "1/L"),
    "solids/stress": ((6,), np.float32, "F/L²"),
    "solids/strain": ((6,), np.float32, ""),
}


class Plan:
    """All answers of a step go into one flat array, and each history is one indexing of it."""

    def __init__(self) -> None:
        self.dropped: set[Owner] = set()
        self._questions: list[tuple[Any, ...]] = []
        self._owners: list[Owner] = []
        self._sizes: list[int] = []
        self._cells: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        self._indices: dict[str, NDArray[Any]] | None = None

    def ask(self, owner: Owner, size: int, question: Question, *args: Any) -> None:
        """Adds a question whose answer has `size` numbers."""
        self._questions.append((question, *args))
        self._owners.append(owner)
        self._sizes.append(size)
        self._indices = None

    def keep(self, history: str, positions: Iterable[int]) -> None:
        """Adds cells to a history, filled from these positions in the answer to the last question."""
        questions, places = self._cells[history]
        places.extend(positions)
        questions.extend([len(self._questions) - 1] * (len(places) - len(questions)))

    def cells(self, history: str) -> int:
        return len(self._cells[history][0]) if history in self._cells else 0

    def drop(self, owner: Owner) -> None:
        """Its cells are NaN from now on."""
        self.dropped.add(owner)
        self._indices = None

    def read(self, on_lost: Callable[[Owner], None]) -> dict[str, NDArray[Any]]:
        if self._indices is None:
            self._indices = self._compile()
        numbers: list[float] = []
        deque(map(numbers.extend, starmap(call, self._live)), maxlen=0)  # the whole loop runs in C
        if len(numbers) != sum(self._live_sizes):
            for owner, size, question in zip(self._live_owners, self._live_sizes, self._live, strict=True):
                if len(call(*question)) != size and owner not in self.dropped:
                    self.drop(owner)
                    on_lost(owner)
            return self.read(on_lost)
        numbers += np.nan, 0.0  # at BLANK and ZERO
        flat = np.fromiter(numbers, float, len(numbers))
        with np.errstate(over="ignore"):
            return {name: flat[index].astype(HISTORIES[name][1], copy=False) for name, index in self._indices.items()}

    def _compile(self) -> dict[str, NDArray[Any]]:
        alive = np.array([owner not in self.dropped for owner in self._owners], bool)
        live = np.flatnonzero(alive).tolist()
        self._live = [self._questions[k] for k in live]
        self._live_owners, self._live_sizes = [self._owners[k] for k in live], [self._sizes[k] for k in live]
        sizes = np.array(self._sizes, int) * alive
        starts, indices = np.cumsum(sizes) - sizes, {}
        for name, cells in self._cells.items():
            questions, places = np.array(cells, int)
            index = np.where(places < 0, places, starts[questions] + places)
            indices[name] = np.where(alive[questions], index, BLANK).reshape(-1, *HISTORIES[name][0])
        return indices
