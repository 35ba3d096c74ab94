"""The calculator's pictures and explanations."""

from collections.abc import Callable

from . import _algebra
from ._errors import LayoutError
from ._values import Script


class Picture:
    """It prints as text, and a notebook shows it as SVG. `text` and `svg` have the two."""

    def __init__(self, text: str, svg: str | None = None) -> None:
        self.text, self.svg = text.rstrip(), svg

    def __repr__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str | None:
        return self.svg


def _run(script: Script, command: str) -> Picture:
    text = script.run(command)
    if text.startswith("error: "):
        raise LayoutError(text.removeprefix("error: ").rstrip())
    return Picture(text)


def _draw(kind: str, *operands: object) -> Picture:
    script = Script()
    subject = f"{kind} {', '.join(map(script.spell, operands))}"
    return Picture(_run(script, f"show {subject}").text, script.run(f"svg - {subject}"))


def show(value: object, tile: object = None) -> Picture:
    """The offsets of a layout, coloured by tiles of the shape `tile`, or a morphism's arrows."""
    return _draw("", value) if tile is None else _draw("", value, tile)


def show_tv(layout: object, tile: object) -> Picture:
    """Which thread holds each element of a (rows, columns) tile, and as which of its values."""
    return _draw("tv", layout, tile)


def show_banks(layout: object, element_bytes: int, elements: int = 1) -> Picture:
    """The shared-memory banks that a warp touches, if lane i moves `elements` at layout(i)."""
    return _draw("banks", layout, element_bytes, elements)


def show_ldmatrix(tile: object, layout: object, element: object) -> Picture:
    """Which thread hands each row of `tile` to ldmatrix or stmatrix, for a thread-value layout."""
    return _draw("ldmatrix", tile, layout, element)


def show_refinement(first: object, second: object) -> Picture:
    """The mutual refinement of two tuples."""
    return _draw("refinement", first, second)


def explain(
    function: Callable[..., object] | str, *operands: object, extend: bool = False
) -> Picture:
    """The steps of a compose, divide or product, also one that fails, or a descriptor's fields.

    It takes a function and its operands, as in `explain(compose, a, b)`, or the text of a call.
    """
    script = Script()
    if isinstance(function, str) and not operands:
        return _run(script, f"explain {function}")
    name = function if isinstance(function, str) else function.__name__
    if name not in (row[0] for row in _algebra.functions()):
        raise LayoutError(f"'{name}' is no function of the algebra")
    return _run(script, f"explain {script.spell_call(name, operands, extend, {})}")
