"""Kernels that compilers generated: stock MLIR, a 32-bit index, IREE and ours."""

import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from benchmark import corpus
from benchmark.iree_launch import add_main
from benchmark.paths import count_per_byte, find_main_loop
from benchmark.toolchain import INPUTS, LAYOUT_OPT, Kernel, print_table, run

# Of a kernel with millions of elements, only this many blocks are executed.
BLOCKS_OF_BIG = 64
# More than this many instructions above raise=false is a loss.
SLACK = 2


@dataclass
class Result:
    name: str
    stock: Kernel
    narrow_index: Kernel | None
    iree: tuple[int, int] | None
    plain: Kernel
    ours: Kernel

    def get_peers(self) -> list[Kernel]:
        return [self.stock] + ([self.narrow_index] if self.narrow_index else [])

    def find_best(self) -> tuple[int, int]:
        """All instructions and integer ones, each of the peer that has fewest."""
        counts = [count(peer) for peer in self.get_peers()] + ([self.iree] if self.iree else [])
        return min(own[0] for own in counts), min(own[1] for own in counts)

    def compare(self, column: int) -> float:
        return count(self.ours)[column] / self.find_best()[column]

    def compare_per_iteration(self) -> float:
        if not any(map(find_main_loop, [*self.get_peers(), self.ours])):
            return self.compare(0)
        return count_per_byte(self.ours) / min(map(count_per_byte, self.get_peers()))

    def is_longer(self) -> bool:
        return len(self.ours.instructions) > len(self.plain.instructions) + SLACK


def count(kernel: Kernel) -> tuple[int, int]:
    return len(kernel.instructions), kernel.count_integer()


def check(path: Path, chip: str) -> None:
    """A kernel from IREE must leave its buffers as stock MLIR's code does."""

    def execute(program: bytes) -> bytes:
        return run(LAYOUT_OPT.with_name("layout-run"), f"--chip={chip}", stdin=program)

    if "@main" in path.read_text():
        found, wanted = execute(path.read_bytes()), b"mismatches: 0\n"
    else:
        text = add_main(corpus.read_source(path), BLOCKS_OF_BIG if "-big" in path.stem else None)
        stock = corpus.adapt_for_stock(text)
        # Given PTX, layout-run does not hold a launch to `known_grid_size`.
        found = execute(run(*corpus.our_command(text, chip, "format=ptx"), stdin=text.encode()))
        wanted = execute(run(*corpus.stock_command(stock, chip, "isa"), stdin=stock.encode()))
    if not wanted or found != wanted:
        sys.exit(f"error: {path.stem} prints {found!r}, and not {wanted!r}")


def measure(path: Path, chip: str, iree: dict[str, tuple[int, int]]) -> Result:
    def read(label: str, output: bytes) -> dict[str, Kernel]:
        return corpus.read_kernels(f"{path.stem}.{label}.{chip}", output)

    def build_ours(label: str, options: str) -> dict[str, Kernel]:
        command = corpus.our_command(source, chip, f"format=cubin {options}")
        return read(label, run(*command, stdin=source.encode()))

    check(path, chip)
    source = corpus.read_source(path)
    adapted = corpus.adapt_for_stock(source).encode()
    (stock,) = read(
        "stock", run(*corpus.stock_command(source, chip, "bin"), stdin=adapted)
    ).values()
    # Upstream cannot lower all of vector with a 32-bit index.
    narrow = subprocess.run(
        corpus.narrow_index_command(source, chip), input=adapted, capture_output=True
    )
    (plain,) = build_ours("plain", "raise=false").values()
    return Result(
        path.stem,
        stock,
        next(iter(read("32", narrow.stdout).values()), None),
        iree.get(path.stem),
        plain,
        corpus.find_small_path(source, build_ours("ours", "")),
    )


def read_iree(chip: str) -> dict[str, tuple[int, int]]:
    lines = (INPUTS / "iree.tsv").read_text().splitlines() if chip == "sm_80" else []
    rows = (line.split() for line in lines if not line.startswith("#"))
    return {name: (int(total), int(integer)) for name, total, integer in rows}


def spell(counts: tuple[int, int] | None) -> str:
    return f"{counts[0]} / {counts[1]}" if counts else "-"


def summarize(name: str, results: list[Result]) -> list[object]:
    return [
        name,
        len(results),
        statistics.geometric_mean(own.compare(1) for own in results),
        statistics.geometric_mean(own.compare(0) for own in results),
        statistics.geometric_mean(own.compare_per_iteration() for own in results),
        sum(own.compare(1) >= 1 for own in results),
        sum(own.is_longer() for own in results),
    ]


def report(chip: str) -> None:
    iree = read_iree(chip)
    with ThreadPoolExecutor(2) as pool:
        paths = sorted(corpus.CORPUS.glob("*.mlir"))
        results = list(pool.map(lambda path: measure(path, chip, iree), paths))
    print_table(
        f"Instructions of compilers' kernels, all / integer, {chip}",
        ["kernel", "stock", "32-bit", "IREE", "not raised", "ours", "integer", "per iteration"],
        (
            [
                own.name + " (longer)" * own.is_longer(),
                spell(count(own.stock)),
                spell(count(own.narrow_index) if own.narrow_index else None),
                spell(own.iree),
                spell(count(own.plain)),
                spell(count(own.ours)),
                own.compare(1),
                own.compare_per_iteration(),
            ]
            for own in results
        ),
    )
    static = [own for own in results if not corpus.is_dynamic(own.name)]
    stages = {
        "from linalg": ("flat", "forall", "parallel", "shared"),
        "from IREE": ("iree",),
        "from IREE, lowered to cf": ("lowered",),
    }
    rows = [summarize("static shapes", static)]
    rows += [
        summarize(name, [own for own in static if own.name.startswith(prefixes)])
        for name, prefixes in stages.items()
    ]
    rows += [summarize("run-time shapes", [own for own in results if corpus.is_dynamic(own.name)])]
    header = ["", "kernels", "integer", "all", "per iteration", "no gain", "longer"]
    print_table(f"To the best peer, as geometric means, {chip}", header, rows)
