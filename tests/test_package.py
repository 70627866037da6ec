import subprocess
import sys

import pandas as pd
import pandera.errors
import pytest

import richness
from tests.support import refused, wide_table


def test_slow_libraries_load_only_when_used():
    slow = "{'pandera', 'scipy.stats', 'scipy.special', 'scipy.sparse', 'dask.dataframe'}"
    code = f"import sys, richness; print({slow} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "set()"


@pytest.mark.parametrize(
    ("schema", "bad", "check"),
    [
        (richness.schemas.abundance, 0.5, "whole"),
        (richness.schemas.abundance, "3a", "numbers"),
        (richness.schemas.incidence, -0.5, "not_negative"),
        (richness.schemas.incidence, None, "no_blanks"),
        (richness.schemas.incidence_frequency(2), 3, "within_units"),
        (richness.schemas.labels, " ", "labelled"),
    ],
)
def test_schemas_take_whole_tables(schema, bad, check):
    pd.testing.assert_frame_equal(schema.validate(wide_table()), wide_table())
    with pytest.raises(pandera.errors.SchemaError) as caught:
        schema.validate(wide_table().assign(p5=[1, 1, bad, 1, 1]))
    assert caught.value.check.name == check


def test_from_frequency_counts():
    counts = richness.from_frequency_counts(pd.Series({2: 1, 1: 3, 7: 0, 5: 1}))
    assert sorted(counts) == [1, 1, 1, 2, 5]
    for tally in ({1: -2}, {1.5: 2}, {"f1": 2}, {1: None}):
        with refused("whole numbers"):
            richness.from_frequency_counts(tally)
    with pytest.raises(TypeError, match="map each count"):
        richness.from_frequency_counts([25, 6])
