"""The algebra in Python, beside pycute and tensor-layouts."""

import importlib
import timeit
from collections.abc import Callable
from typing import Any

import mlir_layout

from benchmark.toolchain import print_table

SHAPE, STRIDE = ((8, 16), (4, 16)), ((64, 512), (1, 4))


def list_cases(library: Any, compose: Any) -> dict[str, Callable[[], Any]]:
    layout = library.Layout(SHAPE, STRIDE)
    inner = library.Layout(((4, 8), (2, 4)), ((256, 1), (128, 8)))
    tile = library.Layout((4, 8), (1, 128))
    return {
        "compose": lambda: compose(layout, inner),
        "logical_divide": lambda: library.logical_divide(layout, tile),
        "an index": lambda: layout(5000),
        "a coordinate": lambda: layout(77, 33),
    }


def describe(value: Any) -> object:
    return value if isinstance(value, int) else list(mlir_layout.Layout(value).offsets())


def measure(calls: list[Callable[[], Any]], number: int, rounds: int) -> list[float]:
    """The least microseconds of each, taking turns."""
    times = [[timeit.timeit(call, number=number) for call in calls] for _ in range(rounds)]
    return [1e6 * min(own) / number for own in zip(*times, strict=True)]


def report() -> None:
    pycute, tensor_layouts = map(importlib.import_module, ["pycute", "tensor_layouts"])
    columns = [
        list_cases(pycute, pycute.composition),
        list_cases(tensor_layouts, tensor_layouts.compose),
        list_cases(mlir_layout, mlir_layout.compose),
    ]
    rows: list[list[object]] = []
    for name in columns[0]:
        calls = [column[name] for column in columns]
        if any(describe(call()) != describe(calls[0]()) for call in calls):
            raise SystemExit(f"error: the libraries disagree on {name}")
        times = measure(calls, number=500, rounds=15)
        rows.append([name, *times, min(times[:2]) / times[2]])

    def list_offsets(library: Any) -> Callable[[], Any]:
        layout = library.Layout(((32, 32), (32, 32)), ((32, 32768), (1, 1024)))
        if library is mlir_layout:
            return lambda: layout.offsets()
        return lambda: [layout(index) for index in range(1 << 20)]

    times = measure([list_offsets(own) for own in (pycute, tensor_layouts, mlir_layout)], 1, 1)
    rows.append(["2^20 offsets", *times, min(times[:2]) / times[2]])
    header = ["microseconds", "pycute", "tensor-layouts", "ours", "times faster"]
    print_table("The algebra in Python", header, rows)
