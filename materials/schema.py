"""The base of every input table, and the one place that turns a validation failure into a message."""

import difflib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from .errors import InputError
from .units import Dimension, UnitSystem

Key = tuple[str | int, ...]
Problem = tuple[Key, str]


class Spec(BaseModel):
    """A table of an input file. Once validated, its values are in internal units."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="wrap")
    @classmethod
    def _explain(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            spec = handler(data)
        except ValidationError as error:
            errors = [e for e in error.errors() if e["type"] != "default_factory_not_called"]
            raise _failure([(e["loc"], cls._cure(e)) for e in errors]) from None
        if spec is not data and (problems := list(spec.problems())):
            raise _failure(problems)
        return spec

    @classmethod
    def _cure(cls, error: ErrorDetails) -> str:
        match error["type"]:
            case "problem":
                return error["msg"]
            case "extra_forbidden":
                return f"unknown key; {suggest(str(error['loc'][-1]), list(cls.model_fields))}"
            case "missing":
                return "is missing; add it"
            case "value_error":
                return str(error["ctx"]["error"])
            case "model_type" | "dict_type":
                return f"should be a table, not {error['input']!r:.60}"
            case "tuple_type":
                return f"should be a list in square brackets, not {error['input']!r:.60}"
        return f"{error['msg'].removeprefix('Input ')}, not {error['input']!r:.60}"

    def problems(self) -> Iterator[Problem]:
        """What is wrong between keys that are each valid. Subclasses yield the key and the cure."""
        return iter(())


def _failure(problems: list[Problem]) -> ValidationError:
    details = [
        InitErrorDetails(type=PydanticCustomError("problem", "{text}", {"text": text}), loc=key, input=None)
        for key, text in problems
    ]
    return ValidationError.from_exception_data("input", details)


def suggest(word: str, choices: list[str]) -> str:
    """The cure for a name that is not among the choices."""
    spellings = {choice.lower(): choice for choice in choices}
    if near := difflib.get_close_matches(word.lower(), spellings, n=1):
        return f"did you mean {spellings[near[0]]!r}?"
    return f"use one of {', '.join(choices)}" if choices else "none is defined"


def dotted(key: Key) -> str:
    """`bars[2].z`, counting from 1 as a reader of the file would."""
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in key).lstrip(".")


def input_error(source: str, problems: list[Problem]) -> InputError:
    return InputError(
        "\n".join(f"{source}: {dotted(key)}: {text}" if key else f"{source}: {text}" for key, text in problems)
    )


S = TypeVar("S", bound=Spec)


def validate(model: type[S], data: object, source: str, key: Key = (), units: UnitSystem | None = None) -> S:
    """`data` as a `model`, or an `InputError` that lists every problem. Bare numbers are in `units`, if given."""
    try:
        return model.model_validate(data, context={"units": units})
    except ValidationError as error:
        raise input_error(source, [((*key, *e["loc"]), e["msg"]) for e in error.errors()]) from None


def tagged(tag: str, kinds: Mapping[str, type[Spec]]) -> BeforeValidator:
    """Metadata for a union of tables that their key `tag` tells apart."""

    def choose(data: Any, info: Any) -> Any:
        if isinstance(data, Spec):
            return data
        kind = data.get(tag) if isinstance(data, Mapping) else None
        if not isinstance(kind, str) or kind not in kinds:
            fault = "is missing" if kind is None else f"{kind!r} is not known"
            raise _failure([((tag,), f"{fault}; {suggest(str(kind or ''), list(kinds))}")])
        return kinds[kind].model_validate(data, context=info.context)

    return BeforeValidator(choose)


def within(low: float, high: float, dimension: Dimension | None = None) -> AfterValidator:
    """Metadata that refuses an implausible value. The bounds are in the unit of a bare number."""
    scale, unit = (dimension.scale, f" {dimension.unit}") if dimension else (1.0, "")

    def check(value: float) -> float:
        if not low * scale <= value <= high * scale:
            hint = "; check its unit, or write it as a string with the unit" if dimension else ""
            raise ValueError(f"{value / scale:g}{unit} is outside the plausible {low:g} to {high:g}{unit}{hint}")
        return value

    return AfterValidator(check)


def derived(rule: Callable[[dict[str, Any]], Any], description: str | None = None) -> Any:
    """A field whose default follows from the keys above it."""

    def default(data: dict[str, Any]) -> Any:
        try:
            return rule(data)
        except KeyError:  # that key is reported on its own
            return math.nan

    return Field(default_factory=default, description=description)


@dataclass(frozen=True)
class Setting:
    """One input value, as a report shows it."""

    key: str
    value: object
    unit: str
    is_default: bool


def settings(
    value: object, key: Key = (), dimension: Dimension | None = None, default: bool = False
) -> Iterator[Setting]:
    """Every value under a table, given or default, in the unit of a bare number."""
    if isinstance(value, Spec):
        for name, field in type(value).model_fields.items():
            inner = _dimension([field.annotation, *field.metadata])
            yield from settings(getattr(value, name), (*key, name), inner, name not in value.model_fields_set)
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield from settings(item, (*key, name), dimension, default)
    elif isinstance(value, tuple) and any(isinstance(item, Spec) for item in value):
        for index, item in enumerate(value):
            yield from settings(item, (*key, index), dimension, default)
    elif value is not None and value != ():
        shown = _shown(value, dimension.scale) if dimension else value
        yield Setting(dotted(key), shown, dimension.unit if dimension else "", default)


def _shown(value: object, scale: float) -> object:
    if isinstance(value, tuple):
        return [_shown(item, scale) for item in value]
    return float(f"{value / scale:.6g}") if isinstance(value, int | float) else value


def _dimension(annotations: list[Any]) -> Dimension | None:
    for annotation in annotations:
        found = annotation if isinstance(annotation, Dimension) else _dimension(list(get_args(annotation)))
        if found:
            return found
    return None
