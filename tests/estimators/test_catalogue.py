import pickle

import pandas as pd
import pytest

from richness import estimators
from richness._front.command import main
from richness.estimators._catalogue import RICHNESS, SHARED, SIMILARITY
from richness.estimators._sources import SOURCES


@pytest.mark.parametrize(
    ("records", "accessor", "module"),
    [
        (RICHNESS, pd.DataFrame.richness, estimators),
        (SHARED, pd.DataFrame.shared, estimators.shared),
    ],
)
def test_each_record_has_its_method_and_function(records, accessor, module):
    for name, record in records.items():
        assert getattr(accessor, name).__name__ == getattr(module, name).__name__ == name
        assert name in module.__all__
        assert all([record.title, record.advice, record.source, record.takes])


@pytest.mark.parametrize(
    ("command", "records"), [("estimate", RICHNESS), ("shared", SHARED | SIMILARITY)]
)
def test_help_lists_the_records(command, records, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    text = " ".join(capsys.readouterr().out.split())
    assert all(f"{name} {record.title}" in text for name, record in records.items())


def test_a_note_pickled_by_the_first_release_loads():
    saved = b"crichness.estimators._notes\nNote\n(I1\ntR."
    assert pickle.loads(saved) is estimators.Note(1)


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("_curves.shares", "Completeness"),
        ("_curves.shares", "Evenness"),
        ("_richness.settling", "Settling"),
    ],
)
def test_a_result_class_is_found_where_an_earlier_release_pickled_it(module, name):
    saved = f"crichness.estimators.{module}\n{name}\n.".encode()
    assert pickle.loads(saved) is getattr(estimators, name)


def test_references_are_in_the_bibliography():
    for method in [*RICHNESS.values(), *SHARED.values(), *SIMILARITY.values()]:
        assert set(method.references) <= set(SOURCES)


def test_the_lower_bounds_are_chaos_estimators():
    for name, method in [*RICHNESS.items(), *SHARED.items()]:
        assert method.is_lower_bound == name.startswith(("chao", "ichao"))
    assert not any(index.is_lower_bound for index in SIMILARITY.values())


@pytest.mark.parametrize(
    ("method", "citation"),
    [
        (RICHNESS["chao1"], "Chao 1984"),
        (RICHNESS["beta_binomial"], "Chiu 2023; an unpublished thesis"),
        (RICHNESS["homogeneous_mle"], "as in SpadeR"),
        (SHARED["calibrated"], "the package's own method, which has not been peer-reviewed"),
        (SIMILARITY["jaccard"], "from Chao's estimates of richness and of shared species"),
    ],
)
def test_a_citation_fits_into_a_sentence(method, citation):
    assert method.citation == citation
