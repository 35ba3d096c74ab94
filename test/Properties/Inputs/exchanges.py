"""exchanges.py COUNT SEED: conversions and reductions give what their layouts define."""

import functools
import math
import operator
import random
import sys

from kernels import launch, run_cases
from programs import Function

TEAMS = [[2] * 5, [2] * 5, [2] * 6, [2] * 7, [2] * 5 + [3], [2] * 4, [2] * 4 + [3], [2, 2, 2, 5]]
COMBINERS = {"add": operator.add, "xor": operator.xor, "maxsi": max, "minsi": min, "maxnumf": max}


def nest(values):
    return "(" + ",".join(map(str, values)) + ")"


def draw_digits(rng, team):
    """The (radix, stride) of a tile that is large enough for the team."""
    radices = [radix for radix in team if rng.random() < 0.9]
    radices += rng.choice([[], [2], [2, 2], [2] * 3, [2] * 3, [2] * 4, [3], [2, 3], [2, 2, 5]])
    return number(rng, radices)


def number(rng, radices):
    order = rng.sample(radices, len(radices))
    return [(radix, math.prod(order[:k])) for k, radix in enumerate(order)]


def deal(rng, team, digits, like=None):
    """Thread digits and value digits. Those of stride 0 replicate."""
    left, threads = rng.sample(digits, len(digits)), []
    kept = [digit for digit in (like or [])[5:] if digit in left]
    left = [digit for digit in left if digit not in kept]
    for k, radix in enumerate(team):
        fitting = [digit for digit in left if digit[0] == radix]
        if like and k >= 5:
            threads.append(like[k])
        elif fitting and (rng.random() < 0.9 or math.prod(r for r, _ in left) > 48):
            threads.append(fitting[0])
            left.remove(fitting[0])
        else:
            threads.append((radix, 0))
    if rng.random() < 0.5:
        left.sort(key=lambda digit: digit[1])
    if rng.random() < 0.1:
        left.insert(rng.randint(0, len(left)), (2, 0))
    return threads, left or [(1, 0)]


def spell(*modes):
    return ":".join(nest(nest(digit[k] for digit in mode) for mode in modes) for k in range(2))


def make_case(rng, kind, threads, source, count, step, define):
    """Runs `step`, from %x to %y at the thread %i, twice in each of some teams."""
    teams = 1 if threads % 32 and 32 % threads else rng.choice([1, 1, 2, 3]) * max(32 // threads, 1)
    idle = rng.choice([0, 0, 32]) if threads * teams % 32 == 0 else 0
    have = source.size // threads
    stored = "i8" if kind == "i4" else kind
    given, wanted = [], []
    for _ in range(2 * teams):
        tile = {source(k): rng.randrange(-7, 8) for k in range(source.size)}
        given += [tile[source(k)] for k in range(source.size)]
        wanted += define(tile)
    a, b = f"memref<{len(given)}x{stored}>", f"memref<{len(wanted)}x{stored}>"
    x, y = f"vector<{have}x{stored}>", f"vector<{count}x{stored}>"
    if kind == "i4":
        step = f"""%x = arith.trunci %wide_x : {x} to vector<{have}xi4>
          {step}
          %wide_y = arith.extsi %y : vector<{count}xi4> to {y}"""
    wide = "wide_" * (kind == "i4")
    body = f"""%in = layout.column_major ({threads}, {have}, {teams}, 2)
      %out = layout.column_major ({threads}, {count}, {teams}, 2)
      %idle = arith.constant {idle} : index
      %size = arith.constant {threads} : index
      %takes_part = arith.cmpi uge, %t, %idle : index
      scf.if %takes_part {{
        %id = arith.subi %t, %idle : index
        %i = arith.remui %id, %size : index
        %team = arith.divui %id, %size : index
        affine.for %round = 0 to 2 {{
          %{wide}x = layout.load_fragment %source, %in[%i, _, %team, %round] : {a}, {x}
          {step}
          layout.store_fragment %{wide}y, %target, %out[%i, _, %team, %round] : {b}, {y}
        }}
      }}"""
    buffers = {"source": (stored, given), "target": (stored, [0] * len(wanted))}
    return launch(body, idle + teams * threads, buffers), wanted


def make_conversion(rng):
    team = rng.choice(TEAMS)
    digits = draw_digits(rng, team)
    first = deal(rng, team, digits)
    if rng.random() < 0.2:
        digits = number(rng, [radix for radix, _ in digits])
        second = deal(rng, team, digits)
    else:
        second = deal(rng, team, digits, like=first[0] if rng.random() < 0.5 else None)
    return convert(rng, spell(*first), spell(*second), math.prod(team))


def convert(rng, first, second, threads, kind=None):
    kind = kind or rng.choice(["i4", "i8", "i8", "i16", "f16", "bf16", "i32", "f32", "i64", "f64"])
    source, target = Function(first), Function(second)
    count = target.size // threads
    step = f"""%from = layout.constant #layout.layout<{first}>
        %to = layout.constant #layout.layout<{second}>
        %y = layout.convert %x from %from[%i, _] to %to[%i, _]
            : vector<{source.size // threads}x{kind}> to vector<{count}x{kind}>"""
    places = [target(k) for k in range(target.size)]
    return make_case(rng, kind, threads, source, count, step, lambda tile: map(tile.get, places))


def make_reduction(rng):
    team = rng.choice(TEAMS)
    digits = draw_digits(rng, team)
    owners = spell(*deal(rng, team, digits))
    onto = spell([(radix, stride * (rng.random() < 0.55)) for radix, stride in digits])
    name = rng.choice([*COMBINERS, "add"])
    kinds = ["i32", "f32", "i64", "f64", "i16"] if name == "add" else ["i8", "i16", "i32", "i64"]
    kind = rng.choice(["f16", "bf16", "f32"] if name == "maxnumf" else kinds)
    source, group, threads = Function(owners), Function(onto), math.prod(team)
    count = source.size // threads
    step = f"""%owners = layout.constant #layout.layout<{owners}>
        %onto = layout.constant #layout.layout<{onto}>
        %y = layout.reduce <{name}> %x from %owners[%i, _] onto %onto : vector<{count}x{kind}>"""

    def define(tile):
        members = {}
        for place, value in tile.items():
            members.setdefault(group(place), []).append(value)
        totals = {key: functools.reduce(COMBINERS[name], own) for key, own in members.items()}
        return [totals[group(source(k))] for k in range(source.size)]

    return make_case(rng, kind, threads, source, count, step, define)


def main(count, seed):
    rng = random.Random(seed)
    makers = [make_conversion, make_conversion, make_reduction]
    for chip in "sm_80", "sm_90":
        cases = [makers[k % 3](rng) for k in range(count // 2)]
        run_cases(cases, f"--chip={chip}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
