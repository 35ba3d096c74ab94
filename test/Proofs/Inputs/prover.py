"""Proving claims, and counting how that went."""

import re
import subprocess
from collections import Counter

import z3
from theories import Bits, Numbers, Unsupported

# In Z3's own steps and not in seconds, so that each run gives the same counts.
EFFORT = {Numbers: 200_000, Bits: 2_000_000}


def run_passes(text, passes):
    """The functions of the result, in order."""
    done = subprocess.run(
        ["layout-opt", *passes.split()], input=text, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return re.findall(r"^  func\.func .*?^  }$", done.stdout, re.M | re.S)


def decide(theory, premises, goal):
    solver = z3.Solver()
    solver.set("rlimit", EFFORT[type(theory)])
    solver.add(*theory.axioms, *premises, z3.Not(goal))
    verdict = solver.check()
    return "proved" if verdict == z3.unsat else "false" if verdict == z3.sat else "timed out"


def prove(state, theories=(Numbers, Bits)):
    """`state` gives, in a theory, the premises and the goal of each claim. Returns the verdicts."""
    verdicts = {}
    for theory in (make() for make in theories):
        try:
            claims = state(theory)
        except Unsupported:
            continue
        for k, (premises, goal) in enumerate(claims):
            if verdicts.get(k, "timed out") == "timed out":
                verdicts[k] = decide(theory, premises, goal)
        if "timed out" not in verdicts.values():
            break
    return list(verdicts.values())


class Tally:
    def __init__(self):
        self.counts, self.faults = {}, []

    def add(self, group, verdicts, subject):
        self.counts.setdefault(group, Counter()).update(verdicts)
        self.faults += [subject] * ("false" in verdicts)

    def finish(self, least_proved):
        """Prints the counts, and returns the exit status."""
        for subject in self.faults[:3]:
            print(f"A claim about this is false:\n{subject}")
        for group, counts in sorted(self.counts.items()):
            print(
                f"{group}: "
                + ", ".join(f"{counts[v]} {v}" for v in ("proved", "timed out", "false"))
            )
        total = sum(self.counts.values(), Counter())
        return int(bool(self.faults) or total["proved"] < least_proved * total.total())
