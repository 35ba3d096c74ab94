"""With a plain --canonicalize or --sccp, the ops give what the library gives."""

import random
import re

from programs import Body, Call, calculate, random_expression, spell, transform

rng = random.Random(1)
QUERIES = {"index": ["size", "cosize", "rank", "depth", "length", "offset"]}
QUERIES["i1"] = [
    f"is_{name}"
    for name in [
        "tractable",
        "compact",
        "injective",
        "complementable",
        "coalesced",
        "nondegenerate",
        "sorted",
    ]
]
LAYOUT, MORPHISM = "!layout.layout", "!layout.morphism"
cases = []


def add(expression, body, result, kind):
    lines = "\n".join(body.lines)
    cases.append(
        (expression, f"func.func @f() -> {kind} {{\n{lines}\nreturn {result} : {kind}\n}}")
    )


for _ in range(1500):
    node, kind = random_expression(rng, rng.randint(1, 2), rng.choice([None, None, 0])), LAYOUT
    if rng.random() < 0.3:
        kind = rng.choice(list(QUERIES))
        node = Call(rng.choice(QUERIES[kind]), [node])
    body = Body()
    add(spell(node), body, body.emit(node), kind)

# The op's operands, the function's arguments, and the type of the result.
ON_MORPHISMS = [
    *[(name, "F : T", "F", MORPHISM) for name in ["flatten", "squeeze", "sort", "coalesce"]],
    ("complement", "F : T", "F", MORPHISM),
    *[(name, "F", "F", MORPHISM) for name in ["standard_form", "inverse"]],
    *[(name, "F, 1 : T", "F, 1", MORPHISM) for name in ["mode", "entry"]],
    ("restrict", "F, (0) : T", "F, (0)", MORPHISM),
    ("sum", "F, F", "F, F", MORPHISM),
    ("apply", "F[1] : T", "F, 1", "index"),
    ("to_layout", "F", "F", LAYOUT),
    ("is_standard_form", "F", "F", "i1"),
    *[(f"is_{name}", "F : T", "F", "i1") for name in ["coalesced", "sorted", "complementable"]],
    ("is_complement", "F, G : T", "F, G", "i1"),
    *[
        (name, "F, G : T", "F, G", MORPHISM)
        for name in [
            "concat",
            "compose",
            "logical_divide",
            "flat_divide",
            "logical_product",
            "flat_product",
        ]
    ],
]
for name, operands, arguments, kind in ON_MORPHISMS * 12:
    body, node = Body(), random_expression(rng, 0)
    f, text = body.op(f"layout.to_morphism {body.emit(node)}"), f"to_morphism({spell(node)})"
    g, other = body.op(f"layout.complement {f} : {MORPHISM}"), f"complement({text})"
    if name.endswith(("divide", "product", "compose")):
        (shape,) = calculate(
            [f"shape({f'to_layout({other})' if 'product' in name else spell(node)})"]
        )
        (other,) = calculate([f"mode(identity({shape}), 0)"])
        other = other or "2--(1)-->2"
        g = body.op(f"layout.constant #layout.morphism<{other}>")
    operands = operands.replace("F", f).replace("G", g).replace("T", MORPHISM)
    arguments = arguments.replace("F", text).replace("G", other)
    add(f"{name}({arguments})", body, body.op(f"layout.{name} {operands}"), kind)

wanted = calculate([expression for expression, _ in cases])
assert len(cases) // 3 < sum(map(bool, wanted)) < len(cases) - 100
functions = [function for _, function in cases]
for passes in ["--canonicalize", "--sccp"]:
    for (expression, _), value, text in zip(
        cases, wanted, transform(passes, functions), strict=True
    ):
        result = re.search(r"return (%[\w-]+)", text)[1]
        constant = re.search(
            rf"{result} = \w+\.constant (?:#layout\.\w+<(.*)>$|(-?\w+))", text, re.MULTILINE
        )
        assert (constant and (constant[1] or constant[2])) == value, (passes, expression, text)

# Every op also survives printing, in both forms.
printed = transform("", functions)
assert transform("", transform("--mlir-print-op-generic", printed)) == printed
print(f"{len(cases)} programs agree")
