#!/usr/bin/env python3
"""Runs clang-tidy on the given sources, with the flags that build/ has for them.

Most of its time goes into LLVM's and MLIR's headers. So the sources in one folder of lib/ are
checked as one unit. If that fails, as when two define the same name, each is checked alone.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"


def run_tidy(sources: list[Path]) -> subprocess.CompletedProcess[str]:
    command = ["clang-tidy-22", f"-p={BUILD}", "--quiet", "--extra-arg=-Wno-unknown-warning-option"]
    if len(sources) > 1:
        # These two would object to the unit itself. clang-format checks the order of includes.
        command.append("--checks=-bugprone-suspicious-include,-llvm-include-order")
        command += [f"--extra-arg=-include{other}" for other in sources[1:]]
    return subprocess.run(
        [*command, sources[0]], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


def check(sources: list[Path]) -> bool:
    if len(sources) > 1 and run_tidy(sources).returncode == 0:
        return True
    failures = [done for source in sources if (done := run_tidy([source])).returncode != 0]
    for done in failures:
        print(done.stdout, flush=True)
    return not failures


def main() -> None:
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    built = {Path(command["file"]).resolve() for command in commands}
    units: dict[Path, list[Path]] = {}
    for source in (Path(name).resolve() for name in sys.argv[1:]):
        if source not in built:
            # The driver example needs CUDA's header, so it is only there with the toolkit.
            print(f"not built here, so not checked: {source}", file=sys.stderr)
            continue
        # LLVM's IR and MLIR's have types of the same names.
        is_shared = (
            source.is_relative_to(ROOT / "lib")
            and "using namespace llvm;" not in source.read_text()
        )
        units.setdefault(source.parent if is_shared else source, []).append(source)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        sys.exit(not all(list(pool.map(check, units.values()))))


if __name__ == "__main__":
    main()
