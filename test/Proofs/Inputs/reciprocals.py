"""reciprocals.py: a multiplication by the reciprocal of a run-time extent gives the quotient."""

import sys

import z3
from encoder import Function, Integer
from prover import Tally, prove, run_passes
from theories import Numbers

tally = Tally()
for bits in (31, 63):
    most = 2**bits - 1
    source = f"""func.func @quotient(%x: index, %extent: index, %rows: index) -> index {{
      %index = layout.assume %x max {most}
      %a = layout.make (%extent, %rows):(0, 1) unchecked
      %quotient = layout.apply %a[%index]
      return %quotient : index
    }}"""
    (function,) = run_passes(source, "--convert-layout-to-arith")
    assert "mului_extended" in function, function
    # One case for each next power of two, which together are all extents.
    for least, greatest in [(1, 1), *((2**k + 1, min(2 ** (k + 1), 2**63 - 1)) for k in range(63))]:

        def state(theory, function=function, most=most, least=least, greatest=greatest):
            index, extent = theory.fresh(0, most, 64), theory.fresh(least, greatest, 64)
            arguments = [index, extent, theory.fresh(1, 2**63 - 1, 64)]
            (result,) = Function(theory, function, map(Integer, arguments)).events
            rest = index.term - theory.read(result.value, False).term * extent.term
            return [([], z3.And(result.is_defined, rest >= 0, rest < extent.term))]

        subject = f"extents from {least} to {greatest}\n{function}"
        tally.add(f"dividends of {bits} bits", prove(state, [Numbers]), subject)
sys.exit(tally.finish(least_proved=1))
