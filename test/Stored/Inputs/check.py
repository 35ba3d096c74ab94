"""The fixtures use every op, and bytecode of a newer version is refused by name."""

import re
import subprocess
import sys
from pathlib import Path

here = Path(__file__).parent
stored = "".join(path.read_text() for path in here.glob("*.generic.mlir"))
names = re.findall(r'StringLiteral\("(layout\.\w+)"\)', Path(sys.argv[1]).read_text())
assert len(names) > 50 and not [name for name in names if f'"{name}"' not in stored]

# The dialect's version is a section, with id 7, of one byte. A small varint n is 2n + 1.
bytecode = (here / "version-1.mlirbc").read_bytes()
position = bytecode.index(bytes([7, 3, 3]))
newer = bytecode[: position + 2] + bytes([2 * 99 + 1]) + bytecode[position + 3 :]
done = subprocess.run(["layout-opt"], input=newer, capture_output=True)
assert done.returncode == 1, done
assert b"has version 99 of the layout dialect" in done.stderr, done.stderr
