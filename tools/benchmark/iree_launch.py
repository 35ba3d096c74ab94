"""A host program around a kernel from IREE."""

import json
import re

BITS = {"f16": "i16", "f32": "i32", "i32": "i32"}


def add_main(text: str, most_blocks: int | None = None) -> str:
    """It fills the buffers, launches the kernel, and prints a hash of each buffer."""
    launch = json.loads(text.splitlines()[0].removeprefix("//"))
    launch["grid"][0] = min(launch["grid"][0], most_blocks or launch["grid"][0])
    types = re.findall(r"%b\d+: (memref<.*?>>)", re.findall(r"gpu.func @k.*", text)[0])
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
