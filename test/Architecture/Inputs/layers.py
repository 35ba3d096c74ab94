"""layers.py PROJECT BUILD: no layer includes or calls one that is not below it."""

import json
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

# From the bottom up. Layers on one line do not know of each other.
LAYERS = """
Ptx/Syntax
Ptx/Code
Ptx/Ordering
Ptx/Machine
Ptx/Instructions
Ptx/Loading
Algebra/Values
Algebra/Operations/Steps
Algebra/Operations/Layouts
Algebra/Operations/Morphisms
Algebra/Operations/Tiling
Algebra/Gpu
Algebra/Exchange Algebra/Peers
Algebra/Language Render
Dialect/IR
Dialect/Analysis/Integers
Dialect/Analysis/Loops Dialect/Analysis/Memory Dialect/Analysis/Threads
Dialect/Analysis/Layouts
Dialect/Analysis/Accesses
Dialect/Analysis/Plans
Dialect/Emission Dialect/Inlining
Dialect/Views
Dialect/Raising
Dialect/Narrowing Dialect/Warps
Dialect/Transforms Conversion
TransformOps
Pipelines
CAPI Runtime
Launch
"""
HEIGHT = {name: k for k, line in enumerate(LAYERS.splitlines()) for name in line.split()}
MOST_SOURCES = 12


def layer_of(path):
    """A public header of the algebra declares values, so only calls tell its layer."""
    path = re.sub(r"^layout/Algebra/", "Algebra/Values/", path).removeprefix("layout/")
    return next((name for name in HEIGHT if path.startswith(name + "/")), None)


def height_of(path):
    return HEIGHT[layer_of(path)]


def find_includes(project):
    for root in ("lib", "include"):
        for file in (project / root).rglob("*"):
            path = str(file.relative_to(project / root))
            if file.suffix in (".h", ".cpp") and not path.startswith("layout-c"):
                assert layer_of(path), f"{path} is in no layer"
                for name in re.findall(r'#include "(.*)"', file.read_text()):
                    yield path, name, f"includes {name}"


def find_calls(project, build):
    owners, wanted = {}, []
    objects = {
        Path(entry["file"]): Path(entry["directory"], re.search(r" -o (\S+)", entry["command"])[1])
        for entry in json.loads((build / "compile_commands.json").read_text())
    }
    for source in (project / "lib").rglob("*.cpp"):
        path = source.relative_to(project / "lib")
        for line in subprocess.check_output(["llvm-nm", "-C", objects[source]], text=True).split(
            "\n"
        ):
            kind, name = line[17:18], line[19:]
            if kind == "T":
                # Where a library may replace a function of a lower one, the lower counts.
                owners[name] = min(owners.get(name, str(path)), str(path), key=height_of)
            elif kind == "U":
                wanted.append((str(path), name))
    return [(path, owners[name], f"calls {name}") for path, name in wanted if name in owners]


def find_faults(uses):
    for user, used, how in uses:
        own, other = layer_of(user), layer_of(used)
        if other and other != own and HEIGHT[other] >= HEIGHT[own]:
            yield f"{user} {how}, but {other} is not below {own}"


def find_namesakes(project):
    """The linker would silently mix up the inline members of two types with one name."""
    seen = {}
    for file in [*(project / "lib").rglob("*.h"), *(project / "include").rglob("*.h")]:
        text = file.read_text()
        for type_name in re.finditer(r"^(?:struct|class|enum class) (\w+) [{:]", text, re.M):
            spaces = re.findall(r"^namespace (?:\S+::)?(\w+) {", text[: type_name.start()], re.M)
            name = "::".join([*spaces[-1:], type_name[1]])
            if seen.setdefault(name, file) != file:
                yield f"{file} and {seen[name]} both define {name}"


project, build = map(Path, sys.argv[1:])
calls = find_calls(project, build)
assert list(find_faults((used, user, how) for user, used, how in calls)), "no calls were found"
faults = list(find_faults([*find_includes(project), *calls]))
faults += find_namesakes(project)
for folder, count in Counter(file.parent for file in (project / "lib").rglob("*.cpp")).items():
    if count > MOST_SOURCES:
        faults.append(f"{folder} has {count} sources")
sys.exit("\n".join(faults) or None)
