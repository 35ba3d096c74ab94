"""launch.py CASE.cu|CASE.ptx: a program that launches `k(unsigned *out)` on 1024 zeroed words, as
the case's "launch:" comment says, and prints the first of them."""

import re
import subprocess
import sys
from pathlib import Path

path = Path(sys.argv[1])
text = path.read_text()
launch = dict(arch="sm_80", grid=1, block=1, words=1)
launch |= re.findall(r"(\w+)=(\w+)", "".join(re.findall(r"launch:(.*)", text)))
if path.suffix == ".cu":
    ptx = path.with_suffix(".out")
    command = ["nvcc", "-std=c++17", "-w", f"-arch={launch['arch']}", "-ptx", path, "-o", ptx]
    subprocess.run(command, check=True)
    text = ptx.read_text()
escaped = "".join(f"\\{byte:02X}" for byte in text.encode())
print(f"""module attributes {{gpu.container_module}} {{
  gpu.binary @kernels [#gpu.object<#nvvm.target, assembly = "{escaped}">]
  func.func @main() {{
    %c1 = arith.constant 1 : index
    %grid = arith.constant {launch["grid"]} : index
    %block = arith.constant {launch["block"]} : index
    %zero = arith.constant 0 : i32
    %out = memref.alloc() {{alignment = 128}} : memref<1024xi32>
    linalg.fill ins(%zero : i32) outs(%out : memref<1024xi32>)
    %address = memref.extract_aligned_pointer_as_index %out : memref<1024xi32> -> index
    gpu.launch_func @kernels::@k blocks in (%grid, %c1, %c1) threads in (%block, %c1, %c1)
        args(%address : index)
    affine.for %i = 0 to {launch["words"]} {{
      %word = memref.load %out[%i] : memref<1024xi32>
      vector.print %word : i32
    }}
    return
  }}
}}""")
