"""`richness.of` and `shared_of`, and what type checkers and editors see of them."""

import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import dask.dataframe as dd
import jedi
import pandas as pd
import pytest

import richness
from richness import estimators

RECORDS = richness.datasets.simulated_survey()
SOURCE = Path(richness.__file__).parents[1]
SCRIPT = """\
from typing import assert_type

import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

import richness
from richness import estimators


def study(table: pd.DataFrame, cube: xr.DataArray, counts: list[int]) -> None:
    assert_type(richness.of(table, sample="plot").chao2(by="site", level=0.9), pd.DataFrame)
    assert_type(richness.of(table.groupby("site")).hill(order=[0, 1]), pd.DataFrame)
    assert_type(richness.of(table["count"]).estimate(["ace", "chao1"]), pd.DataFrame)
    assert_type(richness.of(cube, missing="absent").curve(by=["site"]), xr.Dataset)
    assert_type(richness.shared_of(cube).turnover(pairs="consecutive"), xr.Dataset)
    assert_type(richness.shared_of(table).explain(), richness.Reading)
    assert_type(estimators.chao1(counts, level=0.9), estimators.Estimate)
    richness.plot.curve(richness.of(richness.read_table("survey.csv")).curve())
    assert_type(richness.plot.estimates(table, over="year"), Axes)
    richness.plot.estimates(table, ovre="year")  # Wrong.
    richness.plot.curve(table, "sizes")  # Wrong.
    richness.of(table).chao1(levle=0.9)  # Wrong.
    richness.of(table).chao3()  # Wrong.
    richness.of(table).hill(interval="exact")  # Wrong.
    richness.of(table).chao1_wor()  # Wrong.
    richness.of(table, sampel="plot")  # Wrong.
    richness.shared_of(table).beta(oder=1)  # Wrong.
    richness.read_tabel("survey.csv")  # Wrong.
    estimators.chao1(counts, levle=3)  # Wrong.
    estimators.shared.chao2(counts, counts)  # Wrong.
"""
WRONG = {i for i, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# Wrong.")}


def check(folder, *command):
    (folder / "study.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "-m", *command, "study.py"], cwd=folder, capture_output=True, text=True
    )
    return done.stdout or done.stderr


def test_mypy_finds_the_mistakes_and_nothing_else(tmp_path):
    (tmp_path / "mypy.ini").write_text(f"[mypy]\nmypy_path = {SOURCE}\nfollow_imports = silent\n")
    output = check(tmp_path, "mypy", "--strict")
    assert set(map(int, re.findall(r"^study.py:(\d+): error", output, re.M))) == WRONG, output


@pytest.mark.skipif(not shutil.which("node"), reason="Pyright needs Node.js.")
def test_pyright_finds_the_mistakes_and_nothing_else(tmp_path):
    (tmp_path / "pyrightconfig.json").write_text(json.dumps({"extraPaths": [str(SOURCE)]}))
    output = check(tmp_path, "pyright", "--outputjson", "--pythonpath", sys.executable)
    found = json.loads(output)["generalDiagnostics"]
    errors = {each["range"]["start"]["line"] + 1 for each in found if each["severity"] == "error"}
    assert errors == WRONG, output


@pytest.mark.parametrize(
    ("expression", "owner"),
    [
        ("richness.of(table)", RECORDS.richness),
        ("richness.shared_of(table)", RECORDS.shared),
        ("richness.estimators", estimators),
        ("richness.estimators.shared", estimators.shared),
        ("richness.plot", richness.plot),
    ],
)
def test_jedi_sees_every_signature_and_docstring(expression, owner):
    project = jedi.Project(SOURCE, added_sys_path=[str(SOURCE)])
    script = jedi.Script(
        f"import richness\n{expression}.",
        project=project,
        environment=jedi.InterpreterEnvironment(),
    )
    offered = {each.name: each for each in script.complete()}
    public = [name for name in getattr(owner, "__all__", dir(owner)) if not name.startswith("_")]
    functions = {name: each for name in public if inspect.isroutine(each := getattr(owner, name))}
    assert len(functions) > 15 or [*functions] == richness.plot.__all__
    for name, function in functions.items():
        [signature] = offered[name].get_signatures()
        assert [each.name for each in signature.params] == [*inspect.signature(function).parameters]
        assert offered[name].docstring(raw=True) == inspect.getdoc(function)


def test_they_are_the_accessors():
    expected = RECORDS.richness(sample="plot").chao2(by="site")
    for table in (RECORDS, RECORDS.assign(richness="high")):
        pd.testing.assert_frame_equal(richness.of(table, sample="plot").chao2(by="site"), expected)
    lazy = dd.from_pandas(RECORDS, 2).groupby("site")
    found = richness.of(lazy, sample="plot").chao2().compute()
    pd.testing.assert_series_equal(found["estimate"], expected["estimate"], check_index_type=False)
    pd.testing.assert_frame_equal(
        richness.shared_of(RECORDS).chao1(between="site"), RECORDS.shared.chao1(between="site")
    )


@pytest.mark.parametrize("table", [[1, 2, 3], "survey.csv", dd.from_pandas(RECORDS["count"], 2)])
def test_what_is_no_table_is_refused(table):
    with pytest.raises(TypeError, match="The table must be"):
        richness.of(table)


def test_a_series_shares_nothing():
    with pytest.raises(TypeError, match="one assemblage"):
        richness.shared_of(RECORDS["count"])
