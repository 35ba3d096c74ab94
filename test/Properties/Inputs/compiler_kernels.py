"""compiler_kernels.py FOLDER COUNT SEED: the invariants, on kernels that compilers generated."""

import random
import sys
from pathlib import Path

from invariants import Failure, find_faults, pipe, report, shuffle

sys.path.append(str(Path(__file__).parents[3] / "tools"))
from benchmark.iree_launch import add_main


def find_compile_faults(text):
    for option in ["raise=false", "raise=true", "debug-checks", "verify-raise"]:
        if isinstance(
            found := pipe(text, f"layout-opt --layout-to-nvvm-pipeline={option}"), Failure
        ):
            yield f"compiles with {option}", found
    once = pipe(text, "layout-opt --layout-raise")
    if pipe(once, "layout-opt --layout-raise") != once:
        yield "raising twice", "differs"


folder, count, seed = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
files, faults = sorted(folder.glob("*.mlir")), []
files = sorted(random.Random(seed).sample(files, min(count, len(files))))
for file in files:
    rng, text = random.Random(f"{seed} {file.stem}"), file.read_text()
    # These have millions of elements, too many to execute.
    if file.stem.endswith("-big"):
        text, passes = shuffle(rng, text)
        own = find_compile_faults(text)
    else:
        has_main = "@main" in text
        text, passes = shuffle(rng, text if has_main else add_main(text))
        own = find_faults(text, "mismatches: 0\n" if has_main else None, run="layout-run")
    faults += [(f"{file.stem} after [{passes}]", *fault) for fault in own]
sys.exit(report(faults, len(files), "kernels"))
