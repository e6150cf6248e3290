"""Redoes a printed working from its text alone, with Python's arithmetic and none of the product's."""

import math
import re
from decimal import Decimal

from opsbridge.postproc.output.working import working

_KEYS = {name: getattr(math, name) for name in ("sqrt", "exp", "log10", "sin", "cos", "tan", "atan", "pi", "inf")}
_KEYS |= {"ln": math.log, "cot": lambda angle: 1 / math.tan(angle), "min": min, "max": max, "abs": abs}
_SIGNS = {"−": "-", "×": "*", "^": "**", "√": "sqrt", "π": "pi", "∞": "inf", "≤": "<=", "≥": ">=", " = ": " == "}


def calculate(text):
    text = re.sub(r"\|([^|]*)\|", r"abs(\1)", text)
    for sign, key in _SIGNS.items():
        text = text.replace(sign, key)
    return eval(text, {"__builtins__": {}}, _KEYS)


def assert_redoable(record):
    """Each line comes to its printed value within one in the fifth digit, and each condition holds."""
    lines = working(record)
    for line in lines:
        where = f"{record.code} {record.clause} {record.check}: {line}"
        for _, numbers in line.conditions:
            assert "?" in numbers or calculate(numbers), where
        if line.numbers and "?" not in line.numbers + line.value and "∞" not in line.value:
            printed = calculate(line.value)
            last_place = 10.0 ** (Decimal(repr(float(printed))).adjusted() - 4) if printed else 1e-12
            try:
                redone = calculate(line.numbers)
            except ZeroDivisionError:  # as in min(2, a / 0), which Python alone refuses
                redone = calculate(re.sub(r"(?<![\d.])0(?![\d.])", "1e-300", line.numbers))
            assert abs(redone - printed) <= 1.001 * last_place, where
    if lines and lines[-1].symbol == "utilisation":
        assert math.isclose(calculate(lines[-1].value), record.utilisation, rel_tol=1e-4), record
    return lines
