"""reciprocals.py: a multiplication by the reciprocal of a run-time extent gives the quotient."""

import subprocess
import sys

import z3
from encoder import Function, Integer
from prover import Tally, prove, run_passes
from theories import Numbers

tally = Tally()
# A longer loop pays for a dearer reciprocal.
for form, bits, trips in [("exact", 31, 1000), ("estimated", 31, 10), ("estimated", 63, 1000)]:
    most = 2**bits - 1
    source = f"""func.func @quotient(%x: index, %extent: index, %rows: index) -> index {{
      %a = layout.make (%extent, %rows):(0, 1) unchecked
      %last = affine.for %k = 0 to {trips} iter_args(%carried = %x) -> index {{
        %index = layout.assume %carried max {most}
        %quotient = layout.apply %a[%index]
        affine.yield %quotient : index
      }}
      return %last : index
    }}"""
    # The encoder reads no loop, so one trip is kept.
    lowered = subprocess.check_output(
        ["layout-opt", "--convert-layout-to-arith"], input=source, text=True
    ).replace(f"to {trips} ", "to 1 ")
    (function,) = run_passes(lowered, "--lower-affine --canonicalize")
    assert "mului_extended" in function and ("uitofp" in function) == (form == "exact"), function
    # One case for each next power of two, which together are all extents.
    for least, greatest in [(1, 1), *((2**k + 1, min(2 ** (k + 1), 2**63 - 1)) for k in range(63))]:

        def state(theory, function=function, most=most, least=least, greatest=greatest):
            index, extent = theory.fresh(0, most, 64), theory.fresh(least, greatest, 64)
            arguments = [index, extent, theory.fresh(1, 2**63 - 1, 64)]
            (result,) = Function(theory, function, map(Integer, arguments)).events
            rest = index.term - theory.read(result.value, False).term * extent.term
            return [([], z3.And(result.is_defined, rest >= 0, rest < extent.term))]

        subject = f"extents from {least} to {greatest}\n{function}"
        tally.add(f"{form}, dividends of {bits} bits", prove(state, [Numbers]), subject)
sys.exit(tally.finish(least_proved=1))
