"""What a file's format says about its table, which `read_table` passes to the accessors in `attrs`.

Each entry names its columns, and applies only while the table has them, so that it can't go stale
in a chain of pandas calls. What the user declares takes precedence.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import pandas as pd

from richness._base.messages import say
from richness._base.problems import Remark, TableError, refusal, warn
from richness._tables.reading.layout import EACH_SAMPLE, Layout, Request, is_list, is_word

_ATTRS_KEY = "richness"


@dataclass(frozen=True)
class FormatInfo:
    """It holds only JSON values, since Parquet saves `attrs` as JSON, under these names."""

    format: str = ""
    """The format's name, and how it is read."""
    left_out: dict[str, str] = field(default_factory=dict)
    """What `read_table` left out, and why."""
    species: str | None = None
    """The column of species."""
    accepted: str | None = None
    """The column of species for ``taxa="species"``."""
    count: str | bool | None = None
    """The column of counts, or False if each row is one individual."""
    sample: str | None = None
    """The column that identifies a sample."""
    choice: str = ""
    """A warning about the choice of `species`, which is given unless the user names them."""
    uncounted: str | None = None
    """A column that marks the records that are only presences."""
    flags: dict[str, str] = field(default_factory=dict)
    """Columns that mark doubtful records, each with words that follow "12 of the records"."""
    apart: str | None = None
    """The key of assemblages that are not pooled unless the user groups by something else."""
    unmatched: bool = False
    """Whether their species have no names, and so can't be pooled or shared at all."""
    may_start_with_units: bool = False
    """Whether the first row could be the number of samples, though it was read as a species."""

    def remarks(self) -> list[Remark]:
        return [Remark("", tuple(self.left_out.items()))] if self.left_out else []


def attach(table: pd.DataFrame, **entries: Any) -> pd.DataFrame:
    """Update the table's `FormatInfo` in place, and return the table. Defaults are not stored."""
    info = asdict(replace(from_attrs(table), **entries))
    defaults = asdict(FormatInfo())
    if stored := {name: value for name, value in info.items() if value != defaults[name]}:
        table.attrs[_ATTRS_KEY] = stored
    return table


def from_attrs(table: object) -> FormatInfo:
    """The `FormatInfo` of a pandas object, or an empty one if there is none."""
    stored = table.attrs.get(_ATTRS_KEY) if isinstance(table, pd.DataFrame | pd.Series) else None
    if not isinstance(stored, dict):
        return FormatInfo()
    known = FormatInfo.__dataclass_fields__
    return FormatInfo(**{name: value for name, value in stored.items() if name in known})


def apply_to_request(frame: pd.DataFrame, request: Request, grouped: Sequence[Hashable]) -> Request:
    """Fill in what the user left open from the format, and give the format's warnings.

    `grouped` names the keys of the GroupBy that the frame comes from, if any.
    """
    if _ATTRS_KEY not in frame.attrs or request.in_parts or is_list(request.layout.species):
        return request
    info = from_attrs(frame)
    request = replace(request, layout=_complete_layout(frame, info, request.layout))
    _warn_of_flagged_records(frame, info, request)
    _check_possible_units(info, request)
    return _keep_assemblages_apart(frame, info, request, grouped)


def _has_column(frame: pd.DataFrame, name: object) -> bool:
    return isinstance(name, str) and name in frame.columns


def _complete_layout(frame: pd.DataFrame, info: FormatInfo, layout: Layout) -> Layout:
    if layout.species is None and _has_column(frame, info.species):
        if layout.taxa == "species" and _has_column(frame, info.accepted):
            layout = replace(layout, species=info.accepted)
        else:
            layout = replace(layout, species=info.species)
            if info.choice:
                warn(say("{} Confirm that with {species}.", info.choice, species=info.species))
    if layout.count is None and (info.count is False or _has_column(frame, info.count)):
        layout = replace(layout, count=info.count)
    if layout.sample is None and _has_column(frame, info.sample):
        layout = replace(layout, sample=info.sample)
    return layout


def _warn_of_flagged_records(frame: pd.DataFrame, info: FormatInfo, request: Request) -> None:
    flags = dict(info.flags)
    uses_counts = request.kind != "incidence" and is_word(request.layout.count, str(info.count))
    if info.uncounted and uses_counts:
        flags[info.uncounted] = (
            "have no number of individuals, and were counted as 1 each. That makes false "
            "singletons, so prefer incidence methods"
        )
    for name, problem in flags.items():
        if _has_column(frame, name) and (n_flagged := int(frame[name].eq(True).sum())):
            warn(f"{n_flagged:,} of the records {problem}. The column {name!r} marks them.")


def _check_possible_units(info: FormatInfo, request: Request) -> None:
    """Raise or warn if the first row could be the number of samples, and nothing settles that."""
    if not info.may_start_with_units or request.layout.units is not None:
        return
    if request.kind == "incidence":
        raise refusal(
            "Incidence methods need the number of samples. If it comes first in the file, read "
            "that with {first_row:units}. If not, give it as {units}."
        )
    if request.kind is None:
        warn(
            say(
                "The numbers were read as abundances: confirm that with {data:abundance}. If the "
                "first is the number of samples, read the file with {first_row:units}."
            )
        )


def _keep_assemblages_apart(
    frame: pd.DataFrame, info: FormatInfo, request: Request, grouped: Sequence[Hashable]
) -> Request:
    """Add the file's own key of assemblages to `by`, where pooling them would be wrong."""
    key = info.apart
    are_columns = key == EACH_SAMPLE
    has_assemblages = frame.shape[1] > 1 if are_columns else _has_column(frame, key)
    if not key or not has_assemblages:
        return request
    compares_columns = are_columns and request.between == []
    is_compared = compares_columns or any(is_word(each, key) for each in request.between or ())
    if is_compared and info.unmatched:
        raise TableError("The file does not name its species, so it can't tell which are shared.")
    if is_compared or any(is_word(each, key) for each in (*request.by, *grouped)):
        return request
    if info.unmatched or not (request.by or grouped):
        return replace(request, by=[key, *request.by])
    return request
