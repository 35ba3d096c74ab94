"""The parts of a kernel's machine code that a count is about."""

import re

from benchmark.toolchain import Kernel

TRAFFIC = re.compile(r"(?:LDG|STG|LDS|STS|LD|ST|LDGSTS|LDSM)\b(\S*)")


def find_successors(kernel: Kernel, k: int) -> list[int]:
    """The next instruction comes first."""
    text = kernel.instructions[k]
    jump = re.match(r"(BRA|CALL).* 0x(\w+)", text)
    always = not kernel.predicated[k] and re.match(r"EXIT|RET|BPT|BRA 0x", text)
    following = [] if always or k + 1 == len(kernel.instructions) else [k + 1]
    return following + ([kernel.addresses.index(int(jump[2], 16))] if jump else [])


def find_reachable(kernel: Kernel, start: int, cut: int | None = None) -> set[int]:
    """The branch at `cut` is never taken."""
    reached, pending = set(), [start]
    while pending:
        if (k := pending.pop()) not in reached:
            reached.add(k)
            pending += find_successors(kernel, k)[: 1 if k == cut else None]
    return reached


def count_bytes(instructions: list[str]) -> int:
    """What one thread moves."""
    widths = (found[1] for text in instructions if (found := TRAFFIC.match(text)))
    return sum(
        int(bits[1]) // 8 if (bits := re.search(r"\.[US]?(8|16|64|128)\b", width)) else 4
        for width in widths
    )


def take_narrow_path(kernel: Kernel) -> Kernel:
    """Of a kernel with two versions, the test and the version that follows it."""

    def moves_data(places: set[int]) -> bool:
        return count_bytes([kernel.instructions[k] for k in places]) > 0

    for k, text in enumerate(kernel.instructions):
        if text.startswith("BRA") and len(arms := find_successors(kernel, k)) == 2:
            narrow, wide = (find_reachable(kernel, arm) for arm in arms)
            if moves_data(narrow) and moves_data(wide) and not moves_data(narrow & wide):
                # The branch to itself that ends every kernel is in the peers' counts too.
                kept = sorted(find_reachable(kernel, 0, k) | {len(kernel.instructions) - 1})
                return Kernel(
                    [kernel.addresses[n] for n in kept],
                    [kernel.instructions[n] for n in kept],
                    [kernel.predicated[n] for n in kept],
                )
    raise AssertionError("the kernel has no two versions")


def find_main_loop(kernel: Kernel) -> list[str] | None:
    """Of the innermost loops that move data, the one that moves most."""
    loops = [
        own for own in kernel.find_loops() if count_bytes([kernel.instructions[k] for k in own])
    ]
    bodies = [
        [kernel.instructions[k] for k in own]
        for own in loops
        if not any(other != own and set(other) <= set(own) for other in loops)
    ]
    return max(bodies, key=count_bytes, default=None)


def count_per_byte(kernel: Kernel) -> float:
    """Instructions for each byte that the main loop moves, which unrolling does not distort."""
    body = find_main_loop(kernel) or kernel.instructions
    return len(body) / count_bytes(body)
