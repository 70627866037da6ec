"""Options that are labelled by sample, under another name than the table's."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import richness.dask  # noqa: F401
from tests.support import refused, warns

COUNTS = pd.DataFrame(
    [[1, 1, 1, 2, 4], [1, 1, 2, 2, 3], [1, 2, 5, 1, 1]],
    index=pd.Index(["x", "y", "z"], name="sample"),
    columns=pd.Index(list("abcde"), name="species"),
)
UNITS = pd.Series({"z": 30, "x": 10, "y": 20})
FRACTIONS = pd.Series({"z": 0.5, "x": 0.1, "y": 1.0})
RECORDS = COUNTS.stack().rename("count")
CONTAINERS = {
    "wide": COUNTS,
    "turned": COUNTS.T,
    "long": RECORDS.reset_index(),
    "xarray": RECORDS.to_xarray(),
    "chunks": RECORDS.to_xarray().chunk(2),
    "partitions": dd.from_pandas(RECORDS.reset_index(), npartitions=2),
}


def column(result, name):
    return np.asarray((result.compute() if hasattr(type(result), "compute") else result)[name])


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("name", ["sample-id", "library"])
def test_units_and_fractions_of_samples_are_matched_by_label(container, name):
    table = CONTAINERS[container].richness
    frequencies = table(units=UNITS.rename_axis(name), data="incidence_frequency")
    assert column(frequencies.chao2(by="sample"), "n").tolist() == [10, 20, 30]
    found = table.chao1_wor(by="sample", fraction=FRACTIONS.rename_axis(name))
    alone = [COUNTS.loc[each].richness.chao1_wor(fraction=FRACTIONS[each]) for each in "xyz"]
    np.testing.assert_allclose(column(found, "estimate"), pd.concat(alone)["estimate"])


def test_the_fractions_of_pairs_of_samples():
    pd.testing.assert_frame_equal(
        COUNTS.shared.turnover(fraction=FRACTIONS.rename_axis("sample-id")),
        COUNTS.shared.turnover(fraction=FRACTIONS.rename_axis("sample")),
    )


def test_a_match_of_two_names_that_are_no_words_for_a_sample_is_reported():
    with warns("'pond' of fraction=? were matched to 'site'"):
        COUNTS.rename_axis("site").richness.chao1_wor(
            by="sample", fraction=FRACTIONS.rename_axis("pond")
        )


def test_labels_are_not_matched_by_chance():
    numbered, fractions = COUNTS.set_axis(pd.Index([1, 2, 3], name="sample")), FRACTIONS.to_numpy()
    with refused("labelled by 'site', but the assemblages by 'sample'"):
        numbered.richness.chao1_wor(
            by="sample", fraction=pd.Series(fractions, pd.Index([1, 2, 3], name="site"))
        )
    with refused("labelled by 'pond', but the assemblages by 'site'"):
        COUNTS.rename_axis("site").richness.chao1_wor(
            by="site", fraction=FRACTIONS.rename_axis("pond")
        )
    with refused("fraction has no value for 'y'"):
        COUNTS.richness.chao1_wor(by="sample", fraction=FRACTIONS[:2].rename_axis("sample-id"))
