"""Layouts, swizzles and morphisms, and calling the algebra on any operands.

Integers, tuples and static values go straight to the function table. All else is spelled out for
the calculator. A value with run-time sizes keeps the steps that made it, and each operation on it
runs those again. So it needs no shared state, and does just what the calculator does.
"""

from __future__ import annotations

import itertools
import operator
import re
from collections.abc import Iterator, Mapping
from typing import Any, NoReturn, Self

from . import _algebra
from ._errors import LayoutError
from ._unknowns import add_facts, find_marks, number_unknowns, renumber

# Each is a name and an expression.
Steps = tuple[tuple[str, str], ...]


class Value(_algebra.Native):
    """An immutable value of the algebra, which its text describes in full."""

    __slots__ = ()

    def _spell(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__.removeprefix('_Dynamic')}({self._spell()!r})"

    def __eq__(self, other: object) -> bool:
        return self._spell() == other._spell() if isinstance(other, Value) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._spell())

    def __reduce__(self) -> tuple[Any, ...]:
        steps = Script().finish(self)
        return _unpickle, (steps, find_marks(text for _, text in steps))

    def _apply(self, *coordinate: object) -> Any:
        return call("apply", (self, coordinate[0] if len(coordinate) == 1 else coordinate))


class _Drawn(Value):
    __slots__ = ()

    def _repr_svg_(self) -> str | None:
        script = Script()
        picture = script.run(f"svg - {script.spell(self)}")
        return None if picture.startswith("error: ") else picture


def _require(kind: type, value: object) -> Any:
    if not isinstance(value, kind):
        raise LayoutError(f"{value} is no {kind.__name__.lower()}")
    return value


class Layout(_Drawn):
    """A function from indices or coordinates to offsets.

    It takes a shape and a stride, a shape alone (column-major), the calculator's text, or a
    layout of pycute or tensor-layouts. `a(i)` and `a(i, j)` give an offset, and `a(None, j)` a
    slice. `a[k]` is a mode.

    >>> Layout((6, 10), (10, 1)) == Layout("(6,10):(10,1)")
    True
    """

    __slots__ = ()

    def __new__(cls, shape: object, stride: object = None) -> Self:
        if stride is not None:
            value = call("make_layout", (_to_tuple(shape), _to_tuple(stride)))
        elif not isinstance(value := _read(Script().finish(_to_tuple(shape))), Layout):
            value = call("make_layout", (value,))
        result: Self = _require(Layout, value)
        return result

    @classmethod
    def of(cls, array: object) -> Layout:
        """The layout of an array, in elements from its lowest address."""
        from ._arrays import describe

        try:
            found = describe(array)
        except ValueError as error:
            raise LayoutError(f"the array {error}") from None
        back = sum(max(0, (1 - n) * d) for n, d in zip(found.shape, found.strides, strict=True))
        return Layout(f"{back} + {Layout(found.shape, found.strides)}")

    @property
    def shape(self) -> Any:
        """The extents, as nested tuples."""
        return call("shape", (self,))

    @property
    def stride(self) -> Any:
        """The strides, nested alike. One along an axis is its text, such as "1@0"."""
        return call("stride", (self,))

    def offsets(self) -> memoryview:
        """The offset of each index in turn, as 64-bit integers; `numpy.asarray` takes them."""
        return memoryview(_algebra.offsets(self)).cast("q")

    def view(self, array: object) -> Any:
        """The flat numpy `array` with one dimension for each mode.

        Where each mode has one stride and there is no swizzle, the result shares its memory.
        Otherwise it is a read-only copy.
        """
        from ._views import view_through

        return view_through(self, array)

    def __len__(self) -> int:
        return operator.index(call("rank", (self,)))

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, mode: int) -> Layout:
        if not -len(self) <= operator.index(mode) < len(self):
            raise IndexError(f"{self} has no mode {mode}")
        result: Layout = call("mode", (self, operator.index(mode) % len(self)))
        return result

    def __iter__(self) -> Iterator[Layout]:
        return map(self.__getitem__, range(len(self)))

    def _apply(self, *coordinate: object) -> Any:
        own = coordinate[0] if len(coordinate) == 1 else coordinate
        Script().spell(own)  # It refuses what is too large to search.
        return call("slice" if _is_open(own) else "apply", (self, own))


