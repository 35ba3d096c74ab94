"""Runs pieces of IR on the host and in a kernel, and compiles them."""

import shutil
import subprocess


def run(command, text):
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stderr[:3000]}"
    return done.stdout


def launch(body, threads=(1, 1, 1)):
    """`body` in one block. Its thread ids are %x, %y and %z."""
    sizes = "".join(f"%threads{k} = arith.constant {n} : index\n" for k, n in enumerate(threads))
    return f"""scf.execute_region {{
{sizes}%one = arith.constant 1 : index
gpu.launch blocks(%bx, %by, %bz) in (%gx = %one, %gy = %one, %gz = %one)
    threads(%x, %y, %z) in (%sx = %threads0, %sy = %threads1, %sz = %threads2) {{
{body}
gpu.terminator
}}
scf.yield
}}"""


def execute(text, chip="sm_80"):
    """The lines that a program prints. It must also compile, as far as the toolkit allows."""
    form = "cubin" if shutil.which("ptxas") else "ptx"
    run(["layout-opt", f"--layout-to-nvvm-pipeline=chip={chip} format={form}"], text)
    return run(["layout-run", f"--chip={chip}"], text).splitlines()
