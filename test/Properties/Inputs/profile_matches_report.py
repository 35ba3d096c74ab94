"""profile_matches_report.py COUNT SEED: the static report predicts what the PTX does."""

import random
import re
import subprocess
import sys


def make_kernel(rng, number):
    """One warp stores vectors through a random layout, to shared or to global memory."""
    kind, size = rng.choice([("i8", 1), ("i16", 2), ("i32", 4), ("i64", 8)])
    width = rng.choice([n for n in (1, 1, 2, 4, 8) if n * size <= 16 and (n == 1 or n * size >= 4)])
    rows = rng.choice([1, 2, 4, 8, 32])
    strides = [width * rng.choice([0, 1, 2, 3, 4, 8, 16, 17, 32]) for _ in range(2)]
    swizzle = rng.choice(["", f"S<2,{width.bit_length()},3> o "])
    layout = f"{swizzle}(({rows},{32 // rows}),{width}):(({strides[0]},{strides[1]}),1)"
    is_shared = rng.random() < 0.6
    buffer = f"memref<{32 * 33 * width}x{kind}{', 3' * is_shared}>"
    allocation = f"%buffer = memref.alloc() {{alignment = 128}} : {buffer}"
    return f"""func.func @case{number}() {{
      %c1 = arith.constant 1 : index
      %c32 = arith.constant 32 : index
      {"" if is_shared else allocation}
      gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
          threads(%t, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) {{
        {allocation if is_shared else ""}
        %a = layout.constant #layout.layout<{layout}>
        %own = arith.index_cast %t : index to {kind}
        %x = vector.broadcast %own : {kind} to vector<{width}x{kind}>
        layout.store %x, %buffer, %a[%t, _] : {buffer}, vector<{width}x{kind}>
        %address = memref.extract_aligned_pointer_as_index %buffer : {buffer} -> index
        gpu.printf "", %address : index
        gpu.terminator
      }}
      return
    }}"""


def find_costs(command, text):
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    pattern = r"<stdin>:(\d+).*?(?:(\d+-way|no) bank conflict|a warp touches (?:up to )?(\d+))"
    return {
        line: ways or sectors
        for line, ways, sectors in re.findall(pattern, done.stdout + done.stderr)
    }


count, seed = map(int, sys.argv[1:])
rng = random.Random(seed)
calls = "".join(f"call @case{k}() : () -> ()\n" for k in range(count))
text = (
    "\n".join(make_kernel(rng, k) for k in range(count))
    + f"\nfunc.func @main() {{ {calls} return }}"
)
predicted = find_costs(["layout-opt", "--layout-report-accesses=all"], text)
measured = find_costs(["layout-run", "--profile"], text)
assert len(predicted) == count and len(set(predicted.values())) > 6
for line, cost in predicted.items():
    assert measured.get(line) == cost, (text.splitlines()[int(line) - 4], cost, measured.get(line))