class Swizzle(Value):
    """`Swizzle(bits, base, shift)` XORs one field of an offset into another.

    >>> Swizzle(3, 3, 3)(64)
    72
    """

    __slots__ = ()

    def __new__(cls, *parameters: object) -> Self:
        is_whole = len(parameters) == 1
        value = (
            _read(Script().finish(*parameters)) if is_whole else call("make_swizzle", parameters)
        )
        result: Self = _require(Swizzle, value)
        return result

    def _apply(self, *offset: object) -> Any:
        return call("apply", (call("compose", (self, *offset, Layout(1, 0))), 0))


class Morphism(_Drawn):
    """A map between the entries of two tuples, which encodes a layout.

    It takes the calculator's text, or a domain, the targets and a codomain. Targets count from
    1, and None goes nowhere.

    >>> Morphism((4, 4), (1, 3), (4, 2, 4))
    Morphism('(4,4)--(1,3)-->(4,2,4)')
    """

    __slots__ = ()

    def __new__(cls, *parts: object) -> Self:
        script = Script()
        if len(parts) not in (1, 3):
            raise TypeError("a morphism takes its text, or a domain, targets and a codomain")
        form = "{}" if len(parts) == 1 else "{}--{}-->{}"
        script.add(form.format(*(script.spell(_to_tuple(part)) for part in parts)))
        result: Self = _require(Morphism, _read(script.get_steps()))
        return result


class _Scripted(Value):
    __slots__ = ("_steps", "_text")
    _steps: Steps
    _text: str

    def __str__(self) -> str:
        return self._text

    def _spell(self) -> str:
        return add_facts(self._text, (text for _, text in self._steps))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("the values of the algebra are immutable")


class Dynamic(_Scripted):
    """An integer, a tuple or a truth that depends on run-time sizes, with the checks it needs.

    It can be an operand again. To make one, write a size as "?n", or as "?n{div=8}".
    """

    __slots__ = ()

    def __bool__(self) -> NoReturn:
        raise LayoutError(f"{self} is only known at run time", "undecided")


class _DynamicLayout(_Scripted, Layout):
    __slots__ = ()


def _make_scripted(kind: type[_Scripted], text: str, steps: Steps) -> _Scripted:
    value = _algebra.Native.__new__(kind)
    object.__setattr__(value, "_text", text)
    object.__setattr__(value, "_steps", steps)
    return value


def _to_tuple(value: object, depth: int = 0) -> object:
    """Where a shape is meant, a list is no tiler."""
    if isinstance(value, list | tuple) and depth == 0:
        Script().spell(value)  # It refuses what is too large to copy.
    if isinstance(value, list | tuple):
        return tuple(_to_tuple(item, depth + 1) for item in value)
    return value


def _is_open(coordinate: object) -> bool:
    if isinstance(coordinate, tuple):
        return any(map(_is_open, coordinate))
    return coordinate is None or isinstance(coordinate, str) and coordinate.strip() == "_"


