"""What of the governing checks and the gaps fits on the report's first page. The whole of both then follows it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .language import Translator
from .plots import MAIN_CHECKS
from .summary import Gap, Leader, names, place

# In mm, as `report.css` prints them.
_ROOM = 205.0  # the page, less its title, verdict, headings and tallies
_WIDTH, _TALLEST_MAP, _LINE, _ROW = 180.0, 80.0, 3.1, 3.7
_LETTERS = 140  # to a line
_MOST_GAP_LINES = 16


@dataclass(frozen=True)
class FirstPage:
    leaders: list[Leader]
    gap_words: list[str]  # the checks with gaps, if there is no room for their reasons


def first_page(leaders: Sequence[Leader], gaps: Sequence[Gap], map_aspect: float, say: Translator) -> FirstPage:
    lines = sum(_lines(" ".join(gap.text(say)) + names(gap.members, say, 12), 35) for gap in gaps)
    words = list(dict.fromkeys(say(r.check) for gap in gaps for r in gap.records)) if lines > _MOST_GAP_LINES else []
    room = _ROOM - min(_WIDTH * map_aspect, _TALLEST_MAP) - _LINE * (_lines(", ".join(words), 90) if words else lines)
    # Failures first, then the checks that every reader looks for, then the rest by utilisation.
    chosen = set[int]()
    for leader in sorted(leaders, key=lambda x: (x.status != "fail", x.record.check not in MAIN_CHECKS)):
        record = leader.record
        longest = max(len(say(record.check)) - 2, len(place(record)), len(say(record.combination)))
        room -= _ROW + _LINE * min(longest // 20, 2)
        if room >= 0 or not chosen:
            chosen.add(id(leader))
    return FirstPage([leader for leader in leaders if id(leader) in chosen], words)


def _lines(text: str, more: int) -> int:
    return math.ceil((len(text) + more) / _LETTERS)
