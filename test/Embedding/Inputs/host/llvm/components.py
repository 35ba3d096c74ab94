"""components.py PREFIX: a target for each static archive of an installed LLVM and MLIR."""

import re
import sys
from pathlib import Path

lib = Path(sys.argv[1], "lib")
exports = "".join(
    file.read_text()
    for file in [
        *lib.glob("cmake/llvm/LLVMExports.cmake"),
        *lib.glob("cmake/mlir/MLIRTargets.cmake"),
    ]
)
names = [
    name
    for name in re.findall(r"add_library\((\w+) STATIC IMPORTED", exports)
    if (lib / f"lib{name}.a").exists()
]
links = dict(re.findall(r'properties\((\w+) PROPERTIES[^)]*?LINK_LIBRARIES "([^"]*)"', exports))
# The archives of MLIR name the shared LLVM, where a static build has these.
LLVM = "Passes IRReader BitWriter Linker FrontendOpenMP NVPTXCodeGen AMDGPUCodeGen AMDGPUAsmParser"
LLVM += " SPIRVCodeGen SupportLSP TableGen"
SYSTEM = {"ZLIB::ZLIB": "-l:libz.so.1", "zstd::libzstd_shared": "-l:libzstd.so.1"}

for name in names:
    wanted = re.findall(r"[\w:]+", links.get(name, "").replace("LINK_ONLY:", ""))
    if "LLVM" in wanted:
        wanted += [f"LLVM{part}" for part in LLVM.split()]
    if name == "MLIRTargetLLVMIRTransforms":
        wanted += [own for own in names if re.fullmatch(r"LLVM\w+CodeGen", own)]
    needs = [SYSTEM.get(own, own) for own in wanted if own in names or own in SYSTEM]
    print(f"add_library(archive::{name} STATIC IMPORTED GLOBAL)")
    print(f"set_target_properties(archive::{name} PROPERTIES IMPORTED_LOCATION {lib}/lib{name}.a")
    print(f'  INTERFACE_LINK_LIBRARIES "{";".join(needs)}")')
    print(f"add_library({name} INTERFACE)\ntarget_link_libraries({name} INTERFACE archive::{name})")
