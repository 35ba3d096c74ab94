"""wrap.py PTX: a program that launches its kernel. The text gets a BOM and CRLF."""

import sys
from pathlib import Path

text = b"\xef\xbb\xbf" + Path(sys.argv[1]).read_bytes().replace(b"\n", b"\r\n")
escaped = "".join(f"\\{byte:02X}" for byte in text)
print(f"""module attributes {{gpu.container_module}} {{
  gpu.binary @kernels [#gpu.object<#nvvm.target, assembly = "{escaped}">]
  func.func @main() {{
    %c1 = arith.constant 1 : index
    %c3 = arith.constant 3 : index
    %first = arith.constant 4 : i32
    gpu.launch_func @kernels::@kernel blocks in (%c1, %c1, %c1) threads in (%c3, %c1, %c1)
        args(%first : i32)
    return
  }}
}}""")
