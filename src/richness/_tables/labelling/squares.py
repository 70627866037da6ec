"""Arrange one measure of pairs as a square table, like a distance matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from richness._base import memory
from richness._base.problems import listing, warn
from richness._tables.labelling.rows import flatten, varying

_OPPOSITE_MEASURE = {"f12": "f21", "f21": "f12", "lost": "gained", "gained": "lost"}
_OPPOSITE_LIMIT = {"lower": "upper", "upper": "lower"}
_VALUE_COLUMNS = ("observed", "estimate", "ratio", "lower", "upper")


def square(
    result: pd.DataFrame | pd.Series[Any] | xr.Dataset | xr.DataArray,
    column: str = "estimate",
    *,
    diagonal: float | None = None,
    **labels: Any,
) -> pd.DataFrame:
    """One measure of all pairs as a square table, for clustering or ordination.

    Parameters
    ----------
    result
        What a method of ``.shared``, `compare` or `contrasts` gave. Or one column of it.
    column
        The figure to take.
    diagonal
        By default 1 for a similarity, a ratio or `beta`, and otherwise 0, as for a distance.
    labels
        Which part of the result to take, such as ``order=1, measure="sorensen"``.

    Returns
    -------
    DataFrame
        With `a` in the rows and `b` in the columns, and NaN for pairs that the result lacks. A
        ratio, and a `measure` of change that is named here, are turned round below the diagonal.
        All else is mirrored.

    Examples
    --------
    >>> import richness
    >>> sites = richness.datasets.simulated_survey().query("year == 2023").shared(sample="plot")
    >>> beta = sites.beta("site", "all", weights="equal")
    >>> richness.square(beta, order=1, measure="sorensen").round(2)
            forest  marsh  meadow
    forest    0.00   0.82    0.60
    marsh     0.82   0.00    0.17
    meadow    0.60   0.17    0.00

    """
    if isinstance(result, pd.Series | xr.DataArray) and result.name == "ratio":
        column = "ratio"
    if "estimator" in labels:
        labels["method"] = labels.pop("estimator")
    if isinstance(result, pd.Series):
        result = result.to_frame(column)
    elif isinstance(result, xr.DataArray):
        result = result.to_dataset(name=column)
    whole, keys = flatten(result, ["a", "b"], "a method for pairs")
    if column == "estimate" and column not in whole and "ratio" in whole:
        column = "ratio"
    if column not in whole:
        raise ValueError(f"The result has no column {column!r}, but {listing(whole.columns, 20)}.")
    frame = _selected(whole, labels)
    if others := varying(frame, [key for key in keys if key not in ("a", "b")]):
        name, first = others[0], frame[others[0]].tolist()[0]
        raise ValueError(
            f"A square shows one {name}. Give square() {name}={first!r}, or select it first, as in "
            f".xs({first!r}, level={name!r}, drop_level=False) or .sel({{{name!r}: {first!r}}})."
        )
    if frame.duplicated(["a", "b"]).any():
        raise ValueError("Some pairs come more than once. Give each assemblage a label of its own.")
    sides = frame[["a", "b"]].to_numpy(object).ravel()
    codes, names = pd.factorize(sides, use_na_sentinel=False)
    memory.require(8 * len(names) ** 2, f"A square of {len(names):,} assemblages", "Use fewer.")
    a, b = codes.reshape(-1, 2).T
    cells = np.full((len(names), len(names)), np.nan)
    cells[b, a] = _reversed_pairs(whole, frame, column, labels)
    cells[a, b] = frame[column]
    if diagonal is None:
        diagonal = 1.0 if _is_one_for_equals(frame, column) else 0.0
    np.fill_diagonal(cells, diagonal)
    index = pd.Index(list(names), tupleize_cols=False)
    return pd.DataFrame(cells, index, index)


def _selected(frame: pd.DataFrame, labels: dict[str, Any]) -> pd.DataFrame:
    for name, label in labels.items():
        if name not in frame:
            raise ValueError(f"The result has no {name!r} to select by.")
        if isinstance(label, list):
            raise ValueError(f"A square shows one {name}, not {label}.")
        chosen = frame[name] == label
        if isinstance(label, float) and frame[name].dtype.kind == "f":
            chosen = (frame[name] - label).abs() < 1e-9
        if not chosen.any():
            raise ValueError(
                f"The result has no {name} {label!r}, but {listing(frame[name].unique(), 12)}."
            )
        frame = frame[chosen]
    return frame


def _measure(frame: pd.DataFrame) -> str:
    return str(frame["measure"].iloc[0]) if "measure" in frame else ""


def _reversed_pairs(
    whole: pd.DataFrame, frame: pd.DataFrame, column: str, labels: dict[str, Any]
) -> Any:
    """The figure of each pair (b, a), where `frame` has the chosen rows of the `whole` result."""
    measure, is_ratio = _measure(frame), "ratio" in frame
    is_change = "observed" in frame and not {"coverage", "n_a"} & set(frame)
    if is_change and not measure and not frame["observed"].dropna().between(0, 1).all():
        warn(
            "The measure was selected away, so each figure was mirrored. That is wrong for lost, "
            'gained and net: give the whole result, with measure="lost" or the like.'
        )
    if measure in _OPPOSITE_MEASURE:
        if _OPPOSITE_MEASURE[measure] not in set(whole["measure"]):
            return np.nan
        return _selected(whole, labels | {"measure": _OPPOSITE_MEASURE[measure]})[column]
    if column in _VALUE_COLUMNS and (is_ratio or measure == "net"):
        values = frame.get(_OPPOSITE_LIMIT.get(column, column), np.nan)
        return 1 / values if is_ratio else -values
    if column.endswith("_a"):
        return frame.get(column.removesuffix("_a") + "_b", np.nan)
    if column.endswith("_b"):
        return frame.get(column.removesuffix("_b") + "_a", np.nan)
    return frame.get(_OPPOSITE_MEASURE.get(column, column), np.nan)


def _is_one_for_equals(frame: pd.DataFrame, column: str) -> bool:
    """Whether the figure is 1, and not 0, for an assemblage paired with itself."""
    if "ratio" in frame:
        return column in (*_VALUE_COLUMNS, "p", "p_adjusted")
    return column in _VALUE_COLUMNS and (is_similarity(frame) or _measure(frame) == "beta")


def is_similarity(frame: pd.DataFrame) -> bool:
    """Whether a result of pairs holds similarities. Numbers of shared species are integers."""
    return "n_a" in frame and "observed" in frame and frame["observed"].dtype.kind == "f"
