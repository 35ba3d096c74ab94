"""compound_ops.py SEED: vector, linalg and memref ops compute their definitions, in kernels too.

A case has the 4 x 6 matrices %a and %b as vectors, and the first in memory as %m, which it may
change. %i is 1 and %n is 3, at run time. Its result is %r, or else the contents of %m.
"""

import math
import random
import sys

from harness import execute, launch

rng = random.Random(int(sys.argv[1]))
A, B = ([[rng.randint(-9, 9) for _ in range(6)] for _ in range(4)] for _ in range(2))
V, M = "vector<4x6xi32>", "memref<4x6xi32>"
VIEW = "memref<2x3xi32, strided<[6, 2], offset: ?>>"
CASES = []


def case(text, shape, element):
    rows = [[element(r, c) for c in range(shape[-1])] for r in range(math.prod(shape[:-1]))]
    CASES.append((text, shape, [x for row in rows for x in row]))


def in_memory(text, element):
    case(f"{text}\n%r = vector.load %m[%c0, %c0] : {M}, {V}", (4, 6), element)


def column(matrix, c):
    return [row[c] for row in matrix]


case(
    "%r = vector.extract_strided_slice %a {offsets = [1, 2], sizes = [2, 3], strides = [1, 1]}"
    f" : {V} to vector<2x3xi32>",
    (2, 3),
    lambda r, c: A[1 + r][2 + c],
)
case(
    "%s = vector.extract_strided_slice %b {offsets = [0, 0], sizes = [2, 2], strides = [1, 1]}"
    f" : {V} to vector<2x2xi32>\n"
    "%r = vector.insert_strided_slice %s, %a {offsets = [2, 3], strides = [1, 1]}"
    f" : vector<2x2xi32> into {V}",
    (4, 6),
    lambda r, c: B[r - 2][c - 3] if r >= 2 and 3 <= c < 5 else A[r][c],
)
ROW = f"%row = vector.extract %b[0] : vector<6xi32> from {V}\n"
for kind, combine in [("add", sum), ("maxsi", max), ("mul", math.prod)]:
    case(
        f"{ROW}%r = vector.multi_reduction <{kind}>, %a, %row [0] : {V} to vector<6xi32>",
        (6,),
        lambda r, c, combine=combine: combine([*column(A, c), B[0][c]]),
    )
