"""snippets.py PROJECT SCRATCH BUILD: runs the code blocks of the README and the manual.

mlir     is folded and lowered. A comment after an op must be the op's value.
calc     has expressions after `> `, and what they print.
console  has commands after `$ `, and what they print; `...` stands for anything.
"""

import re
import subprocess
import sys
from pathlib import Path

project, scratch, build = map(Path, sys.argv[1:])
(scratch / "docs").symlink_to(project / "docs")
(scratch / "tools").symlink_to(project / "tools")
(scratch / "build").symlink_to(build)
ARGUMENTS = "%i: index, %j: index, %m: index, %n: index, %exists: i1"


def run(command, text=None):
    return subprocess.run(
        command, input=text, shell=True, cwd=scratch, text=True, capture_output=True
    )


def succeed(command, text):
    done = run(command, text)
    assert done.returncode == 0, f"{text}\n{done.stderr}"
    return done.stdout


def check_mlir(code):
    if "func.func @main" in code:
        succeed("layout-run --debug-checks", code)
        return
    is_whole = re.search(r"^(func\.func|module|gpu\.module)", code, re.MULTILINE)
    whole = code if is_whole else f"func.func @f({ARGUMENTS}) {{\n{code}\nreturn\n}}"
    succeed("layout-opt --convert-layout-to-arith", whole)
    for name, op, value in re.findall(r"(%\w+) = layout\.(\w+).*  // (.*)", code):
        kind = "!layout.morphism" if "-->" in value else "!layout.layout"
        if ":" not in value and "-->" not in value:
            kind = "i1" if op.startswith(("is_", "in_", "inside")) else "index"
        text = f"func.func @f({ARGUMENTS}) -> {kind} {{\n{code}\nreturn {name} : {kind}\n}}"
        folded = succeed("layout-opt --layout-fold", text)
        result = re.search(r"return (%\w+)", folded)[1]
        pattern = rf"{result} = \w+\.constant (#layout\.\w+<)?{re.escape(value)}(>| :|$)"
        assert re.search(pattern, folded, re.MULTILINE), f"{name} is not {value} in\n{folded}"


def check_output(found, wanted, code):
    pattern = ".*".join(map(re.escape, wanted.strip().split("...")))
    assert re.fullmatch(pattern, found.strip(), re.DOTALL), f"{code}\nprints\n{found}"


def check_calc(code):
    lines = code.splitlines()
    script = "\n".join(line[2:] for line in lines if line.startswith("> "))
    wanted = "\n".join(line for line in lines if not line.startswith("> "))
    check_output(run("layout-calc", script).stdout, wanted, code)


def check_console(code):
    for command, wanted in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", code, re.M):
        done = run(f"({command}) 2>&1")
        assert done.returncode == 0 or "error:" in wanted, f"{command}\n{done.stdout}"
        check_output(done.stdout, wanted, command)


count = 0
for page in [project / "README.md", *sorted((project / "docs").rglob("*.md"))]:
    text = page.read_text()
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        check = {"mlir": check_mlir, "calc": check_calc, "console": check_console}.get(language)
        assert check or language in ("sh", "cmake", "cpp", "c", "pycon", "text", ""), (
            page,
            language,
        )
        if check:
            check(code)
            count += 1
    for target in re.findall(
        r"\]\((?!https:)([^)#:]+)[^)]*\)", re.sub(r"```.*?```|`.*?`", "", text, flags=re.S)
    ):
        assert (page.parent / target).exists(), f"{page} links to {target}"
assert count > 80
print(f"{count} snippets ran")
