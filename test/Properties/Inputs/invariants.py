"""What must hold of raising on any program, whichever upstream passes have run."""

import subprocess
from collections import Counter

# Peeling is left out, since it makes some loops run that should not.
PASSES = [
    *["canonicalize", "canonicalize", "cse", "sccp", "inline", "control-flow-sink"],
    *["loop-invariant-code-motion", "scf-for-to-while", "arith-expand"],
    *["lower-affine", "affine-expand-index-ops", "expand-strided-metadata"],
    *["fold-memref-alias-ops", "lower-affine,convert-scf-to-cf", "lower-affine,convert-scf-to-cf"],
]
# These never fold a view, so they also take the subviews that upstream misreads.
GENTLE_PASSES = ["cse", "loop-invariant-code-motion", "control-flow-sink"]


class Failure(str):
    """What a command said when it failed."""


def pipe(text, *commands, seconds=600):
    for command in commands:
        try:
            done = subprocess.run(
                command.split(), input=text, capture_output=True, text=True, timeout=seconds
            )
        except subprocess.TimeoutExpired:
            return Failure(f"`{command}` did not end")
        if done.returncode:
            return Failure(f"`{command}` failed: {done.stdout[-300:]}{done.stderr[:800]}")
        text = done.stdout
    return text


def shuffle(rng, text, choices=PASSES):
    """`text` after some passes that upstream gets through, and their names."""
    while True:
        passes = ",".join(rng.choices(choices, k=rng.randint(0, 4)))
        # Upstream's folding does not end on some unreachable blocks.
        after = pipe(text, f"layout-opt --pass-pipeline=builtin.module({passes})", seconds=60)
        if not isinstance(after, Failure):
            return after, passes
        assert passes, after


def find_faults(text, wanted=None, run="layout-run -O0"):
    """Yields the name of each invariant that is broken, and how."""
    plain = pipe(text, f"{run} --raise=false")
    if isinstance(plain, Failure) or plain != (wanted or plain):
        yield "runs without raising", plain
    wanted = wanted or plain
    for option in ["", "--debug-checks", "--verify-raise"]:
        if (found := pipe(text, f"{run} {option}")) != wanted:
            yield f"same output with raising {option}".strip(), found
    once = pipe(text, "layout-opt --layout-raise")
    if isinstance(once, Failure) or pipe(once, "layout-opt --layout-raise") != once:
        yield "raising twice", once if isinstance(once, Failure) else "differs"
    verify = "--generate-runtime-verification=verbose-level=0"
    ours = f"layout-opt --layout-raise --convert-layout-to-arith --lower-affine {verify}"
    found = pipe(text, ours, f"{run} --raise=false")
    # Upstream's checks refuse some programs as they are.
    if (
        found != wanted
        and pipe(text, f"layout-opt --lower-affine {verify}", f"{run} --raise=false") == wanted
    ):
        yield "run-time verification", found


def report(faults, count, noun):
    """`faults` has the program, the invariant and the details of each. Returns the exit status."""
    for program, invariant, details in faults:
        print(f"{program}: {invariant}: {details[:1000]}")
    for invariant, own in Counter(invariant for _, invariant, _ in faults).items():
        print(f"{invariant}: broken by {own}")
    print(f"{len({program for program, *_ in faults})} of {count} {noun} at fault")
    return int(bool(faults))
