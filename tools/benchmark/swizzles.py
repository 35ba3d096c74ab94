"""Bank conflicts after upstream's swizzling pass, and after ours."""

import re
import subprocess

from benchmark.toolchain import LAYOUT_OPT, print_table

# Element, rows, columns, and the elements that a lane moves at once.
TILES = [
    ("f32", 32, 32, 1),
    ("f32", 64, 64, 1),
    ("f32", 32, 32, 4),
    ("f16", 64, 64, 8),
    ("f16", 128, 32, 8),
]
PASSES = [[], ["--nvgpu-optimize-shared-memory"], ["--layout-assign-swizzles"]]


def write_kernel(element: str, rows: int, columns: int, width: int) -> str:
    """A warp writes along rows, and reads along columns."""
    tile = f"memref<{rows}x{columns}x{element}, 3>"
    value = element if width == 1 else f"vector<{width}x{element}>"
    dialect, types = ("memref", tile) if width == 1 else ("vector", f"{tile}, {value}")
    per_row = columns // width
    return f"""gpu.module @kernels {{
      gpu.func @k(%x: {value}, %out: memref<{value}>) kernel {{
        %lane = gpu.thread_id x
        %tile = memref.alloc() : {tile}
        affine.for %k = 0 to {rows * per_row // 32} {{
          %i = affine.apply affine_map<(k)[t] -> (k * 32 + t)>(%k)[%lane]
          %row = affine.apply affine_map<(i) -> (i floordiv {per_row})>(%i)
          %column = affine.apply affine_map<(i) -> (i mod {per_row} * {width})>(%i)
          {dialect}.store %x, %tile[%row, %column] : {types}
          %down = affine.apply affine_map<(i) -> (i mod {rows})>(%i)
          %across = affine.apply affine_map<(i) -> (i floordiv {rows} * {width})>(%i)
          %y = {dialect}.load %tile[%down, %across] : {types}
          memref.store %y, %out[] : memref<{value}>
        }}
        gpu.return
      }}
    }}"""


def count_ways(source: str, passes: list[str]) -> int:
    command = [str(LAYOUT_OPT), *passes, "--layout-report-accesses=all"]
    remarks = subprocess.run(
        command, input=source, capture_output=True, text=True, check=True
    ).stderr
    ways = re.findall(r"remark: (?:(\d+)-way|no) bank conflict", remarks)
    if len(ways) != 2:
        raise SystemExit(f"error: the report does not see both accesses:\n{remarks}")
    return max(int(count or 1) for count in ways)


def report() -> None:
    rows = [
        [
            "{1} x {2} of {0}, {3} at once".format(*tile),
            *(count_ways(write_kernel(*tile), passes) for passes in PASSES),
        ]
        for tile in TILES
    ]
    print_table(
        "The worst bank conflict, in ways", ["tile", "no swizzle", "upstream", "ours"], rows
    )
