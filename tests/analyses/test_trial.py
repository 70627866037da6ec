"""A new analysis reaches Python, the command line and the page as the contributors' page says."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
USE = """
import pathlib
import pandas as pd
import richness
from richness._front.command import main
from richness._front.page import steps
from richness._front.page.tables import Source

table = pd.DataFrame({"species": ["ant", "bee", "fly"], "count": [6, 3, 1]})
table.to_csv("table.csv", index=False)
result = table.richness.dominance(top=2)
print(result["share"].item(), result.attrs["quantity"])
main("dominance table.csv --top 2 -o -".split())
given = {"view": ["dominance"], "top": ["2"]}
source = Source("file", "table.csv", "table.csv")
print(steps.render(steps.Request(source, "many", given, True, "key", pathlib.Path())).html)
"""


def test_the_manuals_trial_analysis(tmp_path):
    for name in ("src", "tools"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    manual = (ROOT / "docs/contributing.md").read_text("utf-8")
    [module] = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    analyses = tmp_path / "src/richness/_analyses"
    (analyses / "dominance.py").write_text(module, "utf-8")
    listed = (analyses / "__init__.py").read_text("utf-8")
    (analyses / "__init__.py").write_text(
        listed.replace('"hill",', '"hill", "dominance",'), "utf-8"
    )

    def python(code):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "src"), "PYTHONUTF8": "1"}
        done = subprocess.run(
            [sys.executable, "-c", code],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    # The same as `python -m tools.generate`, but for ruff, which the tests don't have.
    python(
        "from tools import accessors\n"
        "for path, text in accessors.files().items(): path.write_text(text, 'utf-8')"
    )
    output = python(USE)
    assert output.startswith('0.9 Dominance\n"share"\n0.9\n')  # (6 + 3)/10
    assert "The 2 commonest species make up 90% of the survey." in output
    assert "Commonest species" in output
    assert "Dominance was the share of the 2 commonest species." in output
