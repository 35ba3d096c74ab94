"""Random functions that access a buffer through upstream's views, and what they must print.

A memref is modelled by its definition: a function from indices to a place in the buffer.
"""

import itertools
import math
import re
from dataclasses import dataclass, replace

from programs import run

SIZES = [1, 2, 2, 3, 4, 4, 5, 6, 8]


def mix(state, value):
    return (state * 31 + value + 2**31) % 2**32 - 2**31


def row_major(shape):
    return [math.prod(shape[k + 1 :]) for k in range(len(shape))]


def digits(index, shape):
    return [index // stride % size for size, stride in zip(shape, row_major(shape), strict=True)]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def join(items):
    return ", ".join(map(str, items))


@dataclass
class MemRef:
    """`locate` maps what upstream takes for an offset to the real one."""

    name: str
    shape: list
    strides: list
    offset: int
    locate: object
    # Of "sizes", "strides", "offset" and "step", the last stride: what the type leaves open.
    hidden: frozenset = frozenset()
    # The layout in the type, if it is not strided<>.
    layout: str | None = None

    def place(self, indices):
        assert all(0 <= k < size for k, size in zip(indices, self.shape, strict=True))
        return self.locate(self.offset + dot(indices, self.strides))

    @property
    def type(self):
        def show(value, kind):
            return "?" if kind in self.hidden else str(value)

        sizes = "".join(show(size, "sizes") + "x" for size in self.shape)
        if self.layout is not None:
            return f"memref<{sizes}i32{self.layout and ', ' + self.layout}>"
        strides = [show(stride, "strides") for stride in self.strides[:-1]]
        strides += [show(stride, "step") for stride in self.strides[-1:]]
        return (
            f"memref<{sizes}i32, strided<[{join(strides)}], offset: {show(self.offset, 'offset')}>>"
        )


EVERYTHING = frozenset(["sizes", "strides", "offset", "step"])


class Program:
    def __init__(self, rng):
        self.rng = rng
        self.lines = []
        self.arguments = []

    def op(self, text):
        self.lines.append(f"%v{len(self.lines)} = {text}")
        return f"%v{len(self.lines) - 1}"

    def constant(self, value, kind="index"):
        return self.op(f"arith.constant {value} : {kind}")

    def unknown(self, value):
        """Nothing is known of it, or only that it is small."""
        self.arguments.append(value)
        name = f"%a{len(self.arguments) - 1}"
        if value >= 0 and self.rng.random() < 0.5:
            return self.op(f"arith.andi {name}, {self.constant(0xFFFF)} : index")
        return name

    def cast(self, memref, hidden):
        view = replace(memref, hidden=frozenset(hidden), layout=None)
        view.name = self.op(f"memref.cast {memref.name} : {memref.type} to {view.type}")
        return view

    def add_view(self, old):
        rng = self.rng
        if old.hidden:
            old = self.cast(old, EVERYTHING)
        kind = rng.choice(
            [self.subview] * 2 + [self.expand, self.collapse, self.transpose, self.anew]
        )
        new, text = kind(old) if old.shape else (old, None)
        if not text:
            return old
        new.name = self.op(f"memref.{text} {new.type}")
        return new

    def field(self, memref, value):
        return self.unknown(value) if memref.hidden else value

    def subview(self, old):
        rng = self.rng
        starts, sizes, steps = [], [], []
        for size in old.shape:
            step = rng.choice([1, 1, 1, 1, 2, -1])
            count = rng.choice(
                [math.ceil(size / abs(step)), rng.randint(1, math.ceil(size / abs(step)))]
            )
            start = rng.randint(0, size - 1 - (count - 1) * abs(step))
            starts.append(start if step > 0 else size - 1 - start)
            sizes.append(count)
            steps.append(step)
        strides = [a * b for a, b in zip(steps, old.strides, strict=True)]
        new = replace(old, shape=sizes, strides=strides, layout=None)
        new.offset += dot(starts, old.strides)
        if not old.hidden and sizes.count(1) == 1 and rng.random() < 0.5:
            new.strides = [x for x, size in zip(strides, sizes, strict=True) if size != 1]
            new.shape = [size for size in sizes if size != 1]
        starts = [self.field(old, start) for start in starts]
        sizes = [self.field(old, size) for size in sizes]
        return (
            new,
            f"subview {old.name}[{join(starts)}] [{join(sizes)}] [{join(steps)}] : {old.type} to",
        )

    def expand(self, old):
        k = self.rng.randrange(len(old.shape))
        size, stride = old.shape[k], old.strides[k]
        # Upstream takes this for the identity layout.
        if not old.hidden and old.strides == [1] and old.offset == 0:
            old = replace(
                old,
                layout="",
                name=self.op(f"memref.cast {old.name} : {old.type} to memref<{size}xi32>"),
            )
        inner = self.rng.choice([n for n in range(1, size + 1) if size % n == 0])
        new = replace(old, shape=list(old.shape), strides=list(old.strides))
        new.shape[k : k + 1] = [size // inner, inner]
        new.strides[k : k + 1] = [stride * inner, stride]
        groups = [[j] if j < k else [j + 1] if j > k else [j, j + 1] for j in range(len(old.shape))]
        sizes = join(self.field(old, size) for size in new.shape)
        return new, f"expand_shape {old.name} {groups} output_shape [{sizes}] : {old.type} into"

    def collapse(self, old):
        k = self.rng.randrange(len(old.shape))
        sizes, strides = old.shape[k : k + 2], old.strides[k : k + 2]
        if len(sizes) < 2 or 1 in sizes or strides[0] != sizes[1] * strides[1]:
            return old, None
        new = replace(old, shape=list(old.shape), strides=list(old.strides))
        new.shape[k : k + 2] = [math.prod(sizes)]
        new.strides[k : k + 2] = strides[1:]
        groups = [[j] if j < k else [j + 1] if j > k else [j, j + 1] for j in range(len(new.shape))]
        return new, f"collapse_shape {old.name} {groups} : {old.type} into"

    def transpose(self, old):
        order = self.rng.sample(range(len(old.shape)), len(old.shape))
        new = replace(old, layout=None)
        new.shape, new.strides = ([items[k] for k in order] for items in (old.shape, old.strides))
        before, after = (join(f"d{k}" for k in ks) for ks in (sorted(order), order))
        return new, f"transpose {old.name} ({before}) -> ({after}) : {old.type} to"

    def anew(self, old):
        shape = [self.rng.choice(SIZES) for _ in range(self.rng.randint(1, 2))]
        strides = row_major([size + self.rng.choice([0, 0, 1]) for size in shape])
        spare = self.reach - 1 - dot([size - 1 for size in shape], strides)
        if spare < 0:
            return old, None
        new = replace(
            old, shape=shape, strides=strides, offset=self.rng.randint(0, spare), layout=None
        )
        offset, sizes, steps = (
            join(self.field(old, x) for x in xs) for xs in ([new.offset], shape, strides)
        )
        fields = f"offset: [{offset}], sizes: [{sizes}], strides: [{steps}]"
        return new, f"reinterpret_cast {old.name} to {fields} : {old.type} to"

    def spell_digits(self, index, shape, is_dynamic):
        """The row-major digits of `index`, in one of the ways that compilers write them."""
        rng = self.rng
        style = rng.choice(["delinearize", "affine", "arith", "arith"])
        sizes = [self.unknown(size) if is_dynamic else size for size in shape]
        if style == "delinearize" and shape:
            name = f"%v{len(self.lines)}"
            types = join(["index"] * len(shape))
            self.lines.append(
                f"{name}:{len(shape)} = affine.delinearize_index {index} "
                f"into ({join(sizes)}) : {types}"
            )
            return [f"{name}#{k}" for k in range(len(shape))]
        if style == "affine":
            return [
                self.op(
                    f"affine.apply affine_map<(i) -> ((i floordiv {stride}) mod {size})>({index})"
                )
                for size, stride in zip(shape, row_major(shape), strict=True)
            ]
        kind = "index" if is_dynamic else rng.choice(["index", "i32"])
        if kind != "index":
            index = self.op(f"arith.index_cast {index} : index to i32")
        found = []
        for size, spelt in reversed(list(zip(shape, sizes, strict=True))):
            if not is_dynamic and size & (size - 1) == 0 and rng.random() < 0.5:
                steps = [
                    ("andi", size - 1),
                    (rng.choice(["shrui", "shrsi"]), size.bit_length() - 1),
                ]
            else:
                steps = [(name + rng.choice(["si", "ui"]), spelt) for name in ("rem", "div")]
            digit, index = (
                self.op(
                    f"arith.{name} {index}, {x if is_dynamic else self.constant(x, kind)} : {kind}"
                )
                for name, x in steps
            )
            if kind != "index":
                digit = self.op(f"arith.index_cast {digit} : i32 to index")
            found.insert(0, digit)
        return found

    def walk(self, counts, steps):
        """Opens a loop over multiples of `steps`. Gives the indices, and their values in order."""
        rng = self.rng
        total = math.prod(counts)
        trips = rng.choice([total, total, total, rng.randint(0, total)])
        is_dynamic = rng.random() < 0.25
        end = self.unknown(trips) if is_dynamic else self.constant(trips)
        self.lines.append(f"scf.for %i = %c0 to {end} step %c1 {{")
        index, values = "%i", range(trips)
        if rng.random() < 0.3:
            scale, shift = rng.choice([1, 3, -1]), rng.randint(-9, 9)
            index = self.op(
                f"affine.apply affine_map<(i) -> ((i * {scale} + {shift}) mod {total})>(%i)"
            )
            values = [(i * scale + shift) % total for i in values]
        order = rng.sample(range(len(counts)), len(counts))
        shape = [counts[k] for k in order]
        spelt = self.spell_digits(index, shape, is_dynamic and rng.random() < 0.7)
        names = []
        points = [
            [digits(i, shape)[order.index(k)] * steps[k] for k in range(len(counts))]
            for i in values
        ]
        for k, step in enumerate(steps):
            name = spelt[order.index(k)]
            if step != 1 and rng.random() < 0.5:
                name = self.op(f"affine.linearize_index [{name}, %c0] by ({step}) : index")
            elif step != 1:
                name = self.op(f"arith.muli {name}, {self.constant(step)} : index")
            names.append(name)
        return join(names), points

    def absorb(self, value):
        self.lines.append(f"func.call @absorb(%state, {value}) : (memref<i32>, i32) -> ()")

    def access_elements(self, memref, memory, may_write):
        kind = self.rng.choice(["load"] + ["store", "atomic"] * may_write)
        indices, points = self.walk(memref.shape, [1] * len(memref.shape))
        target = f"{memref.name}[{indices}]"
        number = self.op("arith.index_cast %i : index to i32")
        if kind == "load":
            self.absorb(self.op(f"memref.load {target} : {memref.type}"))
        elif kind == "store":
            self.lines.append(f"memref.store {number}, {target} : {memref.type}")
        else:
            self.absorb(
                self.op(f"memref.atomic_rmw addi {number}, {target} : (i32, {memref.type}) -> i32")
            )
        self.lines.append("}")
        for i, place in enumerate(map(memref.place, points)):
            if kind != "store":
                yield memory[place]
            memory[place] = {"load": memory[place], "store": i, "atomic": memory[place] + i}[kind]

    def access_in_affine_loops(self, memref, memory, may_write):
        for k, size in enumerate(memref.shape):
            self.lines.append(f"affine.for %i{k} = 0 to {size} {{")
        shifts = [self.rng.randint(-2, 2) for _ in memref.shape]
        indices = join(f"(%i{k} + {shifts[k]}) mod {size}" for k, size in enumerate(memref.shape))
        self.absorb(self.op(f"affine.load {memref.name}[{indices}] : {memref.type}"))
        self.lines += ["}"] * len(memref.shape)
        for point in itertools.product(*map(range, memref.shape)):
            moved = [
                (k + shift) % n for k, shift, n in zip(point, shifts, memref.shape, strict=True)
            ]
            yield memory[memref.place(moved)]

    def access_whole(self, memref, memory, may_write):
        if not may_write:
            return
        self.lines.append(
            f"linalg.add ins({memref.name}, {memref.name} : {memref.type}, {memref.type})"
        )
        self.lines.append(f"  outs({memref.name} : {memref.type})")
        for point in itertools.product(*map(range, memref.shape)):
            memory[memref.place(point)] *= 2
        yield from ()

    def access_vectors(self, memref, memory, may_write):
        rng, rank = self.rng, len(memref.shape)
        if rank == 0:
            return
        is_transfer = memref.strides[-1] != 1 or bool(memref.layout) or rng.random() < 0.5
        if memref.strides[-1] == 1 and "step" in memref.hidden:
            memref = self.cast(memref, EVERYTHING - {"step"})
        along = rng.sample(range(rank), rng.randint(1, min(rank, 2)))
        if not is_transfer or rng.random() < 0.5:
            along = list(range(rank - (len(along) if is_transfer else 1), rank))
        lengths = [
            rng.choice([n for n in (1, 2, 3, 4, 4, 8, 8) if n <= memref.shape[k]]) for k in along
        ]
        overhangs = is_transfer and rng.random() < 0.25
        counts, steps = list(memref.shape), [1] * rank
        for k, length in zip(along, lengths, strict=True):
            steps[k] = rng.choice([length, length, 2, 1])
            counts[k] = (memref.shape[k] - (1 if overhangs else length)) // steps[k] + 1
        vector = f"vector<{'x'.join(map(str, lengths))}xi32>"
        lanes = list(itertools.product(*map(range, lengths)))
        writes = may_write and rng.random() < 0.4
        indices, points = self.walk(counts, steps)
        target = f"{memref.name}[{indices}]"
        limit, mask = math.inf, ""
        if len(along) == 1 and rng.random() < 0.2:
            limit = rng.randint(0, lengths[0])
            mask = self.op(f"vector.create_mask {self.unknown(limit)} : vector<{lengths[0]}xi1>")
        value = self.op(
            f"arith.constant dense<{list(range(-len(lanes), 0))}> : vector<{len(lanes)}xi32>"
        )
        value = self.op(f"vector.shape_cast {value} : vector<{len(lanes)}xi32> to {vector}")
        dimensions = [join(f"d{k}" for k in ks) for ks in (range(rank), along)]
        attributes = f"{{in_bounds = [{join([str(not overhangs).lower()] * len(along))}], "
        attributes += f"permutation_map = affine_map<({dimensions[0]}) -> ({dimensions[1]})>}}"
        masked = f"{mask}, {value} : {memref.type}, vector<{lengths[0]}xi1>, {vector}"
        if is_transfer and writes:
            text = f"transfer_write {value}, {target}{mask and ', ' + mask} {attributes}"
            text += f" : {vector}, {memref.type}"
        elif is_transfer:
            padding = self.constant(-99, "i32") + (mask and ", " + mask)
            text = f"transfer_read {target}, {padding} {attributes} : {memref.type}, {vector}"
        elif mask:
            text = (
                f"maskedstore {target}, {masked}"
                if writes
                else f"maskedload {target}, {masked} into {vector}"
            )
        else:
            text = f"{f'store {value},' if writes else 'load'} {target} : {memref.type}, {vector}"
        if writes:
            self.lines.append(f"vector.{text}")
        else:
            value = self.op(f"vector.{text}")
            for lane in lanes:
                self.absorb(self.op(f"vector.extract {value}{list(lane)} : i32 from {vector}"))
        self.lines.append("}")

        for point, (number, lane) in itertools.product(points, enumerate(lanes, -len(lanes))):
            moved = [x + (lane[along.index(k)] if k in along else 0) for k, x in enumerate(point)]
            is_on = lane[0] < limit and all(x < n for x, n in zip(moved, memref.shape, strict=True))
            if writes and is_on:
                memory[memref.place(moved)] = number
            elif not writes:
                yield memory[memref.place(moved)] if is_on else -99 if is_transfer else number

    def finish(self, name, memref, size, buffer_type, may_write):
        """Returns the function, the code that calls it, and the number that this prints."""
        self.reach = math.prod(memref.shape)
        for _ in range(0 if memref.layout else self.rng.randint(0, 4)):
            memref = self.add_view(memref)
        kinds = [self.access_elements, self.access_vectors] * 3
        access = self.rng.choice([*kinds, self.access_in_affine_loops, self.access_whole])
        memory = list(range(size))
        state = 0
        for value in [*access(memref, memory, may_write), *memory]:
            state = mix(state, value)

        count = len(self.arguments)
        parameters = "".join(f", %a{k}: index" for k in range(count))
        function = [
            f"func.func @{name}(%buffer: {buffer_type}, %state: memref<i32>{parameters}) {{"
        ]
        function += ["%c0 = arith.constant 0 : index", "%c1 = arith.constant 1 : index"]
        function += [*self.lines, "return", "}"]
        operands = "".join(f", %a{k}" for k in range(count))
        caller = f"""func.func @run_{name}() {{
          {" ".join(f"%a{k} = arith.constant {x} : index" for k, x in enumerate(self.arguments))}
          %buffer = memref.alloc() {{alignment = 64}} : {buffer_type}
          %state = memref.alloca() : memref<i32>
          %zero = arith.constant 0 : i32
          memref.store %zero, %state[] : memref<i32>
          %all = layout.constant #layout.layout<{size}:1>
          affine.for %k = 0 to {size} {{
            %number = arith.index_cast %k : index to i32
            layout.store %number, %buffer, %all[%k] : {buffer_type}
          }}
          func.call @{name}(%buffer, %state{operands})
              : ({buffer_type}, memref<i32>{", index" * count}) -> ()
          affine.for %k = 0 to {size} {{
            %value = layout.load %buffer, %all[%k] : {buffer_type}
            func.call @absorb(%state, %value) : (memref<i32>, i32) -> ()
          }}
          %result = memref.load %state[] : memref<i32>
          vector.print %result : i32
          return
        }}"""
        return "\n".join(function), caller, state


ABSORB = """func.func @absorb(%state: memref<i32>, %value: i32) {
  %c31 = arith.constant 31 : i32
  %old = memref.load %state[] : memref<i32>
  %scaled = arith.muli %old, %c31 : i32
  %new = arith.addi %scaled, %value : i32
  memref.store %new, %state[] : memref<i32>
  return
}"""


def build_module(cases):
    calls = [f"func.call {caller.split()[1]} : () -> ()" for _, caller, _ in cases]
    parts = [text for function, caller, _ in cases for text in (function, caller)]
    return "\n".join([ABSORB, *parts, "func.func @main() {", *calls, "return", "}"])


def compare(cases, output):
    for (function, caller, wanted), line in zip(cases, output.split(), strict=True):
        assert int(line) == wanted, f"{function}\n{caller}\nprints {line}, not {wanted}"


def compare_after(passes, cases, extra=""):
    """Leaves out the cases on which upstream's own passes crash or give invalid IR."""
    broken = r"vector\.(masked)?(load|store).*strided<.*\?" + r"|expand_shape.*\?" * (
        "expand" in passes
    )
    cases = [case for case in cases if not re.search(broken, case[0])]
    compare(cases, run("layout-run -O0", run(f"layout-opt {passes}", build_module(cases) + extra)))
