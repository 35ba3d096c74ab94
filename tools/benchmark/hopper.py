"""Descriptors and the GEMM for sm_90a, beside CuTe's and Triton's."""

import itertools
import re
import sys

from benchmark.agreement import ask_us, host_command
from benchmark.tensor_cores import Entry, enter_cute, enter_ours, enter_triton
from benchmark.toolchain import INTEGER, WORK, Kernel, print_table, run

CHIP = "sm_90a"
# The last line of output for each tile is its own: on the host, CuTe first prints a complaint.
PROGRAM = r"""#include <cute/tensor.hpp>
using namespace cute;
template <GMMA::Major Major, typename T, typename Block, int Lines, typename Order>
void show() {
  auto tile = tile_to_shape(Block{}, Shape<Int<Lines>, Int<256 / sizeof(T)>>{}, Order{});
  auto tensor = make_tensor(make_smem_ptr<T>(nullptr), tile);
  auto first = local_tile(tensor, Shape<Int<Lines>, Int<32 / sizeof(T)>>{}, make_coord(_0{}, _0{}));
  uint64_t bits = GMMA::make_gmma_desc<Major>(first);
  print(tile);
  printf("\t0x%016llx\n", (unsigned long long)bits);
}
"""


def ask_cute() -> list[tuple[str, str, str]]:
    """For each standard tile: our call for it, what CuTe prints, and CuTe's descriptor."""
    calls, lines = [], []
    for major, swizzle, bits in itertools.product(["K", "MN"], [0, 32, 64, 128], [8, 16, 32]):
        block = 8 if major == "K" else max(8, 8 * max(swizzle, 16) // bits)
        for count in sorted({block, 128, 256}):
            tile = f"({count},{2048 // bits})"
            calls.append(f"shared_layout(i{bits}, {major.lower()}_major, {tile}, {swizzle})")
            atom = f"GMMA::Layout_{major}_{f'SW{swizzle}' if swizzle else 'INTER'}_Atom"
            kind, order = f"uint{bits}_t", "Step<_1,_2>" if major == "K" else "Step<_2,_1>"
            lines.append(f"show<GMMA::Major::{major}, {kind}, {atom}<{kind}>, {count}, {order}>();")
    source, binary = WORK / "descriptors.cpp", WORK / "descriptors"
    source.write_text(PROGRAM + "int main() {\n" + "\n".join(lines) + "\n}")
    run(*host_command(source, binary))
    answers = re.findall(r"(.*)\t(0x\w+)", run(binary).decode())
    return [(call, *answer) for call, answer in zip(calls, answers, strict=True)]


def report_descriptors() -> None:
    rows = ask_cute()
    # test/data/descriptors.tsv is a copy of this.
    (WORK / "descriptors.tsv").write_text("".join("\t".join(row) + "\n" for row in rows))
    tiles = ask_us([f"is_same_function({call}, {printed})" for call, printed, _ in rows])
    fields = ask_us(
        [f"matrix_descriptor({call}, {re.split('[(,]', call)[1]})" for call, *_ in rows]
    )
    wrong = [
        f"{row}: {ours}"
        for row, is_same, ours in zip(rows, tiles, fields, strict=True)
        if is_same != "true" or not (ours or "").endswith(row[2])
    ]
    header = ["standard tiles", "with CuTe's layout and descriptor"]
    print_table("Matrix descriptors", header, [[len(rows), len(rows) - len(wrong)]])
    if wrong:
        sys.exit("error: these differ from CuTe's:\n" + "\n".join(wrong))


def find_main_loops(kernel: Kernel) -> list[str]:
    """The innermost loop that multiplies, and that which copies, if it is another."""
    places: set[int] = set()
    for opcode, count in [("HGMMA", 4), ("UTMALDG", 2)]:
        found = {k for k, text in enumerate(kernel.instructions) if text.startswith(opcode)}
        loops = [own for own in kernel.find_loops() if len(found.intersection(own)) == count]
        if not loops:
            sys.exit(f"error: no loop is one step along k, by its {opcode} instructions")
        innermost = min(loops, key=len)
        places.update(innermost)
    return [kernel.instructions[k] for k in sorted(places)]


def measure(entry: Entry) -> list[object]:
    compiler, integer, everything, _, *rest = entry.measure(CHIP)
    loops = find_main_loops(entry.kernel)
    in_loops = f"{len(loops)} / {sum(bool(INTEGER.match(text)) for text in loops)}"
    return [compiler, integer, everything, in_loops, *rest[:2]]


def report() -> None:
    report_descriptors()
    common, *tuned = (enter_cute("hopper-gemm", "hopper", CHIP, level) for level in range(3))
    best = min(
        tuned, key=lambda entry: sum(map(bool, map(INTEGER.match, find_main_loops(entry.kernel))))
    )
    entries = [common, best, enter_triton("hopper-gemm", CHIP), enter_ours("hopper-gemm", CHIP)]
    print_table(
        f"hopper-gemm, all right under --sanitize, {CHIP}",
        ["compiler", "integer", "all", "main loops, all / integer", "registers", "spills"],
        map(measure, entries),
    )