MASK = "%mask = vector.create_mask %n, %n : vector<4x6xi1>\n"
case(
    f"{MASK}%z = arith.constant dense<0> : vector<4xi32>\n%r = vector.mask %mask "
    f"{{ vector.multi_reduction <add>, %a, %z [1] : {V} to vector<4xi32> }}"
    " : vector<4x6xi1> -> vector<4xi32>",
    (4,),
    lambda r, c: sum(A[c][:3]) * (c < 3),
)
case(
    f"%s = vector.multi_reduction <add>, %a, %pad [0, 1] : {V} to i32\n"
    "%r = vector.broadcast %s : i32 to vector<1xi32>",
    (1,),
    lambda r, c: sum(map(sum, A)) + 77,
)
case(
    "%z = arith.constant dense<1> : vector<4x4xi32>\n%r = vector.contract {indexing_maps = ["
    "affine_map<(i, j, k) -> (i, k)>, affine_map<(i, j, k) -> (j, k)>,"
    'affine_map<(i, j, k) -> (i, j)>], iterator_types = ["parallel", "parallel", "reduction"]}'
    f" %a, %b, %z : {V}, {V} into vector<4x4xi32>",
    (4, 4),
    lambda r, c: 1 + sum(x * y for x, y in zip(A[r], B[c], strict=True)),
)
case(
    f"{ROW}%r = vector.outerproduct %row, %row : vector<6xi32>, vector<6xi32>",
    (6, 6),
    lambda r, c: B[0][r] * B[0][c],
)
case(
    f"%f = arith.sitofp %a : {V} to vector<4x6xf32>\n%g = vector.fma %f, %f, %f : vector<4x6xf32>\n"
    f"%r = arith.fptosi %g : vector<4x6xf32> to {V}",
    (4, 6),
    lambda r, c: A[r][c] * (A[r][c] + 1),
)
case(f"%r = vector.transpose %a, [1, 0] : {V} to vector<6x4xi32>", (6, 4), lambda r, c: A[c][r])
case(f"{ROW}%r = vector.broadcast %row : vector<6xi32> to {V}", (4, 6), lambda r, c: B[0][c])
case(
    f"%r = vector.interleave %a, %b : {V} -> vector<4x12xi32>",
    (4, 12),
    lambda r, c: (A, B)[c % 2][r][c // 2],
)
case(
    f"%even, %r = vector.deinterleave %a : {V} -> vector<4x3xi32>",
    (4, 3),
    lambda r, c: A[r][2 * c + 1],
)
case(f"%r = vector.shuffle %a, %b [5, 0] : {V}, {V}", (2, 6), lambda r, c: (B[1], A[0])[r][c])
case(
    f"%h = vector.bitcast %a : {V} to vector<4x12xi16>\n"
    "%r = arith.extsi %h : vector<4x12xi16> to vector<4x12xi32>",
    (4, 12),
    lambda r, c: A[r][c // 2] >> 16 * (c % 2),
)
case(
    f"{ROW}%r, %last = vector.scan <add>, %a, %row {{inclusive = true, reduction_dim = 0}}"
    f" : {V}, vector<6xi32>",
    (4, 6),
    lambda r, c: sum(column(A, c)[: r + 1]),
)
case(
    "%s = vector.step : vector<5xindex>\n"
    "%r = arith.index_cast %s : vector<5xindex> to vector<5xi32>",
    (5,),
    lambda r, c: c,
)
case(
    f"%e:24 = vector.to_elements %a : {V}\n"
    "%r = vector.from_elements %e#7, %e#0, %e#23, %e#7 : vector<2x2xi32>",
    (2, 2),
    lambda r, c: [[A[1][1], A[0][0]], [A[3][5], A[1][1]]][r][c],
)
case(
    f"%s = vector.extract %a[2, %n] : i32 from {V}\n"
    f"%r = vector.insert %s, %b[1, %i] : i32 into {V}",
    (4, 6),
    lambda r, c: A[2][3] if (r, c) == (1, 1) else B[r][c],
)
case(f"%r = vector.extract %a[%n] : vector<6xi32> from {V}", (6,), lambda r, c: A[3][c])
case(
    f"{ROW}%r = vector.insert %row, %a[%i] : vector<6xi32> into {V}",
    (4, 6),
    lambda r, c: B[0][c] if r == 1 else A[r][c],
)

case(f"%r = vector.load %m[%i, %n] : {M}, vector<3x2xi32>", (3, 2), lambda r, c: A[1 + r][3 + c])
case(
    f"%r = vector.transfer_read %m[%i, %n], %pad : {M}, {V}",
    (4, 6),
    lambda r, c: A[1 + r][3 + c] if r < 3 and c < 3 else 77,
)
case(
    "%r = vector.transfer_read %m[%c0, %i], %pad {permutation_map = affine_map<(r, c) -> (c, r)>}"
    f" : {M}, vector<6x4xi32>",
    (6, 4),
    lambda r, c: A[c][1 + r] if r < 5 else 77,
)
case(
    "%r = vector.transfer_read %m[%c0, %n], %pad {in_bounds = [true, true], "
    f"permutation_map = affine_map<(r, c) -> (r, 0)>}} : {M}, {V}",
    (4, 6),
    lambda r, c: A[r][3],
)
case(
    f"{MASK}%r = vector.mask %mask {{ vector.transfer_read %m[%c0, %c0], %pad : {M}, {V} }}"
    f" : vector<4x6xi1> -> {V}",
    (4, 6),
    lambda r, c: A[r][c] if r < 3 and c < 3 else 77,
)
SUBVIEW = f"%view = memref.subview %m[%i, 1] [2, 3] [1, 2] : {M} to {VIEW}\n"
case(
    f"{SUBVIEW}%r = vector.transfer_read %view[%c0, %c0], %pad : {VIEW}, vector<2x4xi32>",
    (2, 4),
    lambda r, c: A[1 + r][1 + 2 * c] if c < 3 else 77,
)
case(
    f"{MASK}%r = vector.maskedload %m[%c0, %c0], %mask, %b : {M}, vector<4x6xi1>, {V} into {V}",
    (4, 6),
    lambda r, c: A[r][c] if r < 3 and c < 3 else B[r][c],
)
PLACES = (
    "%places = arith.constant dense<[[5, 0], [2, 1]]> : vector<2x2xi32>\n"
    "%some = vector.create_mask %n, %i : vector<2x2xi1>\n"
    "%rest = arith.constant dense<77> : vector<2x2xi32>\n"
)
GATHERED = f"{M}, vector<2x2xi32>, vector<2x2xi1>, vector<2x2xi32>"
case(
    f"{PLACES}%r = vector.gather %m[%i, %c0] [%places], %some, %rest"
    f" : {GATHERED} into vector<2x2xi32>",
    (2, 2),
    lambda r, c: 77 if c else A[1][(5, 2)[r]],
)
in_memory(
    f"{PLACES}vector.scatter %m[%i, %c0] [%places], %some, %rest : {GATHERED}",
    lambda r, c: 77 if r == 1 and c in (5, 2) else A[r][c],
)
ODD = "%odd = arith.constant dense<[false, true, false, true, false, true]> : vector<6xi1>\n"
case(
    f"{ODD}{ROW}%r = vector.expandload %m[%i, %c0], %odd, %row"
    f" : {M}, vector<6xi1>, vector<6xi32> into vector<6xi32>",
    (6,),
    lambda r, c: A[1][c // 2] if c % 2 else B[0][c],
)
in_memory(
    f"{ODD}{ROW}vector.compressstore %m[%i, %c0], %odd, %row : {M}, vector<6xi1>, vector<6xi32>",
    lambda r, c: B[0][2 * c + 1] if r == 1 and c < 3 else A[r][c],
)
in_memory(
    f"vector.transfer_write %b, %m[%i, %n] : {V}, {M}",
    lambda r, c: B[r - 1][c - 3] if r >= 1 and c >= 3 else A[r][c],
)
in_memory(
    "vector.transfer_write %b, %m[%c0, %c0] {permutation_map = affine_map<(r, c) -> (c, r)>}"
    f" : {V}, {M}",
    lambda r, c: B[c][r] if c < 4 else A[r][c],
)
in_memory(
    f"{MASK}vector.maskedstore %m[%c0, %c0], %mask, %b : {M}, vector<4x6xi1>, {V}",
    lambda r, c: B[r][c] if r < 3 and c < 3 else A[r][c],
)

SEVENS = "%sevens = memref.alloca() : memref<2x3xi32>\n"
SEVENS += "linalg.fill ins(%pad : i32) outs(%sevens : memref<2x3xi32>)\n"
for copy in [
    f"memref.copy %sevens, %view : memref<2x3xi32> to {VIEW}",
    f"linalg.copy ins(%sevens : memref<2x3xi32>) outs(%view : {VIEW})",
]:
    in_memory(SUBVIEW + SEVENS + copy, lambda r, c: 77 if r in (1, 2) and c % 2 else A[r][c])
case(
    "%t = memref.alloca() : memref<6x4xi32>\n%p = memref.alloca() : memref<4x4xi32>\n"
    f"linalg.transpose ins(%m : {M}) outs(%t : memref<6x4xi32>) permutation = [1, 0]\n"
    "linalg.fill ins(%pad : i32) outs(%p : memref<4x4xi32>)\n"
    f"linalg.matmul ins(%m, %t : {M}, memref<6x4xi32>) outs(%p : memref<4x4xi32>)\n"
    "%r = vector.load %p[%c0, %c0] : memref<4x4xi32>, vector<4x4xi32>",
    (4, 4),
    lambda r, c: 77 + sum(x * y for x, y in zip(A[r], A[c], strict=True)),
)
in_memory(
    "%order = layout.column_major (4, 6)\n"
    "linalg.generic {indexing_maps = [affine_map<(r, c) -> (r, c)>], "
    f'iterator_types = ["parallel", "parallel"]}} outs(%m : {M}) {{\n^element(%old: i32):\n'
    "%0 = linalg.index 0 : index\n%1 = linalg.index 1 : index\n%2 = layout.apply %order[%0, %1]\n"
    "%3 = arith.index_cast %2 : index to i32\nlinalg.yield %3 : i32\n}",
    lambda r, c: r + 4 * c,
)
in_memory(
    "memref.alloca_scope {\nscf.forall (%k) in (%n) {\n"
    f"%d:2 = affine.delinearize_index %k into (2) : index, index\n"
    f"memref.store %pad, %m[%d#0, %d#1] : {M}\n}}\n}}",
    lambda r, c: 77 if c < 2 and 2 * r + c < 3 else A[r][c],
)
FOURS = f"%fours = arith.constant dense<4> : {V}\n"
case(f"{FOURS}%r = arith.floordivsi %a, %fours : {V}", (4, 6), lambda r, c: A[r][c] // 4)
case(f"{FOURS}%r = arith.ceildivsi %a, %fours : {V}", (4, 6), lambda r, c: -(-A[r][c] // 4))
case(f"%r = math.ctpop %a : {V}", (4, 6), lambda r, c: (A[r][c] % 2**32).bit_count())
case(
    "%re = arith.sitofp %pad : i32 to f32\n%w = complex.create %re, %re : complex<f32>\n"
    "%u = complex.mul %w, %w : complex<f32>\n%v = complex.neg %u : complex<f32>\n"
    "%im = complex.im %v : complex<f32>\n%s = arith.fptosi %im : f32 to i32\n"
    "%r = vector.broadcast %s : i32 to vector<1xi32>",
    (1,),
    lambda r, c: -2 * 77 * 77,
)
case(
    f"%x = arith.trunci %a : {V} to vector<4x6xi8>\n%z = arith.constant dense<0> : vector<4xi32>\n"
    "%r = vector.contract {indexing_maps = [affine_map<(i, k) -> (i, k)>, "
    "affine_map<(i, k) -> (i, k)>, affine_map<(i, k) -> (i)>], "
    'iterator_types = ["parallel", "reduction"]} %x, %x, %z'
    " : vector<4x6xi8>, vector<4x6xi8> into vector<4xi32>",
    (4,),
    lambda r, c: sum(x * x for x in A[c]),
)
case(
    f"%bits = memref.alloca() : memref<4x6xi1>\n%odd = arith.trunci %a : {V} to vector<4x6xi1>\n"
    "vector.transfer_write %odd, %bits[%c0, %c0] : vector<4x6xi1>, memref<4x6xi1>\n"
    "%true = arith.constant true\nmemref.store %true, %bits[%i, %n] : memref<4x6xi1>\n"
    "%back = vector.transfer_read %bits[%c0, %i], %true : memref<4x6xi1>, vector<4x6xi1>\n"
    f"%r = arith.extui %back : vector<4x6xi1> to {V}",
    (4, 6),
    lambda r, c: 1 if c == 5 or (r, c) == (1, 2) else A[r][c + 1] % 2,
)

ARGUMENTS = f"{M}, {M}, index, memref<48xi32>"
functions, main = [], []
for number, (text, shape, wanted) in enumerate(CASES):
    result, flat = f"vector<{'x'.join(map(str, shape))}xi32>", f"vector<{len(wanted)}xi32>"
    functions.append(f"""
func.func @case{number}(%m: {M}, %other: {M}, %i: index, %out: memref<48xi32>) {{
%c0 = arith.constant 0 : index
%pad = arith.constant 77 : i32
%n = affine.apply affine_map<()[i] -> (i + 2)>()[%i]
%a = vector.load %m[%c0, %c0] : {M}, {V}
%b = vector.load %other[%c0, %c0] : {M}, {V}
{text}
%flat = vector.shape_cast %r : {result} to {flat}
vector.store %flat, %out[%c0] : memref<48xi32>, {flat}
return
}}""")
    call = f"func.call @case{number}(%m, %other, %c1, %out) : ({ARGUMENTS}) -> ()"
    for place, code in enumerate([call, launch(call)]):
        main.append(f"memref.copy %first, %m : {M} to {M}\n{code}")
        main.append(f"%r{number}_{place} = vector.load %out[%c0] : memref<48xi32>, {flat}")
        main.append(f"vector.print %r{number}_{place} : {flat}")
        main.append("linalg.fill ins(%blank : i32) outs(%out : memref<48xi32>)")

lines = execute(f"""
memref.global constant @a : {M} = dense<{A}>
memref.global constant @b : {M} = dense<{B}>
{"".join(functions)}
func.func @main() {{
%c0 = arith.constant 0 : index
%c1 = arith.constant 1 : index
%blank = arith.constant -1000 : i32
%first = memref.get_global @a : {M}
%other = memref.get_global @b : {M}
%m = memref.alloc() : {M}
%out = memref.alloc() : memref<48xi32>
{chr(10).join(main)}
return
}}""")
for line, (text, _, wanted) in zip(lines, [c for c in CASES for _ in range(2)], strict=True):
    assert line == f"( {', '.join(map(str, wanted))} )", f"{line} is not {wanted} for\n{text}"
print(f"{len(CASES)} ops are right on the host and in a kernel")
