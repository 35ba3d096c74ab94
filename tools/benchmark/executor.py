"""What the sanitizer costs, on GEMMs of 512 x 512 x 512."""

import re

from benchmark.compile_time import measure
from benchmark.kernels import example_source
from benchmark.toolchain import LAYOUT_OPT, WORK, print_table

EXAMPLES = {"gemm": "sm_80", "pipelined-gemm": "sm_80", "hopper-gemm": "sm_90a"}
MAIN = """  func.func @main() {
    %size = arith.constant SIZE : index
    %wrong = func.call @check(%size, %size, %size) : (index, index, index) -> i32
    return
  }
}
"""


def write_program(example: str, size: int) -> str:
    """The example at one size, without the loop that compares its result."""
    source = example_source(example)
    source, count = re.subn(r"(%wrong = scf.for %p = %c0 to) %\w+", r"\1 %c0", source)
    assert count == 1
    path = WORK / f"executor-{example}-{size}.mlir"
    path.write_text(source[: source.index("  func.func @main")] + MAIN.replace("SIZE", str(size)))
    return str(path)


def report() -> None:
    rows = []
    for example, chip in EXAMPLES.items():
        tool = [str(LAYOUT_OPT.with_name("layout-run")), f"--chip={chip}"]
        small, large = (tool + [write_program(example, size)] for size in (8, 512))
        (start, _), (plain, plain_mb), (sanitized, sanitized_mb) = measure(
            [small, large, [*large, "--sanitize"]], 9
        )
        ratio = (sanitized - start) / (plain - start)
        megabytes = f"{plain_mb:.0f} / {sanitized_mb:.0f}"
        rows.append([example, plain - start, sanitized - start, ratio, megabytes])
    header = ["kernel", "plain, s", "sanitized, s", "ratio", "MB, plain / sanitized"]
    print_table("layout-run on 512 x 512 x 512, less the time for 8 x 8 x 8", header, rows)
