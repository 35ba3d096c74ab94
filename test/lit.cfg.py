import os
import shutil
import subprocess

import lit.formats
import lit.Test


class Tests(lit.formats.ShTest):
    """Shell tests, and each GoogleTest case as a test of its own under unit/."""

    def getTestsInDirectory(self, suite, path, lit_config, local_config):
        if path != ("unit",):
            yield from super().getTestsInDirectory(suite, path, lit_config, local_config)
            return
        for program in ["AlgebraTests"] + ([] if local_config.is_sanitized else ["DialectTests"]):
            listing = subprocess.check_output(
                [f"{suite.exec_root}/bin/{program}", "--gtest_list_tests"], text=True
            )
            for line in listing.splitlines():
                if line.endswith("."):
                    group = line
                elif line.startswith(" "):
                    yield lit.Test.Test(suite, (*path, program, group + line.strip()), local_config)

    def execute(self, test, lit_config):
        if test.path_in_suite[0] != "unit":
            return super().execute(test, lit_config)
        _, program, case = test.path_in_suite
        run = subprocess.run(
            [f"{test.suite.exec_root}/bin/{program}", f"--gtest_filter={case}"],
            capture_output=True,
            text=True,
        )
        return lit.Test.FAIL if run.returncode else lit.Test.PASS, run.stdout + run.stderr


config.name = "layout"
config.test_format = Tests(execute_external=True)
config.suffixes = [".mlir", ".test", ".c"]
config.test_source_root = f"{config.project_dir}/test"
config.test_exec_root = f"{config.build_dir}/test"
config.excludes = ["Inputs"]
# The sanitized build has only the algebra, and only it has the fuzzers.
if config.is_sanitized:
    config.excludes += set(os.listdir(config.test_source_root)) - {"unit", "fuzz", "Calculator"}
else:
    config.excludes.append("fuzz")

config.environment["PATH"] = os.pathsep.join(
    [
        f"{config.build_dir}/bin",
        f"{config.build_dir}/test/bin",
        config.llvm_tools_dir,
        os.environ["PATH"],
    ]
)
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"
config.substitutions += [
    ("%examples", f"{config.project_dir}/docs/examples"),
    ("%project", config.project_dir),
    ("%plugin", f"{config.build_dir}/lib/LayoutPlugin.so"),
    ("%python", config.python),
    ("%build", config.build_dir),
    ("%configure", f"{config.cmake} -G Ninja {config.compilers} -DMLIR_DIR={config.mlir_dir}"),
    ("%cmake", config.cmake),
    ("%mlir_include", config.mlir_include_dir),
    ("%extract", f"{config.python} {config.project_dir}/tools/extract_object.py"),
]

if shutil.which("ptxas"):
    config.available_features.add("ptxas")
if shutil.which("nvidia-smi") and not subprocess.call(
    ["nvidia-smi", "-L"], stdout=subprocess.DEVNULL
):
    config.available_features.add("gpu")
