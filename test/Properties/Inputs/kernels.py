"""Small kernels on given buffers, many in one run of layout-run."""

import re
import subprocess


def launch(body, threads, buffers, hidden=(), host="", shared_bytes=0):
    """A function with one block of `threads`, numbered %t, that prints the buffer `target`.

    `buffers` has the type and the values of each. %hidden0 and so on are indices of
    which nothing is known."""
    globals_, lines = [], []
    for name, (kind, values) in {**buffers, "unknowns": ("index", [*hidden, 0])}.items():
        is_real = kind[0] in "fb"
        memref = f"memref<{len(values)}x{kind}>"
        listed = ", ".join(str(float(value) if is_real else value) for value in values)
        globals_.append(
            f"memref.global @{name}_CASE : {memref} = dense<[{listed}]> {{alignment = 128}}"
        )
        lines.append(f"%{name} = memref.get_global @{name}_CASE : {memref}")
    for k in range(len(hidden)):
        lines.append(f"%hidden{k} = affine.load %unknowns[{k}] : memref<{len(hidden) + 1}xindex>")
    kind, values = buffers["target"]
    widen = (
        "arith.fptosi" if kind[0] in "fb" else "arith.bitcast" if kind == "i64" else "arith.extsi"
    )
    return (
        "\n".join([*globals_, "func.func @case_CASE() {", *lines, host])
        + f"""
      %one = arith.constant 1 : index
      %threads = arith.constant {threads} : index
      %dynamic_bytes = arith.constant {shared_bytes} : i32
      gpu.launch blocks(%bx, %by, %bz) in (%gx = %one, %gy = %one, %gz = %one)
          threads(%t, %ty, %tz) in (%sx = %threads, %sy = %one, %sz = %one)
          dynamic_shared_memory_size %dynamic_bytes {{
        {body}
        gpu.terminator
      }}
      affine.for %k = 0 to {len(values)} {{
        %found = affine.load %target[%k] : memref<{len(values)}x{kind}>
        %wide = {widen} %found : {kind} to i64
        vector.print %wide : i64
      }}
      vector.print str "|"
      return
    }}"""
    )


def run_cases(cases, flags="", refusal=None):
    """Compares each (function, values), but for those with that error. Returns how many ran."""
    texts = [text.replace("_CASE", str(k)) for k, (text, _) in enumerate(cases)]
    kept = list(range(len(cases)))
    if refusal:
        command = ["layout-opt", "--split-input-file", "--convert-layout-to-arith"]
        done = subprocess.run(
            command, input="\n// -----\n".join(texts), capture_output=True, text=True
        )
        errors = re.findall("error: (.*)", done.stderr)
        assert done.returncode in (0, 1) and all(refusal in e for e in errors), done.stderr[-3000:]
        kept = [k for k, chunk in enumerate(done.stdout.split("// -----")) if chunk.strip()]
    calls = "\n".join(f"func.call @case{k}() : () -> ()" for k in kept)
    program = "\n".join(texts[k] for k in kept) + f"\nfunc.func @main() {{\n{calls}\nreturn\n}}"
    command = ["layout-run", "--sanitize", "-O0", *flags.split()]
    done = subprocess.run(command, input=program, capture_output=True, text=True)
    outputs = done.stdout.split("|")[:-1]

    def show(k):
        return re.sub(r"dense<\[.*\]>", "...", texts[k])

    assert done.returncode == 0, f"{show(kept[len(outputs)])}\n{done.stderr[:2000]}"
    for k, output in zip(kept, outputs, strict=True):
        found, wanted = list(map(int, output.split())), cases[k][1]
        wrong = [
            (p, *pair)
            for p, pair in enumerate(zip(found, wanted, strict=True))
            if pair[0] != pair[1]
        ]
        assert not wrong, f"{show(k)}\n(place, found, wanted): {wrong[:8]}"
    return len(kept)
