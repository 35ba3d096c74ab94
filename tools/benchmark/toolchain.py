"""Compiles either side to a cubin, and reads its machine code."""

import hashlib
import os
import re
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from extract_object import extract

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
# The same kernels in CuTe and Triton, and what only the benchmark compiles.
TWINS = HERE / "twins"
INPUTS = HERE / "inputs"
WORK = ROOT / "build" / "benchmark"
LAYOUT_OPT = ROOT / "build" / "bin" / "layout-opt"
PACKAGES = Path(sysconfig.get_paths()["purelib"])
READERS = PACKAGES / "nvidia" / "cu13" / "bin"

# Arithmetic, logic and comparison on integers and predicates, but no moves.
INTEGER = re.compile(
    r"U?(IMAD(?!\.MOV)|IADD|VIADD|LEA|LOP|PLOP|SHF|ISETP|SEL|IMNMX|VIMNMX|IABS|SGXT|BMSK|PRMT"
    r"|P2R|R2P|I2F|F2I|MUFU\.RCP)"
)
MEMORY = re.compile(r"(LDG|STG|LDS|LDSM|STS|HMMA)\b")


@dataclass
class Kernel:
    addresses: list[int]
    instructions: list[str]
    predicated: list[bool]
    registers: int = 0
    stack_bytes: int = 0

    def count_integer(self) -> int:
        return sum(bool(INTEGER.match(text)) for text in self.instructions)

    def count_integer_in_loop(self) -> int:
        return sum(bool(INTEGER.match(text)) for text in self.loop())

    def memory_operations(self) -> list[str]:
        """Each with its width, as in LDG.128."""
        return sorted(
            found[1] + "".join(re.findall(r"\.(?:64|128)\b", text.split()[0]))
            for text in self.instructions
            if (found := MEMORY.match(text))
        )

    def find_loops(self) -> list[range]:
        """The places in `instructions` that each backward branch spans."""
        return [
            range(self.addresses.index(target), end + 1)
            for end, text in enumerate(self.instructions)
            if (branch := re.match(r"BRA.* 0x(\w+)", text))
            and (target := int(branch[1], 16)) in self.addresses[:end]
        ]

    def loop(self) -> list[str]:
        """The longest, but for the branches back from a wait that ptxas has moved to the end."""
        loops = [
            own
            for own in self.find_loops()
            if self.predicated[own[-1]] or "PHASECHK" not in self.instructions[own[-1] - 2]
        ]
        return [self.instructions[k] for k in max(loops, key=len, default=range(0))]


def run(*command: str | Path, stdin: bytes | None = None) -> bytes:
    environment = {**os.environ, "NVDISASM_PATH": str(READERS)}
    done = subprocess.run(command, input=stdin, capture_output=True, env=environment)
    if done.returncode:
        sys.exit(f"error: {command[0]} failed:\n{done.stderr.decode()[-4000:]}")
    return done.stdout


def stock_opt() -> Path:
    return Path(run("llvm-config-22", "--bindir").decode().strip()) / "mlir-opt"


def read_cubin(path: Path) -> dict[str, Kernel]:
    kernels = {}
    listing = run(READERS / "cuobjdump", "-sass", path).decode()
    path.with_suffix(".sass").write_text(listing)
    for part in listing.split("Function : ")[1:]:
        lines = re.findall(r"/\*(\w{4,})\*/\s+(@!?U?P\w+ )?(?!NOP)(\w.*?)\s*;", part)
        kernels[part.split()[0]] = Kernel(
            [int(address, 16) for address, _, _ in lines],
            [text for _, _, text in lines],
            [bool(predicate) for _, predicate, _ in lines],
        )
    usage = run(READERS / "cuobjdump", "-res-usage", path).decode()
    for name, registers, stack in re.findall(r"Function (\w+):\s+REG:(\d+) STACK:(\d+)", usage):
        kernels[name].registers, kernels[name].stack_bytes = int(registers), int(stack)
    return kernels


def layout_command(chip: str, options: str = "") -> list[str | Path]:
    return [LAYOUT_OPT, f"--layout-to-nvvm-pipeline=chip={chip} format=cubin {options}"]


def compile_ours(name: str, source: str, chip: str, options: str = "") -> dict[str, Kernel]:
    path = WORK / f"{name}.{chip}.cubin"
    path.write_bytes(extract(run(*layout_command(chip, options), stdin=source.encode())) or b"")
    return read_cubin(path)


def nvcc_command(source: Path, output: Path, chip: str, *flags: str) -> list[str | Path]:
    headers = PACKAGES / "cutlass_library" / "source" / "include"
    fixed = ["nvcc", "-std=c++17", "-O3", "-DNDEBUG", "--expt-relaxed-constexpr", "-w", "-cubin"]
    return [*fixed, f"-arch={chip}", f"-I{headers}", f"-I{TWINS}", *flags, source, "-o", output]


def build_cute(name: str, source: str, chip: str, *flags: str) -> Path:
    """The peer takes minutes, so its cubin and PTX are kept until an input changes."""
    inputs = (
        source,
        chip,
        flags,
        run("nvcc", "--version"),
        (HERE / "requirements.txt").read_text(),
        (TWINS / "common.h").read_text(),
    )
    path = WORK / f"{name}.{chip}.{hashlib.sha256(repr(inputs).encode()).hexdigest()[:8]}.cubin"
    if not path.exists() or not path.with_suffix(".ptx").exists():
        path.with_suffix(".cu").write_text(source)
        command = nvcc_command(path.with_suffix(".cu"), path.with_suffix(".ptx"), chip, *flags)
        run(*("-ptx" if word == "-cubin" else word for word in command))
        run("ptxas", f"-arch={chip}", path.with_suffix(".ptx"), "-o", path)
    return path


def compile_cute(name: str, source: str, chip: str, *flags: str) -> dict[str, Kernel]:
    return read_cubin(build_cute(name, source, chip, *flags))


def compile_cute_to_ptx(name: str, source: str, chip: str, *flags: str) -> str:
    return build_cute(name, source, chip, *flags).with_suffix(".ptx").read_text()


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] + ["--:"] * (len(header) - 1), *rows]:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
