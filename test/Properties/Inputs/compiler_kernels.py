"""compiler_kernels.py FOLDER COUNT SEED: the invariants, on kernels that compilers generated."""

import json
import random
import re
import sys
from pathlib import Path

from invariants import Failure, find_faults, pipe, report, shuffle

BITS = {"f16": "i16", "f32": "i32", "i32": "i32"}


def add_main(text):
    """It fills the buffers, launches the kernel, and prints a hash of each buffer."""
    launch = json.loads(text.splitlines()[0].removeprefix("//"))
    types = re.findall(r"%b\d+: (memref<.*?>>)", re.search(r"gpu.func @k.*", text)[0])
    before, operands, after = ["%prime = arith.constant 31 : i64"], [], []
    for k, ((element, count), kind) in enumerate(zip(launch["buffers"], types, strict=True)):
        flat, plain = f"memref<{count}x{element}>", re.sub(r", #gpu.*", ">", kind)
        convert = "arith.trunci" if element == "i32" else "arith.sitofp"
        before.append(f"""%plain{k} = memref.alloc() {{alignment = 64}} : {plain}
          %flat{k} = memref.reinterpret_cast %plain{k} to offset: [0], sizes: [{count}],
              strides: [1] : {plain} to {flat}
          %b{k} = memref.memory_space_cast %plain{k} : {plain} to {kind}
          affine.for %i = 0 to {count} {{
            %small = affine.apply affine_map<(i) -> ((i * {5 + 2 * k} + i floordiv 97) mod 13)>(%i)
            %number = arith.index_cast %small : index to i64
            %value = {convert} %number : i64 to {element}
            memref.store %value, %flat{k}[%i] : {flat}
          }}""")
        operands.append(f"%b{k} : {kind}")
        after.append(f"""%hash{k} = affine.for %i = 0 to {count} iter_args(%old = %prime) -> i64 {{
            %value = memref.load %flat{k}[%i] : {flat}
            %bits = arith.bitcast %value : {element} to {BITS[element]}
            %wide = arith.extui %bits : {BITS[element]} to i64
            %scaled = arith.muli %old, %prime : i64
            %new = arith.addi %scaled, %wide : i64
            affine.yield %new : i64
          }}
          vector.print %hash{k} : i64""")
    for k, value in enumerate(launch["push"]):
        before.append(f"%p{k} = arith.constant {value} : i32")
        operands.append(f"%p{k} : i32")
    for k, size in enumerate(launch["grid"] + launch["block"]):
        before.append(f"%n{k} = arith.constant {size} : index")
    before.append("gpu.launch_func @m::@k blocks in (%n0, %n1, %n2) threads in (%n3, %n4, %n5)")
    before.append(f"args({', '.join(operands)})")
    lines = [text.rstrip().removesuffix("}"), "func.func @main() {", *before, *after, "return } }"]
    return "\n".join(lines)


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
