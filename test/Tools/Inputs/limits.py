"""Input past a limit gets a message that names it, within a cap on memory."""

import resource
import subprocess

MANY = 300_000
DEEP, WIDE = "(" * MANY + "1" + ")" * MANY, "(" + "1," * MANY + "1)"


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (512 << 20, 512 << 20))
    # Far above the need. It only turns a hang into a failure.
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def refuses(command, text, reason):
    data = text if isinstance(text, bytes) else text.encode()
    done = subprocess.run(command.split(), input=data, capture_output=True, preexec_fn=cap)
    output = done.stdout + done.stderr
    assert done.returncode == 1 and reason.encode() in output, (data[:80], output[:300])


def chain(first, step, count=200):
    lines = [f"%v0 = {first}"]
    lines += [f"%v{k + 1} = " + step.replace("V", f"%v{k}") for k in range(count)]
    return "func.func @f(%n: index, %m: index) {\n" + "\n".join(lines) + "\nreturn\n}"


OPT = "layout-opt --mlir-disable-threading"
FOLD = f"{OPT} --layout-fold"
for tuple_text, reason in [(DEEP, "64 levels"), (WIDE, "4096 entries"), ("9" * MANY, "64 bits")]:
    refuses("layout-calc", tuple_text, reason)
    refuses(OPT, f"%a = layout.constant #layout.layout<{tuple_text}:1>", reason)
    refuses(OPT, f"%a = layout.row_major {tuple_text}", reason)
refuses("layout-calc", "1" * 50_000_000, "1048576 bytes")
refuses(OPT, f"%a = layout.constant #layout.layout<1:{' ' * 2_000_000}1>", "1048576 bytes")
refuses(OPT, chain("layout.row_major 1", "layout.compose V, " + "[" * MANY, 1), "64 levels")

refuses("layout-calc", "a = 1:0\n" + "a = concat(a, a)\n" * 100, "4096 entries")
refuses("layout-calc", "a = ()\n" + "a = (a, a)\n" * 100, "inner tuples")
refuses("layout-calc", "a = [1]\n" + "a = [a, a]\n" * 100, "4096 entries")
refuses(FOLD, chain("layout.row_major 1", "layout.concat V, V"), "4096 entries")
refuses(FOLD, chain("layout.row_major 1", "layout.concat V"), "64 levels")
refuses(FOLD, chain("layout.row_major 2", "layout.logical_product V, V"), "overflows 64 bits")
refuses(FOLD, chain("layout.row_major %n", "layout.concat V, V"), "limit")
refuses(FOLD, chain("layout.row_major %n", "layout.logical_product V, V"), "cannot be multiplied")
refuses(FOLD, chain("layout.constant #layout.morphism<1--(1)-->1>", "layout.sum V, V"), "entries")
refuses(FOLD, chain("layout.row_major (%n, %m)", "layout.compose V, V"), "16384 digits")

calls = ["func.func private @f0(%a: !layout.layout) { return }"]
for k in range(40):
    call = f"call @f{k}(%a) : (!layout.layout) -> ()\n"
    calls.append(f"func.func private @f{k + 1}(%a: !layout.layout) {{ {call * 2} return }}")
calls.append(f"func.func @f() {{ %a = layout.row_major 1 {call} return }}")
refuses(FOLD, "\n".join(calls), "inlining the functions")

# Bytecode holds an attribute as text, so one of the same length can take its place.
roomy = "(" + "1," * 4000 + "1)"
source = f"%a = layout.constant #layout.layout<{roomy}:{roomy}>".encode()
stored = subprocess.check_output([*OPT.split(), "--emit-bytecode"], input=source)
nested = "(" * 4001 + "1" + ")" * 4001
refuses(OPT, stored.replace(roomy.encode(), nested.encode()), "64 levels")
