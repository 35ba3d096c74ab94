"""conversion_costs.py TABLE: each pair is right, has no bank conflict, and beats Triton's count."""

import random
import re
import subprocess
import sys
from pathlib import Path

from exchanges import convert
from kernels import run_cases
from programs import Function

KERNEL = """gpu.module @kernels {{
  gpu.func @convert(%source: {buffer}, %target: {buffer}) kernel
      attributes {{known_block_size = array<i32: {threads}, 1, 1>}} {{
    %t = gpu.thread_id x
    %from = layout.constant #layout.layout<{first}>
    %to = layout.constant #layout.layout<{second}>
    %x = layout.load_fragment %source, %from[%t, _] : {buffer}, {given}
    %y = layout.convert %x from %from[%t, _] to %to[%t, _] : {given} to {wanted}
    layout.store_fragment %y, %target, %to[%t, _] : {buffer}, {wanted}
    gpu.return
  }}
}}"""
MOVE = re.compile(r"shfl\.sync|(?:mov|ld|st)matrix|(?:ld|st)\.shared")


def ask(expression):
    return subprocess.check_output(["layout-calc", expression], text=True)


rng, cases, ours, theirs = random.Random(1), [], 0, 0
for line in Path(sys.argv[1]).read_text().splitlines():
    if line.startswith("#"):
        continue
    _, kind, first, second, *counts = line.split("\t")
    threads = int(ask(f"size(mode({first}, 0))"))
    given, wanted = (f"vector<{Function(own).size // threads}x{kind}>" for own in (first, second))
    source = KERNEL.format(
        buffer=f"memref<?x{kind}>",
        threads=threads,
        first=first,
        second=second,
        given=given,
        wanted=wanted,
    )
    command = ["layout-opt", "--layout-to-nvvm-pipeline=chip=sm_90"]
    moves = len(MOVE.findall(subprocess.check_output(command, input=source, text=True)))
    explained = ask(f"explain convert({first}, {second}, {kind}, 90)")
    assert moves == sum(map(int, re.findall(r"(?:shuffles|stores|loads) (\d+)", explained))), line
    assert moves <= sum(map(int, counts[:3])) and "-way" not in explained, line
    ours, theirs = ours + moves, theirs + sum(map(int, counts[:3]))
    if Function(first).size <= 4096:
        cases.append(convert(rng, first, second, threads, kind))
assert 0 < ours <= 0.75 * theirs, (ours, theirs)
run_cases(cases, "--chip=sm_90")
