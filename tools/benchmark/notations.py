"""CuTe's names and Triton's layouts, against those two themselves."""

import random
import re
import sys

from benchmark.agreement import ask_cute, ask_us
from benchmark.toolchain import PACKAGES, TWINS, print_table, run

HEADERS = PACKAGES / "cutlass_library" / "source" / "include" / "cute"


# CuTe 4.2 nests the first's stride unlike its shape, and gives some elements of the second twice.
FAULTY = re.compile(r"mma_a\(SM80_16x8x128_|mma_b\(SM80_16x8x32_S32.4")


def list_atoms() -> list[str]:
    """All that are dense and real, and of the warpgroups' those with 8, 64 or 256 columns."""
    traits = [f"atom/mma_traits_sm{chip}.hpp" for chip in ("80", "89", "90", "90_gmma")]
    text = "".join((HEADERS / name).read_text() for name in traits)
    names = set(re.findall(r"\bSM(?:80|89|90)_(?:8x8|16x8|64x8|64x64|64x256)x\w+", text))
    majors = "<GMMA::Major::K, GMMA::Major::K>"
    return [
        name + (majors if name.endswith("S") else "<>" * bool(re.match("SM90_64x.*_F", name)))
        for name in sorted(names)
        if "C64" not in name
    ]


def draw_partition(rng: random.Random) -> str:
    rows, columns = rng.choice([128, 256]), rng.choice([128, 256])
    strides = rng.choice([f"_{columns},_1", f"_1,_{rows}"])
    tensor = f"TENSOR(Layout<Shape<_{rows},_{columns}>,Stride<{strides}>>{{}})"
    down, across = rng.choice([(1, 1), (2, 2), (4, 1), (1, 2)])
    if rng.random() < 0.3:
        threads = rng.choice(["Shape<_16,_8>,Stride<_8,_1>", "Shape<_32,_4>"])
        values = rng.choice(["Shape<_1,_8>", "Shape<_4,_1>", "Shape<_2,_4>,Stride<_4,_1>"])
        atom = "Copy_Atom<UniversalCopy<half_t>, half_t>{}"
        tiled = f"make_tiled_copy({atom}, Layout<{threads}>{{}}, Layout<{values}>{{}})"
        return f"{tiled}.get_slice({rng.randrange(128)}).partition_{rng.choice('SD')}({tensor})"
    atom = rng.choice(["16x8x16_F32F16F16F32", "16x8x8_F32TF32TF32F32", "16x8x32_S32S8S8S32"])
    shuffled = "Layout<Shape<_4,_4,_4>,Stride<_1,_16,_4>>"
    permutation = ",".join(rng.choice(["_64", "X", shuffled]) for _ in range(3))
    warps = f"Layout<Shape<_{down},_{across},_1>>{{}}"
    tiled = f"make_tiled_mma(SM80_{atom}_TN{{}}, {warps}, Tile<{permutation}>{{}})"
    thread = rng.randrange(32 * down * across)
    return f"{tiled}.get_slice({thread}).partition_{rng.choice('ABC')}({tensor})"


def compare_with_cute(pairs: list[tuple[str, str]]) -> list[str]:
    """Of (CuTe's expression, ours), those that are not the same function."""
    printed = ask_cute([theirs for theirs, _ in pairs])
    answers = ask_us(
        [
            f"is_same_function({ours}, {said})"
            for (_, ours), said in zip(pairs, printed, strict=True)
        ]
    )
    return [
        f"{ours}: CuTe has {said}"
        for (_, ours), said, answer in zip(pairs, printed, answers, strict=True)
        if answer != "true"
    ]


def compare_with_triton(seed: int) -> tuple[int, list[str]]:
    lines = run(sys.executable, TWINS / "triton_layouts.py", str(seed)).decode().splitlines()
    wrong = []
    rows = [line.split("\t") for line in lines]
    layouts = ask_us([f"triton_layout({attribute}, {shape})" for shape, attribute, _ in rows])
    for line, (_, _, images), layout in zip(lines, rows, layouts, strict=True):
        count = len(images.split())
        asked = [f"size({layout})", *(f"apply({layout}, {1 << k})" for k in range(count))]
        if ask_us(asked) != [str(1 << count), *images.split()]:
            wrong.append(f"{line}: we have {layout}")
    return len(lines), wrong


def report(seed: int) -> None:
    atoms = [
        (f"typename MMA_Traits<{name}>::{operand}Layout{{}}", f"mma_{operand.lower()}({name})")
        for name in list_atoms()
        for operand in "ABC"
    ]
    atoms = [pair for pair in atoms if not FAULTY.match(pair[1])]
    rng = random.Random(seed)
    partitions = [
        (
            own.replace("TENSOR(", "make_tensor(counting_iterator<int>(0), "),
            re.sub(r"TENSOR\((.*)\)\)", r"\1)", own),
        )
        for own in (draw_partition(rng) for _ in range(40))
    ]
    results = {
        "operands of CuTe's atoms": (len(atoms), compare_with_cute(atoms)),
        "partitions of tiled products and copies": (len(partitions), compare_with_cute(partitions)),
        "Triton's layouts": compare_with_triton(seed),
    }
    rows = [[what, count, count - len(wrong)] for what, (count, wrong) in results.items()]
    print_table("Others' notations", ["what", "asked", "the same function"], rows)
    if all_wrong := [line for _, wrong in results.values() for line in wrong]:
        sys.exit("error: these differ:\n" + "\n".join(all_wrong))
