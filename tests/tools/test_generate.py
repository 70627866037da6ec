import inspect

import pytest

from richness import estimators
from tools import array_functions, generate


def test_every_public_array_function_is_covered():
    covered = {each.function for each in array_functions.HAND_WRITTEN}
    for family in array_functions.FAMILIES:
        covered |= {getattr(family.package, record.name) for record in family.records}
    for package in (estimators, estimators.shared):
        for name in package.__all__:
            function = getattr(package, name)
            if inspect.isfunction(function):
                assert function in covered
                assert all(word in function.__doc__ for word in ("Parameters", "Returns", ">>>"))


def test_check_reports_a_stale_file_and_leaves_it(tmp_path, monkeypatch):
    pytest.importorskip("ruff")
    path = tmp_path / "made.py"
    path.write_text("a = 1\n")
    monkeypatch.setattr(generate, "GENERATORS", [lambda: {path: "a=2"}])
    assert generate.main(["--check"]) == 1
    assert path.read_text() == "a = 1\n"
    assert generate.main([]) == 0
    assert path.read_text() == "a = 2\n"
    assert generate.main(["--check"]) == 0
