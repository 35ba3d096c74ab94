"""raising_changes_nothing.py MODULES SEED: the invariants, on random programs."""

import random
import sys

from index_programs import make_module
from invariants import GENTLE_PASSES, PASSES, find_faults, pipe, report, shuffle

FUNCTIONS = 8

count, seed = map(int, sys.argv[1:])
faults, layouts = [], 0
for number in range(count):
    rng = random.Random(f"{seed} {number}")
    is_hard = number % 4 == 3
    text, sums = make_module(rng, FUNCTIONS, has_hard_subviews=is_hard)
    text, passes = shuffle(rng, text, GENTLE_PASSES if is_hard else PASSES)
    layouts += pipe(text, "layout-opt --layout-raise").count("layout.apply")
    wanted = "".join(f"{total}\n" for total in sums)
    faults += [(f"module {number} after [{passes}]", *fault) for fault in find_faults(text, wanted)]
status = report(faults, count, "modules")
assert layouts > count * FUNCTIONS, "too little was raised"
sys.exit(status)
