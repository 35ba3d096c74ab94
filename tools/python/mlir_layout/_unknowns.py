"""The numbers of sizes that were written as a bare `?`, and what is stated of sizes."""

import itertools
import os
import re
from collections.abc import Iterable, Mapping

_NUMBERED = re.compile(r"\?(\d+)\b")
_counter = itertools.count(1)
# Numbers only count in one process, so each has a mark that is unique in all.
_marks: dict[str, bytes] = {}
_numbers: dict[bytes, str] = {}


def _find_number(mark: bytes) -> str:
    number = _numbers.get(mark) or _numbers.setdefault(mark, str(next(_counter)))
    _marks[number] = mark
    return number


def number_unknowns(text: str) -> str:
    """Each bare `?` is a size of its own, also beside those of other values."""
    return re.sub(r"\?(?!\w)", lambda _: "?" + _find_number(os.urandom(16)), text)


def find_marks(texts: Iterable[str]) -> dict[str, bytes]:
    return {own: _marks[own] for text in texts for own in _NUMBERED.findall(text) if own in _marks}


def renumber(text: str, marks: Mapping[str, bytes]) -> str:
    return _NUMBERED.sub(
        lambda own: "?" + (_find_number(marks[own[1]]) if own[1] in marks else own[1]), text
    )


def add_facts(text: str, sources: Iterable[str]) -> str:
    """`text` with what `sources` state of each size, where that first occurs."""
    facts = dict(re.findall(r"(\?\w+)\s*({[^}]*})", " ".join(sources)))
    return re.sub(r"\?\w+", lambda own: own[0] + "".join(facts.pop(own[0], "").split()), text)
