"""The one place that reads and decodes a user's text file."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from opsbridge.materials.errors import InputError

_MAX_BYTES = 100_000_000
_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_CURE = 'save it as UTF-8 (in Excel, as "CSV UTF-8" or .xlsx)'

# Nearly any bytes decode as Windows-1258, so only the sense of the result tells it from another code page.
_SIGNS = re.compile(r"(?<=[Nf])·(?=[mc])|(?<=[mMT])·(?=m)|(?<=m)[²³]|[°±–—‘’“”…‰\xa0]|(?<![^\W\d])[×Øø](?![^\W\d])")
_WORDS = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_TONES = re.compile("(?<=[aeiouy\u0302\u0306\u031b])[\u0300\u0301\u0303\u0309\u0323]|\u0323(?=[\u0302\u0306])")
_SYLLABLE = re.compile(
    r"(ngh?|[cgknpt]h|tr|qu|gi|[bcdđghklmnprstvx])?"
    r"((o?[aăe]|u?[âê]|u?yê|iê|uô|ươ|uy|[ioôơuư])(ng|nh|ch|[cmnpt])"
    r"|o?a[ioy]?|au|u?â[uy]|o?eo?|u?ê|[iy]?êu|i[au]?|oi?|u?ôi|ô|u?ơ|ơi|u[ai]?|uy[au]?|ư[aiu]?|ươ[iu]|y)"
)


def read_text(path: Path) -> str:
    """The file's text with composed letters: as its byte-order mark says, else UTF-8, else Vietnamese Windows-1258."""
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path}: is larger than {_MAX_BYTES // 10**6} MB; split it")
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    marked = next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None)
    text = raw.decode(marked or "utf-8", "replace")
    if "\0" in text:
        raise InputError(f"{path}: is not text in a known encoding; {_CURE}")
    try:
        raw.decode(marked or "utf-8")
    except UnicodeDecodeError:
        legacy = raw.decode("cp1258", "replace")
        if marked or not _is_vietnamese(legacy):
            number, line = next((k, line) for k, line in enumerate(text.splitlines(), 1) if "\ufffd" in line)
            start = max(line.index("\ufffd") - 20, 0)
            fault = "is damaged" if marked else "is neither UTF-8 nor Vietnamese in Windows-1258"
            raise InputError(f"{path}: line {number}: {line[start : start + 40]!r} {fault}; {_CURE}") from None
        text = legacy
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")


def _is_vietnamese(text: str) -> bool:
    """Whether all that is not ASCII is a Vietnamese syllable, a common sign or part of a unit."""
    words = {word for word in _WORDS.findall(_SIGNS.sub(" ", text)) if not word.isascii()}
    toneless = (_TONES.sub("", unicodedata.normalize("NFD", word.lower()), count=1) for word in words)
    return all(word == "đ" or _SYLLABLE.fullmatch(unicodedata.normalize("NFC", word)) for word in toneless)


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: is not valid TOML: {error}; mend that line") from None
