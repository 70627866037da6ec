"""Where other people's surveys are. tests/data/README.md lists them."""

import os
from pathlib import Path

REAL = Path(os.environ.get("RICHNESS_REAL_DATA", Path(__file__).parents[2] / "shared" / "real"))
