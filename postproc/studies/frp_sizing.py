"""The fewest plies, and the shortest lengths, of FRP that pass every clause."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from typing import Literal, TypeVar

from ..codes.record import Record, governing

Plies = tuple[int, ...]
Extents = tuple[tuple[float, float] | None, ...]
Recheck = Callable[[Plies, Extents], list[Record]]
_Item = TypeVar("_Item")
_OPEN = ("fail", "outside-scope", "not-checked")

# The checks that more plies of each use relieve. The rest they leave alone or, as with peeling, make worse.
_RELIEVES = {
    "flexure": {
        *("flexure", "tension", "longitudinal-steel", "longitudinal-frp", "steel-stress"),
        *("fatigue-steel", "fatigue-tendon", "fatigue-concrete", "fatigue-frp"),
    },
    "shear": {"shear", "torsion", "longitudinal-steel"},
    "confinement": {"compression", "flexure", "biaxial", "confinement"},
}


@dataclass(frozen=True)
class Entry:
    """One FRP entry to size. `ends` are the places where it may start or stop, in order; none if it has no length."""

    label: str
    use: str
    ends: Sequence[float] = ()
    centred: bool = False  # it runs to one of `ends` on both sides of zero


@dataclass(frozen=True)
class Sizing:
    """No plies means that the entry is not needed. With `obstacles`, the plies only cure what can be cured."""

    entries: tuple[Entry, ...]
    plies: Plies
    extents: Extents
    obstacles: list[Record]  # the worst record of each check that makes it impossible
    unverified: list[Record]
    governing: list[Record]  # the worst record of each check that passes, worst first

    @property
    def status(self) -> Literal["sized", "unverified", "impossible"]:
        return "impossible" if self.obstacles else "unverified" if self.unverified else "sized"


def _with(items: tuple[_Item, ...], index: int, item: _Item) -> tuple[_Item, ...]:
    return (*items[:index], item, *items[index + 1 :])


def _worst_first(records: Iterable[Record], *statuses: str) -> list[Record]:
    return sorted((r for r in records if r.status in statuses), key=lambda r: r.severity, reverse=True)


class _Search:
    def __init__(self, entries: Sequence[Entry], recheck: Recheck, max_plies: int) -> None:
        self.entries, self.max_plies = entries, max_plies
        self.room: Extents = tuple(
            (-e.ends[-1] if e.centred else e.ends[0], e.ends[-1]) if len(e.ends) else None for e in entries
        )
        self.trial = cache(lambda *design: governing(recheck(*design), "code", "clause", "check", "status"))
        self.curable = set().union(*(_RELIEVES[entry.use] for entry in entries))
        self.incurable: list[Record] = []

    def lacking(self, plies: Plies) -> set[str]:
        """The failing checks that more plies may relieve."""
        return {r.check for r in self.trial(plies, self.room) if r.status == "fail"} & self.curable

    def enough(self) -> Plies:
        """Plies that cure all that plies can. Steps are small, since too many plies outgrow their bond length."""
        path = [(0,) * len(self.entries)]
        while lacking := self.lacking(path[-1]):
            more = tuple(
                min(n + max(1, n // 4), self.max_plies) if lacking & _RELIEVES[entry.use] else n
                for entry, n in zip(self.entries, path[-1], strict=True)
            )
            if more == path[-1]:
                self._give_up(lacking.intersection(*map(self.lacking, path)) or lacking, path[1:])
                return self.enough()
            path.append(more)
        return path[-1]

    def _give_up(self, checks: set[str], path: list[Plies]) -> None:
        """Keeps each check's nearest miss, with whatever kept the FRP from counting there."""
        self.curable -= checks
        trials = [_worst_first(self.trial(plies, self.room), *_OPEN) for plies in path]
        for check in sorted(checks):
            misses = [found for trial in trials if (found := [r for r in trial if r.check == check])]
            self.incurable += min(misses, key=lambda records: records[0].severity)
        if "flexure" in checks:
            self.incurable += [r for trial in trials for r in trial if (r.check, r.status) == ("bond-length", "fail")][
                :1
            ]

    def thinned(self, plies: Plies, k: int) -> Plies:
        def suffices(count: int) -> bool:
            return not self.lacking(_with(plies, k, count))

        # None may do where a few will not, as a wrap must give its least pressure.
        return _with(plies, k, 0 if suffices(0) else bisect_left(range(plies[k]), True, lo=1, key=suffices))

    def traded(self, plies: Plies) -> Plies:
        """Two uses may relieve one check, so that a ply more of one saves several of the other."""
        for (i, gains), (j, loses) in permutations(enumerate(self.entries), 2):
            if plies[j] > 1 and gains.use != loses.use and plies[i] < self.max_plies:
                offer = _with(_with(plies, i, plies[i] + 1), j, plies[j] - 2)
                if self.faults(offer, self.room) <= self.faults(plies, self.room):
                    return offer
        return plies

    def faults(self, plies: Plies, extents: Extents) -> set[tuple[str, ...]]:
        return {(r.code, r.check, r.status) for r in self.trial(plies, extents) if r.status in _OPEN}

    def shortened(self, plies: Plies, extents: Extents, k: int) -> Extents:
        def spoils(start: float, end: float) -> bool:
            return not self.faults(plies, _with(extents, k, (start, end))) <= self.faults(plies, extents)

        ends = self.entries[k].ends
        if self.entries[k].centred:
            end = ends[bisect_left(ends, True, 0, len(ends) - 1, key=lambda end: not spoils(-end, end))]
            return _with(extents, k, (-end, end))
        first = bisect_left(ends, True, 1, len(ends) - 1, key=lambda start: spoils(start, ends[-1])) - 1
        last = bisect_left(ends, True, first + 1, len(ends) - 1, key=lambda end: not spoils(ends[first], end))
        return _with(extents, k, (ends[first], ends[last]))


def size(entries: Sequence[Entry], recheck: Recheck, max_plies: int = 60) -> Sizing:
    """Adds plies until nothing that they relieve fails, then takes off every ply and length that is not needed.

    `recheck` gives the records with these plies over these extents, leaving out an entry with no plies.
    """
    search = _Search(entries, recheck, max_plies)
    plies, before = search.enough(), None
    while plies != before:
        before = plies
        for k in range(len(entries)):
            plies = search.thinned(plies, k)
        plies = plies if search.incurable else search.traded(plies)
    extents = search.room
    for k, extent in enumerate(search.room):
        if extent and plies[k] and not search.incurable:
            extents = search.shortened(plies, extents, k)
    lost = {record.check for record in search.incurable}
    records = [record for record in search.trial(plies, extents) if record.check not in lost]
    return Sizing(
        tuple(entries),
        plies,
        tuple(extent if count else None for extent, count in zip(extents, plies, strict=True)),
        search.incurable + _worst_first(records, "fail", "outside-scope"),
        _worst_first(records, "not-checked"),
        _worst_first(records, "pass"),
    )
