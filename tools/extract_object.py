#!/usr/bin/env python3
"""Writes the PTX or cubin in the first gpu.binary of the IR on standard input."""

import re
import sys


def extract(ir: bytes) -> bytes | None:
    """The bytes of the first object, or None if there is none."""
    match = re.search(rb'#gpu\.object<.*?(?:assembly|bin) = "([^"]*)"', ir, re.DOTALL)
    if not match:
        return None
    return re.sub(
        rb"\\(\\|[0-9A-F]{2})",
        lambda escape: b"\\" if escape[1] == b"\\" else bytes([int(escape[1], 16)]),
        match[1],
    )


if __name__ == "__main__":
    content = extract(sys.stdin.buffer.read())
    if content is None:
        sys.exit("error: no gpu.binary in the input; lower with format=ptx or cubin")
    sys.stdout.buffer.write(content)
