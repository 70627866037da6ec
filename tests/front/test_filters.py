"""Filters, and the Python that is written for them."""

import pandas as pd
import pytest

from richness._front.filters import Filter
from richness._front.values import Vocabulary
from richness._tables.reading.fields import Fields
from tests.support import refused

YEARS = pd.MultiIndex.from_tuples([("ant", 2020), ("ant", 2021), ("bee", 2021)])
WIDE = pd.DataFrame(
    [[1, 2, 3], [4, 5, 6]],
    index=pd.Index(["forest", "marsh"], name="site"),
    columns=YEARS.set_names(["species", "year"]),
)
RECORDS = pd.DataFrame(
    {
        "date": ["31/12/2020", "15/01/2021", "20/02/2021"],
        "plot": [1.0, 2.0, None],
        "depth": ["10", "9", "100"],
    }
)


def filtered(table, *texts):
    """The rest of the table, once it is checked that the written Python leaves the same."""
    filters = [Filter.parse(text, Fields(table)) for text in texts]
    variables = {"table": table, "pd": pd}
    for each in filters:
        table = each.apply_to(table)
        exec(each.code(), variables)
    pd.testing.assert_frame_equal(variables["table"], table)
    return table


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("date<=2020", [0]),
        ("date>2021-01", [2]),
        ("date=2021", [1, 2]),
        ("date!=2021-01", [0, 2]),
        ("date>=15/01/2021", [1, 2]),
        ("PLOT==1,2", [0, 1]),
        ("plot=", [2]),
        ("plot!=", [0, 1]),
        ("depth>9", [0, 2]),
    ],
)
def test_the_rows_that_are_kept(text, rows):
    assert filtered(RECORDS, text).index.tolist() == rows


def test_levels_of_both_axes():
    assert filtered(WIDE, "year>2020", "site=marsh").to_numpy().tolist() == [[5, 6]]


def test_a_column_under_several_levels_goes_by_the_name_that_python_takes():
    table = WIDE.reset_index()
    assert Vocabulary(table).names("SITE") == "site"
    assert filtered(table, "site=marsh").index.tolist() == [1]


def test_a_column_is_found_again_after_others_were_dropped():
    table = WIDE.reset_index().iloc[:, [1, 0, 2, 3]]
    assert filtered(table, "year!=2020", "site=marsh").to_numpy().tolist() == [["marsh", 5, 6]]
    with refused("names 'site', which the table does not have"):
        filtered(table, "year=2021", "site=marsh")
