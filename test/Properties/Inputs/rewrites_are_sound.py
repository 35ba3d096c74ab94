"""Executes each canonicalization before and after, on layouts that it could not see."""

import random
import re

from programs import execute, random_expression, random_layout, spell, transform

L, M = "!layout.layout", "!layout.morphism"
# Each defines %r from the layouts %a and %b.
RULES = [
    *[
        f"%x = {op} %a; %r = {op} %x"
        for op in ["coalesce", "flatten", "squeeze", "sort", "filter_zeros"]
    ],
    *[f"%x = {op} %a; %r = coalesce %x" for op in ["flatten", "squeeze", "complement"]],
    "%x = coalesce %a; %r = compose %x, (2,2):(1,4)",
    "%x = squeeze %a; %n = rank %b; %t = row_major (%n, 2); %r = compose %x, %t",
    "%x = coalesce %a; %r = logical_divide %x, %b",
    "%x = coalesce %a; %n = apply %x[1]; %r = make 2:%n",
    "%x = coalesce %a; %n = cosize %x; %r = make 2:%n",
    "%x = compose %a, %b; %n = size %x; %r = make 2:%n",
    "%x = compose %a, %b extend; %n = size %x; %r = make 2:%n",
    "%x = compose %a, 2; %n = size %x; %r = make 2:%n",
    "%x = zipped_divide %a, [2]; %n = size %x; %r = make 2:%n",
    "%x = logical_divide %a, %b; %n = size %x; %r = make 2:%n",
    "%x = sort %a; %n = size %x; %r = make 2:%n",
    "%x = complement %b, 288; %r = complement %x, 288",
    "%x = concat %b, %a; %r = mode %x, 1",
    "%f = to_morphism %a; %r = to_layout %f",
    f"%f = to_morphism %a; %g = sort %f : {M}; %x = to_layout %g; %h = to_morphism %x; "
    f"%k = complement %h : {M}; %r = to_layout %k",
    f"%f = to_morphism %a; %g = coalesce %f : {M}; %h = coalesce %g : {M}; %r = to_layout %h",
    f"%f = to_morphism %a; %g = complement %f : {M}; %h = complement %g : {M}; "
    f"%k = complement %h : {M}; %r = to_layout %k",
    "%f = to_morphism %b; %g = inverse %f; %h = inverse %g; %r = to_layout %h",
    "%r = permute %a, (0, 1)",
    "%r = slice %a[_]",
    "%r = compose %a, _",
    "%r = recast %a, 16, 16",
    "%r = swizzle %a, S<0,2,3>",
]
# Rewriting these as their neighbours above would be wrong.
NON_RULES = [
    "%x = coalesce %a; %r = compose %x, %b",
    "%x = coalesce %a; %r = compose %x, #layout.layout<2:1@0>",
    "%x = coalesce %a; %r = compose %x, %b extend",
    "%x = coalesce %a; %r = compose %x, [2]",
    "%x = logical_divide %a, %b extend; %n = size %x; %r = make 2:%n",
    "%x = compose %a, [2]; %n = size %x; %r = make 2:%n",
    "%x = complement %b, 288; %r = complement %x, 576",
]

PRINT = """
%c0 = arith.constant 0 : index
%c1 = arith.constant 1 : index
%c64 = arith.constant 64 : index
%size = layout.size %r
%rank = layout.rank %r
%depth = layout.depth %r
%length = layout.length %r
vector.print %size : index
vector.print %rank : index
vector.print %depth : index
vector.print %length : index
%count = arith.minui %size, %c64 : index
scf.for %k = %c0 to %count step %c1 {
  %offset = layout.apply %r[%k]
  vector.print %offset : index
}
return
"""


def as_function(rule):
    lines = rule.replace("= ", "= layout.").replace("; ", "\n")
    return f"func.func private @rule(%a: {L}, %b: {L}) -> {L} {{\n{lines}\nreturn %r : {L}\n}}"


def with_caller(function, name, a, b):
    return f"""{function}
func.func @{name}() {{
%a = layout.constant #layout.layout<{a}>
%b = layout.constant #layout.layout<{b}>
%r = call @rule(%a, %b) : ({L}, {L}) -> {L}{PRINT}}}"""


rng = random.Random(1)
originals = transform("", [as_function(rule) for rule in RULES + NON_RULES])
rewritten = transform("--canonicalize", originals)
cases, functions = [], []
for rule, before, after in zip(RULES + NON_RULES, originals, rewritten, strict=True):
    assert (before != after) == (rule in RULES), f"{rule} gave {after}"
    for _ in range(24 * (rule in RULES)):
        a, b = spell(random_expression(rng, 0)), spell(random_layout(rng, None, [1, 1, 2, 2, 3]))
        cases.append((rule, a, b))
        for function in (before, after):
            functions.append(with_caller(function, f"f{len(functions)}", a, b))

lowered = transform("--convert-layout-to-arith", functions)
calls = [f"call @f{k}() : () -> ()" if text else "" for k, text in enumerate(lowered)]
printed = execute(list(filter(None, lowered)), calls)
tested = set()
for case, before, after in zip(cases, printed[::2], printed[1::2], strict=True):
    if before:
        assert before == after, case
        tested.add(case[0])
assert tested == set(RULES), set(RULES) - tested

# apply(B, apply(A, i)), on every index.
functions = []
for k in range(150):
    outer, inner = spell(random_expression(rng, 0)), spell(random_layout(rng, None, [1, 2, 2, 3]))
    functions.append(f"""func.func @f{k}() {{
%c0 = arith.constant 0 : index
%c1 = arith.constant 1 : index
%a = layout.constant #layout.layout<{inner}>
%b = layout.constant #layout.layout<{outer}>
%size = layout.size %a
%room = layout.size %b
%reach = layout.cosize %a
%fits = arith.cmpi ule, %reach, %room : index
%count = arith.select %fits, %size, %c0 : index
scf.for %i = %c0 to %count step %c1 {{
  %x = layout.apply %a[%i]
  %y = layout.apply %b[%x]
  vector.print %y : index
}}
return
}}""")
fused = transform("--canonicalize", functions)
assert sum(len(re.findall(r"layout\.apply", text)) == 1 for text in fused) > 20
calls = [f"call @f{k}() : () -> ()" for k in range(len(functions))]
assert execute(functions, calls) == execute(fused, calls)
print(f"{len(RULES)} rules are sound")
