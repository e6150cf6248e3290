"""Text in the reader's language. A catalogue is the files `LANGUAGE*.toml` beside this one: English = translation.

A key with `{fields}` also matches text that arrives already filled in. What has no entry stays English.
"""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

from opsbridge.materials.errors import InputError

_FIELD = re.compile(r"\{(\w+)\}")
# Text that other modules put together from pieces, outermost joint first.
_JOINTS = ("; ", ": ", ", ")


@cache
def catalogue(language: str) -> dict[str, str]:
    paths = sorted(Path(__file__).parent.glob(f"{language}*.toml"))
    tables = (table for path in paths for table in tomllib.loads(path.read_text(encoding="utf-8")).values())
    return {english: text for table in tables for english, text in table.items()}


@cache
def _patterns(language: str) -> list[tuple[re.Pattern[str], str]]:
    """The entries with fields, the most specific first. A field n, n1, n2... matches only a number."""
    found = []
    for english in sorted(catalogue(language), key=lambda key: -len(_FIELD.sub("", key))):
        pieces = _FIELD.split(english)
        if len(pieces) > 1:
            pieces[::2] = map(re.escape, pieces[::2])
            pieces[1::2] = (
                rf"(?P<{n}>[-+−]?\d[\d.e+-]*)" if re.fullmatch(r"n\d*", n) else f"(?P<{n}>[^;]+?)" for n in pieces[1::2]
            )
            found.append((re.compile("".join(pieces)), catalogue(language)[english]))
    return found


@lru_cache(maxsize=20_000)
def _translate(text: str, language: str) -> str:
    if not text or not catalogue(language):
        return text
    if text in catalogue(language):
        return catalogue(language)[text]
    if text.endswith(".") and len(sentences := re.split(r"(?<=\.) (?=[A-Z])", text)) > 1:
        return " ".join(_translate(sentence, language) for sentence in sentences)
    for pattern, translation in _patterns(language):
        if match := pattern.fullmatch(text):
            return translation.format(
                **{
                    key: part if key == "name" else _translate(part, language)
                    for key, part in match.groupdict().items()
                }
            )
    for joint in () if text.endswith(".") else _JOINTS:  # a sentence is translated whole or not at all
        if joint in text:
            return joint.join(_translate(part, language) for part in text.split(joint))
    return text


class Translator:
    def __init__(self, language: str) -> None:
        if language != "en" and not (language.isalpha() and len(language) == 2 and catalogue(language)):
            raise InputError(f"there is no language {language!r}; use 'en' or 'vi'")
        self.language = language

    def __call__(self, text: str, **fields: object) -> str:
        """`fields` are put in as they are, so that a user's own names are never translated."""
        if fields:
            return catalogue(self.language).get(text, text).format(**fields)
        return _translate(text, self.language)
