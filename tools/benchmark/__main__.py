import argparse

from benchmark import (
    agreement,
    compile_time,
    conversions,
    evaluation,
    executor,
    hopper,
    kernels,
    notations,
    peers,
    python_speed,
    swizzles,
    tensor_cores,
    upstream,
)
from benchmark.toolchain import WORK, run

SECTIONS = [
    "evaluation",
    "kernels",
    "tensor-cores",
    "hopper",
    "triton",
    "conversions",
    "division",
    "upstream",
    "swizzles",
    "peers",
    "executor",
    "compile-time",
    "python",
    "agreement",
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark.sh")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}")
    parser.add_argument("--chip", action="append", help="default: sm_80 and sm_90")
    parser.add_argument(
        "--seed", type=int, default=1, help="for the random layouts and expressions"
    )
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown section {unknown.pop()}")
    sections = options.sections or SECTIONS

    WORK.mkdir(parents=True, exist_ok=True)
    print("These count instructions and time compilers. Nothing here ran on a GPU.")
    print(run("nvcc", "--version").decode().splitlines()[-2])
    for chip in options.chip or ["sm_80", "sm_90"]:
        if "evaluation" in sections:
            evaluation.report(chip, options.seed)
        if "kernels" in sections:
            kernels.report(chip)
        if "division" in sections:
            kernels.report_division(chip)
        if "upstream" in sections:
            upstream.report(chip)
    # For later chips, Triton picks other instructions.
    if "tensor-cores" in sections:
        tensor_cores.report("sm_80")
    if "hopper" in sections:
        hopper.report()
    if "triton" in sections:
        tensor_cores.report_beside_triton()
    if "conversions" in sections:
        conversions.report()
    if "swizzles" in sections:
        swizzles.report()
    if "peers" in sections:
        peers.report()
    if "executor" in sections:
        executor.report()
    if "compile-time" in sections:
        compile_time.report()
    if "python" in sections:
        python_speed.report()
    if "agreement" in sections:
        agreement.report(options.seed)
        notations.report(options.seed)


main()
