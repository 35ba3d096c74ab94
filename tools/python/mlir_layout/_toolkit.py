"""The CUDA toolkit that NVIDIA's wheels make up."""

import os
import shutil
import sys


def find_packaged_toolkit() -> str | None:
    """Nothing if the user has chosen a toolkit, or has one on PATH."""
    if any(map(os.environ.get, ("CUDA_ROOT", "CUDA_HOME", "CUDA_PATH"))) or shutil.which("ptxas"):
        return None
    roots = (os.path.join(folder, "nvidia", "cu13") for folder in sys.path)
    return next((root for root in roots if os.path.isfile(f"{root}/bin/ptxas")), None)
