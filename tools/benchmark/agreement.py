"""Compares seeded random expressions with the answers of CuTe's own headers."""

import math
import random
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from shutil import which

from benchmark.toolchain import PACKAGES, ROOT, WORK, print_table, run

EXPRESSIONS = 600

PROGRAM = """#include <cute/tensor.hpp>
using namespace cute;
"""


def integer(value: int) -> str:
    return f"Int<{value}>"


def listed(kind: str, items: list[str]) -> str:
    return f"{kind}<{','.join(items)}>"


def shape(values: list[int]) -> str:
    return listed("Shape", list(map(integer, values))) + "{}"


class Expressions:
    """Each is C++ that the calculator reads as it stands."""

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)

    def extents(self, rank: int, sizes: tuple[int, ...] = (2, 2, 3, 4, 4, 6, 8)) -> list[int]:
        return [self.rng.choice(sizes) for _ in range(rank)]

    def layout(self, extents: list[int], kinds: tuple[str, ...] = ("gaps",)) -> str:
        """A permuted compact layout, changed as one of `kinds` says."""
        rng, kind = self.rng, self.rng.choice(kinds)
        strides, step = [""] * len(extents), 1
        for k in rng.sample(range(len(extents)), len(extents)):
            step *= rng.choice([1, 1, 2]) if kind != "compact" else 1
            step += rng.randrange(2) if kind == "padded" and step > 1 else 0
            if kind == "axes":
                strides[k] = f"ScaledBasis<{integer(rng.choice([1, 1, 2]))},{k}>"
            elif kind == "zeros" and rng.random() < 0.3:
                strides[k] = integer(0)
            else:
                strides[k] = integer(-step if kind == "signs" and rng.random() < 0.5 else step)
            step *= extents[k]
        return f"Layout<{shape(extents)[:-2]},{listed('Stride', strides)}>{{}}"

    def draw(self) -> str:
        rng, rank = self.rng, self.rng.randint(2, 3)
        own, tile = self.extents(rank), self.extents(rank, (2, 3, 4))
        whole = [a * b for a, b in zip(own, tile, strict=True)]
        anything = ("gaps", "signs", "axes", "padded")
        a, small = self.layout(whole, anything), self.layout(own, ("gaps", "padded"))
        order = rng.sample(range(rank), rank)
        kept = [rng.choice(["_1", "X"]) for _ in range(rank - 1)]
        kept.insert(rng.randrange(rank), "_1")
        projection = listed("Step", kept) + "{}"
        indices = ",".join(map(str, order))
        forms: list[Callable[[], str]] = [
            lambda: f"composition({a}, {self.layout(self.extents(2, (2, 2, 4)))})",
            lambda: f"composition({self.layout(whole)}, {self.layout(tile, ('axes',))})",
            lambda: (
                f"{rng.choice(['logical', 'zipped', 'tiled', 'flat'])}_divide({a}, {shape(tile)})"
            ),
            lambda: f"coalesce({self.layout(whole, ('compact', 'signs', 'axes'))})",
            lambda: f"coalesce(zipped_divide({a}, {shape(tile)}), Step<_1,_1>{{}})",
            lambda: f"complement({small}, {integer(rng.choice([96, 240, 1000]))}{{}})",
            lambda: (
                f"{rng.choice(['logical', 'blocked', 'raked'])}_product"
                f"({small}, {self.layout(tile, ('compact',))})"
            ),
            lambda: f"tile_to_shape({small}, {shape(whole)}, {shape(order)})",
            lambda: (
                f"{rng.choice(['left', 'right'])}_inverse({self.layout(own, ('gaps', 'zeros'))})"
            ),
            lambda: f"right_inverse({self.swizzled()})",
            lambda: f"select<{indices}>({a})",
            lambda: f"take<{rng.randrange(rank)},{rank}>({a})",
            lambda: f"dice({projection}, {a})",
            lambda: (
                f"{rng.choice(['append', 'prepend', 'replace<1>'])}({small}, {self.layout(tile)})"
            ),
            lambda: f"make_layout_like({self.layout(own, ('gaps', 'zeros', 'padded'))})",
            lambda: f"max_common_vector({self.layout(own)}, {self.layout(own, ('compact',))})",
            lambda: f"ceil_div({shape(whole)}, {shape(self.extents(rank))})",
            lambda: f"shape_div({shape(whole)}, {integer(math.prod(whole[:1]) * tile[1])}{{}})",
            lambda: f"product_each(make_shape({shape(own)}, {shape(tile)}))",
        ]
        return rng.choice(forms)()

    def swizzled(self) -> str:
        rows, bits = self.rng.choice([8, 16]), self.rng.randint(1, 3)
        atom = f"Layout<Shape<{integer(rows)},_64>,Stride<_64,_1>>{{}}"
        return f"composition(Swizzle<{bits},3,3>{{}}, {atom})"


def host_command(source: Path, binary: Path) -> list[str]:
    toolkit = Path(which("nvcc") or "").resolve().parent.parent / "include"
    folders = [PACKAGES / "cutlass_library" / "source" / "include", toolkit, toolkit / "cccl"]
    command = ["clang++-22", "-std=c++17", "-w", "-ferror-limit=0", "-ftemplate-backtrace-limit=0"]
    return [*command, *(f"-I{folder}" for folder in folders), str(source), "-o", str(binary)]


def ask_cute(expressions: list[str]) -> list[str | None]:
    """What CuTe prints, or None where it fails to compile."""
    source, binary = WORK / "agreement.cpp", WORK / "agreement"
    command = host_command(source, binary)
    refused: set[int] = set()
    while True:
        lines = [
            ("" if k in refused else f"print({expression});") + 'puts("");'
            for k, expression in enumerate(expressions)
        ]
        source.write_text(PROGRAM + "int main() {\n#line 1\n" + "\n".join(lines) + "\n}")
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode == 0:
            return [line or None for line in run(binary).decode().splitlines()]
        failed = {int(line) - 1 for line in re.findall(r"agreement\.cpp:(\d+):", done.stderr)}
        if failed <= refused:
            sys.exit(f"error: CuTe does not compile:\n{done.stderr[-3000:]}")
        refused |= failed


def ask_us(expressions: list[str]) -> list[str | None]:
    done = subprocess.run(
        [ROOT / "build" / "bin" / "layout-calc"],
        input="\n".join(expressions),
        capture_output=True,
        text=True,
    )
    return [None if line.startswith("error:") else line for line in done.stdout.splitlines()]


def report(seed: int) -> None:
    drawn = Expressions(seed)
    expressions = [drawn.draw() for _ in range(EXPRESSIONS)]
    printed = ask_cute(expressions)
    theirs = ask_us([answer or "none" for answer in printed])
    strict = ask_us(expressions)
    extended = ask_us([f"{expression[:-1]}, extend)" for expression in expressions])
    counts: Counter[str] = Counter()
    for expression, said, cute, ours, loose in zip(
        expressions, printed, theirs, strict, extended, strict=True
    ):
        if not said:
            kind = "only we answer" if ours or loose else "neither answers"
        elif cute and cute in (ours, loose):
            kind = "the same" if cute == ours else "the same with extend"
        else:
            kind = "differ" if ours or loose else "only CuTe answers"
            print(f"{expression}\n  CuTe: {said}\n  ours: {ours or loose}", file=sys.stderr)
        counts[kind] += 1
    print_table("Answers, against CuTe's headers", ["outcome", "expressions"], counts.most_common())
    if counts["differ"]:
        sys.exit("error: some answers differ from CuTe's")
