import subprocess

import lit.formats
import lit.Test


class Tests(lit.formats.ShTest):
    """Shell tests, and each GoogleTest case as a test of its own under unit/."""

    def getTestsInDirectory(self, suite, path, lit_config, local_config):
        if path != ("unit",):
            yield from super().getTestsInDirectory(suite, path, lit_config, local_config)
            return
        for program in ["AlgebraTests", "PtxTests"] + (
            [] if local_config.is_sanitized else ["DialectTests"]
        ):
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
