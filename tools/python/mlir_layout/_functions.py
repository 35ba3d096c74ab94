"""One function for each row of the calculator's table. tools/write_stub.py writes its stub."""

from collections.abc import Callable
from typing import Any

from . import _algebra
from ._values import call


def _bind(name: str, description: str) -> Callable[..., Any]:
    call_natively = _algebra.call

    def function(*operands: object, extend: bool = False, **keywords: object) -> Any:
        if keywords or (result := call_natively(name, operands, extend)) is NotImplemented:
            return call(name, operands, extend, keywords)
        return result

    function.__name__ = function.__qualname__ = name
    function.__module__ = "mlir_layout"
    function.__doc__ = description
    return function


def _bind_all() -> dict[str, Callable[..., Any]]:
    functions = {}
    for name, summary, example, overloads in _algebra.functions():
        forms = [
            f"    {name}({', '.join(kinds + ['...'] * repeats + ['extend=False'] * extends)})\n"
            for kinds, repeats, extends in overloads
        ]
        sentence = summary[0].upper() + summary[1:]
        functions[name] = _bind(
            name, f"{sentence}.\n\n{''.join(forms)}\nIn the calculator's notation: {example}"
        )
    return functions | {alias: functions[name] for alias, name in _algebra.aliases()}


_all = _bind_all()
globals().update(_all)
__all__ = list(_all)
