"""synchronization.py EXAMPLES: each runs clean, and needs every barrier, wait and fence."""

import re
import subprocess
import sys
from pathlib import Path

WAITS = r"gpu\.barrier|nvvm\.barrier|wait_group|wait\.group|async_wait|try_wait|nvvm\.fence"
FINDINGS = "a race|never written|would hang|no mbarrier"


def run(lines, *flags):
    chip = re.search(r"--chip=\w+", "".join(lines))
    command = ["layout-run", "--sanitize", *flags, *([chip[0]] if chip else [])]
    return subprocess.run(command, input="".join(lines), capture_output=True, text=True)


removed = 0
for path in sorted(Path(sys.argv[1]).glob("*.mlir")):
    lines = path.read_text().splitlines(keepends=True)
    for done in (run(lines), run(lines, "--seed=1")):
        assert done.returncode == 0 and not done.stderr, (path, done.stderr)
    for k, line in enumerate(lines):
        if re.search(WAITS, line.split("//")[0]):
            done = run(lines[:k] + lines[k + 1 :])
            assert re.search(FINDINGS, done.stderr), f"{path}:{k + 1} is not missed: {done.stderr}"
            removed += 1
assert removed >= 4
