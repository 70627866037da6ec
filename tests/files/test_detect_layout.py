"""`read_table` takes the layout from the accessors' detector, and asks it once for each table."""

import pytest

from richness._tables.reading import detection
from richness._tables.reading.detection import Detector
from tests.files.samples import read

RECORDS = "site,species,count\na,ant,3\na,bee,1\nb,ant,2\n"
SPECIES_COLUMN = "species,a,b\nant,3,0\nbee,1,2\nfly,0,1\n"
SITE_COLUMN = "site,ant,bee,fly\na,3,1,0\nb,0,2,1\n"
NO_EVIDENCE = ",a,b\nant,3,0\nbee,1,2\nfly,0,1\n"


def record_calls(monkeypatch, owner, name):
    """A list that gets the first argument of each call."""
    calls, original = [], getattr(owner, name)

    def recording(first, *others):
        calls.append(first)
        return original(first, *others)

    monkeypatch.setattr(owner, name, recording)
    return calls


@pytest.mark.parametrize(
    ("text", "n_plans"),
    [
        pytest.param(RECORDS, 1, id="records"),
        pytest.param(SITE_COLUMN, 1, id="a column of sites"),
        pytest.param(NO_EVIDENCE, 1, id="no evidence"),
        pytest.param(SPECIES_COLUMN, 2, id="before and after the species become the index"),
    ],
)
def test_no_table_is_examined_twice(text, n_plans, monkeypatch):
    planned = record_calls(monkeypatch, Detector, "plan")
    classified = record_calls(monkeypatch, detection, "classify_columns")
    read(text)
    assert len(planned) == n_plans
    for fields in ([detector.fields for detector in planned], classified):
        assert len({id(each.frame) for each in fields}) == len(fields)


@pytest.mark.parametrize("text", [SITE_COLUMN, NO_EVIDENCE])
@pytest.mark.parametrize("side", ["index", "columns"])
def test_the_detector_alone_says_where_the_species_are(text, side, monkeypatch):
    monkeypatch.setattr(Detector, "side_of_species", lambda self: side)
    assert getattr(read(text), side).name == "species"


def test_the_detector_alone_says_what_may_be_records(monkeypatch):
    assert read(SITE_COLUMN).index.name == "site"
    monkeypatch.setattr(Detector, "may_be_long", lambda self: True)
    table = read(SITE_COLUMN)
    assert (table.index.name, table.columns.name, table.columns[0]) == (None, None, "site")
