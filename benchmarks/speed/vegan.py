"""Run R's vegan on an array, and take R's own timing of the call."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

SCRIPT = """
suppressMessages(library(vegan))
x <- matrix(readBin("cells", "integer", {size}), {rows}, byrow = TRUE)
seconds <- system.time(result <- suppressWarnings({call}))[["elapsed"]]
writeBin(c(seconds, as.numeric(result)), "result")
"""


def run(call: str, cells: np.ndarray) -> tuple[float, np.ndarray]:
    """The seconds that `call` takes on the matrix `x`, and its result by columns."""
    with TemporaryDirectory() as folder:
        cells.astype(np.int32).tofile(Path(folder, "cells"))
        script = SCRIPT.format(size=cells.size, rows=len(cells), call=call)
        subprocess.run(["Rscript", "-"], input=script, text=True, cwd=folder, check=True)
        result = np.fromfile(Path(folder, "result"))
    return result[0], result[1:]
