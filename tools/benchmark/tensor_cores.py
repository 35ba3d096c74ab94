"""GEMM, attention and softmax beside their twins in CuTe and Triton, all executed."""

import re
import statistics
import sys
from dataclasses import dataclass

from benchmark.kernels import example_source
from benchmark.peers import Twin, compile_triton, execute, replace_kernel
from benchmark.toolchain import (
    TWINS,
    WORK,
    Kernel,
    compile_cute,
    compile_cute_to_ptx,
    compile_ours,
    print_table,
    read_cubin,
)

EXAMPLES = ["pipelined-gemm", "attention", "softmax"]
ONLY_IN_TRITON = {"int4-gemm": "sm_80", "attention-backward": "sm_80", "hopper-attention": "sm_90a"}


@dataclass
class Entry:
    compiler: str
    kernel: Kernel
    # The example, launching this kernel.
    program: str

    def measure(self, chip: str) -> list[object]:
        is_right, output = execute(self.program, "--profile", f"--chip={chip}")
        if not is_right:
            sys.exit(f"error: the kernel of {self.compiler} is wrong:\n{output[-2000:]}")
        ways = max(map(int, re.findall(r"(\d+)-way", output)), default=1)
        own = self.kernel
        return [self.compiler, own.count_integer(), len(own.instructions)] + [
            f"{len(own.loop())} / {own.count_integer_in_loop()}",
            own.registers,
            own.stack_bytes,
            "none" if ways == 1 else f"{ways}-way",
        ]


def enter_cute(example: str, file: str, chip: str, tuned: int) -> Entry:
    name = f"twin_{example.replace('-', '_')}"
    inputs = (file, (TWINS / f"{file}.cu").read_text(), chip, f"-DTUNED={tuned}")
    program = replace_kernel(example_source(example), Twin(compile_cute_to_ptx(*inputs), name))
    return Entry("CuTe, tuned" if tuned else "CuTe", compile_cute(*inputs)[name], program)


def enter_cute_twice(example: str, file: str, chip: str) -> list[Entry]:
    """As commonly written, and the better of the tuned versions."""
    common, *tuned = (enter_cute(example, file, chip, level) for level in (0, 1, 2))
    return [common, min(tuned, key=lambda entry: entry.kernel.count_integer())]


def enter_triton(example: str, chip: str) -> Entry:
    twin = compile_triton(example, chip)
    path = WORK / f"triton-{example}.{chip}.cubin"
    path.write_bytes(bytes.fromhex(twin.cubin))
    kernel = read_cubin(path)[twin.name]
    return Entry("Triton", kernel, replace_kernel(example_source(example), twin))


def enter_ours(example: str, chip: str) -> Entry:
    name, source = example.replace("-", "_"), example_source(example)
    return Entry("ours", compile_ours(name, source, chip)[name], source)


HEADER = ["kernel", "compiler", "integer", "all", "main loop, all / integer"]
HEADER += ["registers", "spills", "bank conflicts"]


def report(chip: str) -> None:
    rows: list[list[object]] = []
    ratios = []
    for example in EXAMPLES:
        peers = [*enter_cute_twice(example, "tensor_cores", chip), enter_triton(example, chip)]
        ours = enter_ours(example, chip)
        rows += [[example, *entry.measure(chip)] for entry in [*peers, ours]]
        best = min(peer.kernel.count_integer() for peer in peers)
        ratios.append(ours.kernel.count_integer() / best)
    print_table(f"Kernels on tensor cores, all right under --sanitize, {chip}", HEADER, rows)
    print_table(
        "Our integer instructions over the better peer's",
        [*EXAMPLES, "geometric mean"],
        [[*ratios, statistics.geometric_mean(ratios)]],
    )


def report_beside_triton() -> None:
    rows = [
        [example, *enter(example, chip).measure(chip)]
        for example, chip in ONLY_IN_TRITON.items()
        for enter in (enter_triton, enter_ours)
    ]
    print_table("Kernels with a twin in Triton, all right under --sanitize", HEADER, rows)
