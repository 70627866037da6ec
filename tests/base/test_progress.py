import sys

import pytest

import richness

RECORDS = richness.datasets.simulated_survey()
CALLS = {
    "Bootstrap": lambda: RECORDS.richness.ace(by="site", interval="bootstrap"),
    "Pairs": lambda: RECORDS.shared.chao1(between="site"),
    "Groups": lambda: RECORDS.shared.common(between="site"),
}


@pytest.mark.parametrize("label", CALLS)
def test_a_bar_shows_only_when_asked_and_slow(label, capsys):
    plain = CALLS[label]()
    with richness.progress(delay=3_600):
        CALLS[label]()
    assert capsys.readouterr().err == ""
    with richness.progress(delay=0):
        assert CALLS[label]().equals(plain)
    assert label in capsys.readouterr().err


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    with pytest.raises(ModuleNotFoundError, match=r"richness\[progress\]"), richness.progress():
        pass
