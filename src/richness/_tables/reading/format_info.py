"""What a file's format says about its table. It travels in `attrs`, from the reader to the reading.

Each fact names its columns, and holds only while the table has them, so none goes stale in a chain.
What the user declares comes first.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import pandas as pd

from richness._base.messages import say
from richness._base.problems import Remark, TableError, refusal, warn
from richness._tables.reading.layout import EACH_SAMPLE, Request, is_list, is_word

_KEY = "richness"


@dataclass(frozen=True)
class FormatInfo:
    """Only text, since Parquet saves `attrs` as JSON."""

    format: str = ""
    """Its name, and how it is taken."""
    left_out: dict[str, str] = field(default_factory=dict)
    species: str | None = None
    accepted: str | None = None
    """The column of species for ``taxa="species"``."""
    count: str | bool | None = None
    sample: str | None = None
    choice: str = ""
    """A doubt about the species, unless the user names them."""
    uncounted: str | None = None
    """A column that marks the records that are only presences."""
    flags: dict[str, str] = field(default_factory=dict)
    """Columns that mark records in doubt, and why."""
    apart: str | None = None
    """The key of assemblages that must not be pooled unasked."""
    unmatched: bool = False
    """Whether their species have no names, and so can't be pooled or shared at all."""
    may_start_with_units: bool = False

    def remarks(self) -> list[Remark]:
        return [Remark("", tuple(self.left_out.items()))] if self.left_out else []


def attach(table: pd.DataFrame, **facts: Any) -> pd.DataFrame:
    stated = asdict(replace(from_attrs(table), **facts)).items()
    if kept := {name: value for name, value in stated if value != getattr(FormatInfo(), name)}:
        table.attrs[_KEY] = kept
    return table


def from_attrs(table: object) -> FormatInfo:
    stated = table.attrs.get(_KEY) if isinstance(table, pd.DataFrame | pd.Series) else None
    known = stated.keys() & FormatInfo.__dataclass_fields__ if isinstance(stated, dict) else ()
    return FormatInfo(**{name: stated[name] for name in known})  # type: ignore[index]


def apply_to_request(frame: pd.DataFrame, request: Request, grouped: Sequence[Hashable]) -> Request:
    """The request, with what the user left open filled in. Also names the format's doubts."""
    if _KEY not in frame.attrs or request.in_parts or is_list(request.layout.species):
        return request
    facts, layout = from_attrs(frame), request.layout

    def has(name: object) -> bool:
        return isinstance(name, str) and name in frame.columns

    if layout.species is None and has(facts.species):
        is_accepted = layout.taxa == "species" and has(facts.accepted)
        layout = replace(layout, species=facts.accepted if is_accepted else facts.species)
        if facts.choice and not is_accepted:
            warn(say("{} Confirm that with {species}.", facts.choice, species=facts.species))
    if layout.count is None and (facts.count is False or has(facts.count)):
        layout = replace(layout, count=facts.count)
    if layout.sample is None and has(facts.sample):
        layout = replace(layout, sample=facts.sample)
    flags = dict(facts.flags)
    if facts.uncounted and request.kind != "incidence" and is_word(layout.count, str(facts.count)):
        flags[facts.uncounted] = (
            "have no number of individuals, and were counted as 1 each. That makes false "
            "singletons, so prefer incidence methods"
        )
    for name, why in flags.items():
        if has(name) and (marked := int(frame[name].eq(True).sum())):
            warn(f"{marked:,} of the records {why}. The column {name!r} marks them.")
    _doubt_units(facts, request)
    return _kept_apart(frame, facts, replace(request, layout=layout), grouped)


def _doubt_units(facts: FormatInfo, request: Request) -> None:
    if not facts.may_start_with_units or request.layout.units is not None:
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


def _kept_apart(
    frame: pd.DataFrame, facts: FormatInfo, request: Request, grouped: Sequence[Hashable]
) -> Request:
    is_columns = facts.apart == EACH_SAMPLE
    if not (frame.shape[1] > 1 if is_columns else facts.apart and facts.apart in frame.columns):
        return request
    compared = [facts.apart] if request.between == [] and is_columns else request.between or ()
    if facts.unmatched and any(is_word(key, str(facts.apart)) for key in compared):
        raise TableError("The file does not name its species, so it can't tell which are shared.")
    keys = [*request.by, *compared, *grouped]
    if any(is_word(key, str(facts.apart)) for key in keys):
        return request
    if facts.unmatched or not (request.by or grouped):
        return replace(request, by=[facts.apart, *request.by])
    return request
