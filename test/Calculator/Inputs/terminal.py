"""Types at the calculator through a terminal: names, completion, history and colour."""

import os
import pty
import select
import subprocess
import termios
import time


def converse(*exchanges):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(["layout-calc"], stdin=theirs, stdout=theirs, stderr=theirs)

    def wait_for(wanted):
        seen = b""
        while not (wanted in seen and seen.endswith(b"layout> ")):
            assert select.select([ours], [], [], 60)[0], (wanted, seen)
            seen += os.read(ours, 4096)
        # The prompt comes just before the editor takes over the terminal.
        deadline = time.monotonic() + 60
        while termios.tcgetattr(theirs)[3] & termios.ICANON:
            assert time.monotonic() < deadline, "no line editor has started"
            select.select([], [], [], 0.01)

    wait_for(b"help")
    for typed, wanted in exchanges:
        os.write(ours, typed)
        wait_for(wanted)
    os.write(ours, b"\x04")
    assert process.wait(60) == 0


converse(
    (b"a = (4,8):(1,4)\n", b"\n(4,8):(1,4)"),
    (b"coale\t(a)\n", b"32:1"),
    (b"show a\n", b"\x1b[30;48;5;"),
    (b"size(b)\n", b"^"),
    (b"cosize(7:11)\n", b"67"),
)
# The up arrow brings back the last line of the earlier run.
converse((b"\x1b[A\n", b"67"))
