"""The wheel in one process with Triton and JAX, which each have an LLVM of their own."""

import jax.numpy as jnp
import mlir_layout as ml
import numpy as np
import triton
import triton.language as tl
from triton.backends.compiler import GPUTarget


@triton.jit
def fill(out, size: tl.constexpr):
    tl.store(out + tl.arange(0, size), 1.0)


text = """gpu.module @m { gpu.func @copy(%from: memref<?xbf16>, %to: memref<?xbf16>) kernel {
  %t = gpu.thread_id x
  %x = memref.load %from[%t] : memref<?xbf16>
  memref.store %x, %to[%t] : memref<?xbf16>
  gpu.return } }"""
for size in (16, 32):
    copy, given = ml.compile(text).copy[1, size], jnp.arange(size, dtype=jnp.bfloat16) * 2
    out = np.zeros(size, jnp.bfloat16)
    copy(given, out)
    assert out.tolist() == list(range(0, 2 * size, 2))
    try:
        copy(out, given)
    except ml.KernelError as error:
        assert "read-only" in str(error)
    else:
        raise AssertionError("an array of JAX was written")
    source = triton.compiler.ASTSource(fill, {"out": "*fp32", "size": "constexpr"}, {"size": size})
    assert "st.global" in triton.compile(source, GPUTarget("cuda", 80, 32)).asm["ptx"]
