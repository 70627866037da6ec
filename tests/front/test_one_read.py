"""A command, and a request of the page, read and add up the table once."""

from unittest import mock

import pytest
from matplotlib import pyplot

import richness
from richness._analyses import ANALYSES
from richness._front.command import main
from richness._front.page import steps
from richness._front.page.questions import QUESTIONS
from richness._front.page.tables import Source
from richness._tables import read

VIEWS = [(step, view) for step, question in QUESTIONS.items() for view in question.views]


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Gives how often a frame was turned into a table, and how often that was added up."""
    monkeypatch.chdir(tmp_path)
    records = richness.datasets.simulated_survey()
    records.assign(habitat=records["site"].replace("forest", "meadow")).to_csv(
        "survey.csv", index=False
    )
    with (
        mock.patch.object(read.frames, "read_frame", wraps=read.frames.read_frame) as tables,
        mock.patch.object(read, "pool", wraps=read.pool) as pools,
    ):
        yield lambda: (tables.call_count, pools.call_count)
    pyplot.close("all")


@pytest.mark.parametrize("name", ["explain", *ANALYSES])
def test_a_command(calls, name):
    example = ANALYSES[name].example if name in ANALYSES else "--by site"
    assert main([name, "survey.csv", *example.split()]) == 0
    assert calls() == (1, 1)


@pytest.mark.parametrize(("step", "view"), [("table", ""), ("richer", ""), ("shared", ""), *VIEWS])
def test_a_request(calls, tmp_path, step, view):
    given = {"by": ["year"], "sample": ["plot"], "where": ["site=forest"], "view": [view]}
    given |= {"present": ["40"], "found": ["35"], "foreign": ["1"], "rate": ["0.01"]}
    source = Source("file", "survey.csv", str(tmp_path / "survey.csv"))
    html = steps.render(steps.Request(source, step, given, True, "key", tmp_path)).html
    assert 'class="sentence"' in html
    assert calls() == (1, 1)
