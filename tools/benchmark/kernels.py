"""The example kernels against their CuTe twins."""

import statistics

from benchmark.toolchain import INPUTS, ROOT, TWINS, Kernel, compile_cute, compile_ours, print_table

EXAMPLES = ["copy", "swizzled-transpose", "ragged-copy", "gemm"]


def example_source(name: str) -> str:
    return (ROOT / "docs" / "examples" / f"{name}.mlir").read_text()


def compile_twins(chip: str) -> list[dict[str, Kernel]]:
    """As commonly written, then tuned."""
    source = (TWINS / "kernels.cu").read_text()
    return [compile_cute("twins", source, chip, f"-DTUNED={tuned}") for tuned in (0, 1, 2)]


def report(chip: str) -> None:
    versions = compile_twins(chip)
    rows: list[list[object]] = []
    ratios = []
    for example in EXAMPLES:
        name = example.replace("-", "_")
        ours = compile_ours(name, example_source(example), chip)[name]
        plain = versions[0][f"twin_{name}"]
        # Tuning is not allowed to make the peer worse.
        twin = min((version[f"twin_{name}"] for version in versions), key=Kernel.count_integer)
        ratios.append(ours.count_integer() / twin.count_integer())
        rows.append(
            [example, *(kernel.count_integer() for kernel in (plain, twin, ours)), ratios[-1]]
            + [f"{len(twin.instructions)} / {len(ours.instructions)}"]
            + [f"{twin.registers} / {ours.registers}", ours.stack_bytes]
            + ["yes" if ours.memory_operations() == twin.memory_operations() else "NO"]
        )
    rows.append(["geometric mean", "", "", "", statistics.geometric_mean(ratios), "", "", "", ""])
    header = ["kernel", "CuTe", "tuned", "ours", "ratio", "all instructions, tuned / ours"]
    header += ["registers, tuned / ours", "our spills", "same memory operations"]
    print_table(f"Integer instructions in whole kernels, {chip}", header, rows)


def report_division(chip: str) -> None:
    common, tuned, _ = compile_twins(chip)
    ours = compile_ours("gather", (INPUTS / "gather.mlir").read_text(), chip)

    def row(name: str, kernel: Kernel) -> list[object]:
        def divisions(instructions: list[str]) -> int:
            return sum(text.startswith("MUFU.RCP") for text in instructions)

        return [name, len(kernel.loop()), divisions(kernel.loop()), divisions(kernel.instructions)]

    rows = [
        row("CuTe", common["twin_gather"]),
        row("CuTe, tuned", tuned["twin_gather"]),
        row("ours, launched from elsewhere", ours["gather"]),
        row("ours, launch in the module", ours["gather_launched"]),
    ]
    header = ["", "instructions per element", "divisions per element", "divisions in the kernel"]
    print_table(f"A flat index into three run-time extents, {chip}", header, rows)