class Script:
    """Steps for the calculator. Each text of a user is a step of its own."""

    def __init__(self) -> None:
        self._steps: dict[str, str] = {}
        self._budget = 1 << 16

    def get_steps(self) -> Steps:
        return tuple(self._steps.items())

    def add(self, expression: str) -> str:
        import hashlib

        name = "v" + hashlib.sha256(expression.encode(errors="replace")).hexdigest()[:24]
        self._steps[name] = expression
        return name

    def finish(self, value: object) -> Steps:
        """The steps whose last is `value`."""
        spelled = self.spell(value)
        if spelled != next(reversed(self._steps), None):
            self.add(spelled)
        return self.get_steps()

    def run(self, command: str) -> str:
        return _algebra.run([*(f"{name} = {text}" for name, text in self._steps.items()), command])

    def spell_call(
        self, name: str, operands: tuple[object, ...], extend: bool, keywords: Mapping[str, object]
    ) -> str:
        parts = [self.spell(operand) for operand in operands]
        for key, value in keywords.items():
            if not key.isidentifier():
                raise TypeError(f"{name}() got an unexpected keyword argument {key!r}")
            parts.append(f"{key}={self.spell(value)}")
        return f"{name}({', '.join(parts + ['extend'] * bool(extend))})"

    def spell(self, value: Any, depth: int = 0) -> str:
        self._budget -= 1
        if self._budget < 0 or depth > 64:
            raise LayoutError("an operand passes the limit of 4096 entries or 64 levels", "limit")
        if value is None:
            return "_"
        if isinstance(value, _Scripted):
            self._steps.update(value._steps)
            return value._steps[-1][0]
        if isinstance(value, Value):
            return self.add(str(value).removeprefix("bits "))
        if isinstance(value, str):
            return self.add(number_unknowns(value.removeprefix("\ufeff")))
        if isinstance(value, list | tuple):
            items = ",".join([self.spell(item, depth + 1) for item in value])
            return f"[{items}]" if _is_tiler(value) else f"({items})"
        if not hasattr(value, "__index__") or getattr(value, "ndim", 0) != 0:
            return self._spell_foreign(value, depth + 1)
        if (bits := operator.index(value).bit_length()) > 1000:
            raise LayoutError(f"an integer of {bits} bits passes the limit of 2^63 - 1", "limit")
        return str(operator.index(value))

    def _spell_foreign(self, value: Any, depth: int) -> str:
        """Layouts and swizzles of pycute and tensor-layouts."""

        def spell_fields(*names: str) -> list[str] | None:
            if not all(hasattr(value, name) for name in names):
                return None
            return [self.spell(getattr(value, name), depth) for name in names]

        if hasattr(value, "layout") and hasattr(value, "offset"):
            raise TypeError(f"the algebra takes no {type(value).__name__}; pass its layout")
        if parts := spell_fields("bits", "base", "shift"):
            return self.add(f"make_swizzle({','.join(parts)})")
        if parts := spell_fields("layoutB", "offset", "layoutA") or spell_fields(
            "outer", "offset", "inner"
        ):
            return self.add(f"compose({','.join(parts[::2] if parts[1] == '0' else parts)})")
        if not callable(getattr(value, "stride", None)) and (
            parts := spell_fields("shape", "stride")
        ):
            return self.add(f"make_layout({','.join(parts)})")
        hint = "; Layout.of gives the layout of an array" if hasattr(value, "shape") else ""
        raise TypeError(f"the algebra takes no {type(value).__name__}{hint}")


def _is_tiler(value: object) -> bool:
    """As in pycute, a tuple that holds a layout is one."""
    if isinstance(value, tuple):
        return any(_is_tiler(item) for item in value)
    if isinstance(value, str):
        return ":" in value
    return isinstance(value, list | Layout) or hasattr(value, "stride")


def _unpickle(steps: Steps, marks: Mapping[str, bytes]) -> Any:
    script, names = Script(), dict[str, str]()
    for name, text in steps:
        linked = re.sub(r"\bv[0-9a-f]{24}\b", lambda own: names.get(own[0], own[0]), text)
        names[name] = script.add(renumber(linked, marks))
    return _read(script.get_steps())


def _find_checks(text: str) -> set[str]:
    return set(text.rpartition(" if ")[2].split(" and ")) if " if " in text else set()


def _read(steps: Steps, granted: frozenset[str] = frozenset()) -> Any:
    """The value of the last step. A plain integer or tuple need not repeat `granted` checks."""
    value, is_layout, alone, whole = _algebra.evaluate(steps)
    needs_more = alone != whole and (is_layout or not _find_checks(whole) <= granted)
    if value is NotImplemented or needs_more:
        return _make_scripted(_DynamicLayout if is_layout else Dynamic, whole, steps)
    if isinstance(value, str) and "?" in value:
        return _make_scripted(Dynamic, whole, steps)
    numbers = itertools.count()

    def restore(part: object) -> object:
        if isinstance(part, tuple):
            return tuple(map(restore, part))
        number = next(numbers)
        if not isinstance(part, str):
            return part
        script = Script()
        script._steps.update(steps)
        script.add(f"entry({steps[-1][0]}, {number})")
        return _read(script.get_steps())

    return restore(value) if "?" in alone else value


def call(
    name: str,
    operands: tuple[object, ...],
    extend: bool = False,
    keywords: Mapping[str, object] | None = None,
) -> Any:
    if not keywords and (result := _algebra.call(name, operands, extend)) is not NotImplemented:
        return result
    script = Script()
    script.add(script.spell_call(name, operands, extend, keywords or {}))
    granted = [_find_checks(str(own)) for own in operands if isinstance(own, _Scripted)]
    return _read(script.get_steps(), frozenset().union(*granted))


def calculate(expression: str) -> Any:
    """The value of anything that the calculator reads, CuTe's C++ and printouts included.

    >>> calculate("size(Layout<Shape<_4,_8>>{})")
    32
    """
    return _read(Script().finish(expression))


_algebra.register(Layout, Swizzle, Morphism, Value, LayoutError)
