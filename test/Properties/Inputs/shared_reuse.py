"""shared_reuse.py: a shared allocation in each kind of loop, beside each kind of barrier.

Each kernel is right for a fresh buffer. It must run without a race or a deadlock, and where it
needs no new barrier it must get none.
"""

import itertools

from invariants import Failure, pipe

THREADS = 128
BLOCK, WARP = "gpu.barrier", "nvvm.bar.warp.sync %all : i32"
GROUP = "nvvm.barrier id = %group number_of_threads = %sixty_four"
FIRST_GROUP = "nvvm.barrier id = %zero number_of_threads = %sixty_four"

# The barrier, and the slots that thread t writes and then reads in trip k.
EXCHANGES = {
    "own": ("", "t", "t"),
    "rotating": ("", "(t + k * 40) mod 128", "(t + k * 40) mod 128"),
    "warp": (WARP, "t", "t floordiv 32 * 64 + 31 - t"),
    "group": (GROUP, "t", "t floordiv 64 * 128 + 63 - t"),
    "first group": (FIRST_GROUP, "t", "63 - t"),
    "block": (BLOCK, "t", "127 - t"),
}
# The trips of the loop, the threads that enter it, and the condition around the allocation.
LOOPS = {
    "uniform": ("3", 128, "1"),
    "by thread": ("t mod 3 + 1", 128, "1"),
    "by warp": ("t floordiv 32 + 1", 128, "1"),
    "by group": ("t floordiv 64 + 2", 128, "1"),
    "one group enters": ("3", 64, "1"),
    "one group allocates": ("3", 128, "1 - t floordiv 64"),
}
# In which loops an exchange is a right program, and in which of those it is refused.
ALLOWED = {
    "own": list(LOOPS),
    "rotating": list(LOOPS),
    "warp": [name for name in LOOPS if name != "by thread"],
    "group": [name for name in LOOPS if name not in ("by thread", "by warp")],
    "first group": ["one group enters", "one group allocates"],
    "block": ["uniform"],
}
REFUSED = {("rotating", name) for name in ("by thread", "by warp", "by group", "one group enters")}


def evaluate(expression, t, k=0):
    return eval(expression.replace("floordiv", "//").replace("mod", "%"), {"t": t, "k": k})


def write(exchange, loop, is_called):
    (barrier, written, read), (trips, entering, condition) = EXCHANGES[exchange], LOOPS[loop]
    turn = f"""
      %zero = arith.constant 0 : i32
      %all = arith.constant -1 : i32
      %sixty_four = arith.constant 64 : i32
      %id = affine.apply affine_map<(t) -> (t floordiv 64 + 1)>(%t)
      %group = arith.index_cast %id : index to i32
      %buffer = memref.alloc() : !shared
      %mine = affine.apply affine_map<(t, k) -> ({written})>(%t, %k)
      %other = affine.apply affine_map<(t, k) -> ({read})>(%t, %k)
      %value = affine.apply affine_map<(s, k) -> (s + k * 1000)>(%mine, %k)
      memref.store %value, %buffer[%mine] : !shared
      {barrier}
      %found = memref.load %buffer[%other] : !shared
      %before = memref.load %sums[%t] : !sums
      %after = arith.addi %before, %found : index
      memref.store %after, %sums[%t] : !sums"""
    function = f"func.func private @turn(%t: index, %k: index, %sums: !sums) {{{turn}\nreturn }}"
    call = "func.call @turn(%t, %k, %sums) : (index, index, !sums) -> ()"
    return f"""!sums = memref<{THREADS}xindex>
    !shared = memref<{THREADS}xindex, #gpu.address_space<workgroup>>
    module attributes {{gpu.container_module}} {{
    gpu.module @m {{
      {function * is_called}
      gpu.func @k(%sums: !sums) kernel
          attributes {{known_block_size = array<i32: {THREADS}, 1, 1>}} {{
        %c0 = arith.constant 0 : index
        %c1 = arith.constant 1 : index
        %entering = arith.constant {entering} : index
        %t = gpu.thread_id x
        memref.store %c0, %sums[%t] : !sums
        %trips = affine.apply affine_map<(t) -> ({trips})>(%t)
        %condition = affine.apply affine_map<(t) -> ({condition})>(%t)
        %enters = arith.cmpi ult, %t, %entering : index
        scf.if %enters {{
          scf.for %k = %c0 to %trips step %c1 {{
            %allocates = arith.cmpi eq, %condition, %c1 : index
            scf.if %allocates {{
              {call if is_called else turn}
            }}
          }}
        }}
        gpu.return
      }}
    }}
    func.func @main() {{
      %c1 = arith.constant 1 : index
      %threads = arith.constant {THREADS} : index
      %sums = memref.alloc() : !sums
      gpu.launch_func @m::@k blocks in (%c1, %c1, %c1) threads in (%threads, %c1, %c1)
          args(%sums : !sums)
      affine.for %t = 0 to {THREADS} {{
        %sum = affine.load %sums[%t] : !sums
        vector.print %sum : index
      }}
      return
    }}
    }}"""


def predict(exchange, loop):
    read, (trips, entering, condition) = EXCHANGES[exchange][2], LOOPS[loop]
    for t in range(THREADS):
        count = evaluate(trips, t) * (t < entering and evaluate(condition, t) == 1)
        yield sum(evaluate(read, t, k) + k * 1000 for k in range(count))


FORMS = [
    (False, ""),
    (False, "--lower-affine --convert-scf-to-cf --canonicalize"),
    (True, "--scf-for-to-while"),
]
for exchange, (is_called, passes) in itertools.product(EXCHANGES, FORMS):
    for loop in ALLOWED[exchange]:
        text = pipe(write(exchange, loop, is_called), f"layout-opt {passes}")
        found = pipe(text, "layout-run -O0 --sanitize")
        case = f"{exchange}, {loop}, {passes}: {found[:400]!r}"
        if (exchange, loop) in REFUSED:
            assert isinstance(found, Failure) and "no barrier can be added" in found, case
            continue
        assert found.split() == list(map(str, predict(exchange, loop))), case
        if exchange == "own":
            assert "barrier" not in pipe(text, "layout-opt --layout-place-shared-memory"), case
