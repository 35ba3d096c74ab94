"""The commands that the package installs."""

import os
import signal
import sys

from . import _compiler
from ._toolkit import find_packaged_toolkit


def run(name: str) -> int:
    if toolkit := find_packaged_toolkit():
        os.environ["CUDA_ROOT"] = toolkit
    for number in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)
    return _compiler.run_program(map(os.fsencode, [name, *sys.argv[1:]]))


def run_calc() -> int:
    return run("layout-calc")


def run_opt() -> int:
    return run("layout-opt")


def run_run() -> int:
    return run("layout-run")
