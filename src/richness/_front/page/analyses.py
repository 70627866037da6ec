"""From the values of the page's controls to a table, and to each tab's result."""

from __future__ import annotations

import io
from typing import Any

import pandas as pd

import richness
from richness._front import showing
from richness._front.page.controls import AUTO, MOST_BYTES, MOST_DRAWS
from richness._front.page.examples import EXAMPLES

_MOST_CHOICES = 60


def read(given: Any) -> pd.DataFrame:
    if given.source() == "example":
        return EXAMPLES[given.example()].table()
    if not (given.file() if given.source() == "upload" else given.pasted().strip()):
        raise Waiting(f"{given.source().capitalize()} a table to begin.")
    names = ("sep", "decimal", "encoding", "sheet", "first_row", "label")
    options = {name: given[name]() or None for name in names}
    options |= {"skip": given.skip(), "header": {"yes": True, "no": False}.get(given.header())}
    source = (
        given.file()[0]["datapath"] if given.source() == "upload" else io.StringIO(given.pasted())
    )
    return showing.read(source, max_bytes=MOST_BYTES, **options)


class Waiting(ValueError):
    """Nothing is wrong, but something has yet to be given."""


def choices(table: pd.DataFrame) -> dict[str, dict[str, str]]:
    """What the controls that name columns offer. A wide table's counts are no keys."""
    wide = table.columns.names[0] is not None
    columns = [
        name
        for name, dtype in table.dtypes.items()
        if isinstance(name, str)
        and name
        and not (wide and table.shape[1] > _MOST_CHOICES and dtype.kind in "if")
    ]
    keys = [*filter(None, table.index.names), *columns][:_MOST_CHOICES]
    named = {str(name): str(name) for name in keys}
    in_column = {name: f"The column {name}" for name in named}
    return {
        "species": AUTO | {"(index)": "The rows", "(columns)": "The columns"} | in_column,
        "count": AUTO | {"(none)": "None: a row is one individual"} | in_column,
        "sample": named,
        "by": {"sample": "sample"} | named,
    }


def layout(given: Any) -> dict[str, Any]:
    words = {"(index)": "index", "(columns)": "columns", "(none)": False, "": None}
    return {
        "species": words.get(given.species(), given.species()),
        "count": words.get(given["count"](), given["count"]()),
        "sample": list(given.sample() or ()) or None,
        "data": given.data() or None,
        "units": given.units(),
        "missing": "absent" if given.missing() else None,
    }


def keys(given: Any) -> list[str] | None:
    return list(given.by() or ()) or None


def _draws(given: Any) -> dict[str, Any]:
    if given.n_boot() is None or given.n_boot() > MOST_DRAWS:
        raise ValueError(f"Give a number of bootstrap draws, up to {MOST_DRAWS:,}.")
    return {"level": given.level(), "n_boot": given.n_boot()}


def _estimating(given: Any) -> dict[str, Any]:
    interval = "bootstrap" if given.bootstrap() else "analytic"
    return {"interval": interval, "fraction": given.fraction(), **_draws(given)}


def describe(table: Any, given: Any) -> str:
    accessor = table.richness(**layout(given))
    summary, kind = (
        accessor.summary(by=keys(given)),
        showing.kind_of_data(accessor, None, keys(given)),
    )

    def span(column: str) -> str:
        low, high = summary[column].min(), summary[column].max()
        return f"{low:,}" if low == high else f"{low:,} to {high:,}"

    what = "individuals" if kind.startswith("Abundance") else "samples"
    each = (
        "one assemblage, with" if len(summary) == 1 else f"{len(summary):,} assemblages, each with"
    )
    size = f"{span('observed')} species in {span('n')} {what}"
    return f"Read as {each} {size}. If that is wrong, correct it on the left."


def estimates(table: Any, given: Any) -> Any:
    methods = list(given.richness_methods() or ()) or None
    return table.richness(**layout(given)).estimate(methods, by=keys(given), **_estimating(given))


def shared(table: Any, given: Any) -> Any:
    chosen = keys(given) or []
    between = given.between() if given.between() in chosen else next(iter(chosen), None)
    options = {
        "between": between,
        "by": [key for key in chosen if key != between],
        "pairs": given.pairs(),
    }
    methods = list(given.shared_methods() or ()) or None
    return showing.shared(table.shared(**layout(given)), methods, **options, **_estimating(given))


def curves(table: Any, given: Any) -> Any:
    if not given.order():
        raise Waiting("Tick at least one kind of diversity.")
    return table.richness(**layout(given)).curve(
        by=keys(given), order=[*map(int, given.order())], **_draws(given)
    )


def misidentified(table: Any, given: Any) -> Any:
    if given.observers() == "one":
        test = {name: given[name]() for name in ("present", "found", "foreign")}
        if None in test.values():
            raise Waiting("Fill in the three numbers of the observer's test.")
        error = richness.Misidentification.from_checklist(**test)
    elif given.calibration().strip():
        records = richness.read_table(io.StringIO(given.calibration()), max_bytes=MOST_BYTES)
        error = richness.Misidentification.from_observers(records)
    elif given.rate() is None:
        raise Waiting("Give the error rate, or the observers' records of one plot.")
    else:
        error = richness.Misidentification(rate=given.rate(), observers="several")
    return table.richness(**layout(given)).misidentified(error, by=keys(given), **_draws(given))


TABS = {"richness": estimates, "shared": shared, "curve": curves, "misidentified": misidentified}
