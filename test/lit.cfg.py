import os
import shutil
import subprocess
import sys

sys.dont_write_bytecode = True
sys.path.append(os.path.dirname(__file__))
from lit_format import Tests  # noqa: E402

config.name = "layout"
config.test_format = Tests(execute_external=True)
config.suffixes = [".mlir", ".test", ".c"]
config.test_source_root = f"{config.project_dir}/test"
config.test_exec_root = f"{config.build_dir}/test"
config.excludes = ["Inputs", "data"]
# The sanitized build has only the algebra, and only it has the fuzzers.
if config.is_sanitized:
    config.excludes += set(os.listdir(config.test_source_root)) - {"unit", "fuzz", "Calculator"}
else:
    config.excludes.append("fuzz")

config.environment["PATH"] = os.pathsep.join(
    [
        f"{config.build_dir}/bin",
        f"{config.build_dir}/test/bin",
        *filter(None, [config.mlir_tools_dir, config.llvm_tools_dir]),
        os.environ["PATH"],
    ]
)
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"
config.substitutions += [
    ("%examples", f"{config.project_dir}/docs/examples"),
    ("%project", config.project_dir),
    ("%plugin", f"{config.build_dir}/lib/LayoutPlugin.so"),
    ("%runner_utils", f"{config.mlir_library_dir}/libmlir_c_runner_utils.so"),
    ("%python", config.python),
    ("%build", config.build_dir),
    ("%configure", f"{config.cmake} -G Ninja {config.compilers} {config.upstream}"),
    ("%cmake", config.cmake),
    ("%mlir_include", config.mlir_include_dir),
    ("%extract", f"{config.python} {config.project_dir}/tools/extract_object.py"),
]

# tools/check.sh installs test/requirements.txt there.
config.environment["PYTHONPATH"] = f"{config.build_dir}/test/packages:{config.build_dir}/python"
for feature, modules in {"z3": "z3", "python": "mlir_layout, numpy"}.items():
    command = [config.python, "-c", f"import {modules}"]
    if not subprocess.call(command, env=config.environment, stderr=subprocess.DEVNULL):
        config.available_features.add(feature)
if config.has_libedit:
    config.available_features.add("libedit")
if shutil.which("ptxas"):
    config.available_features.add("ptxas")
if shutil.which("nvidia-smi") and not subprocess.call(
    ["nvidia-smi", "-L"], stdout=subprocess.DEVNULL
):
    config.available_features.add("gpu")
