"""Take a table's column or level as numbers or dates, and write the Python that does the same."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from richness._base.messages import Option, say
from richness._base.problems import TableError, listing, refusal, show, warn
from richness._front.names import Matcher
from richness._tables import dates
from richness._tables.reading import names
from richness._tables.reading.fields import Field, Fields

_LABELS_TRIED_AS_DATES = 200


@dataclass(frozen=True)
class TypedField:
    """A column or level of a table, with the type that its labels are converted to."""

    fields: Fields
    """All the fields of that table."""
    field: Field
    kind: Literal["label", "number", "date"] = "label"
    date_format: str | None = None
    """The format of dates that are written as text."""

    @classmethod
    def named(cls, text: str, fields: Fields, option: str) -> TypedField:
        """The field that the user has named in an option, in any case."""
        name = Matcher(fields.by_name)(text)
        if name not in fields.by_name:
            known = listing(fields.by_name, 12)
            raise refusal("{} names {}, but the table has {}.", Option(option), show(name), known)
        return cls(fields, fields.by_name[name])

    def in_table(self, table: pd.DataFrame, option: str) -> TypedField:
        """The same field in a filtered table, where its position may be another."""
        if table is self.fields.frame:
            return self
        fields = Fields(table)
        if self.name not in fields.by_name:
            raise fields.not_found([self.name], option)
        return replace(self, fields=fields, field=fields.by_name[self.name])

    @property
    def name(self) -> Hashable:
        return self.field.name

    @property
    def labels_columns(self) -> bool:
        """Whether it has a label for each column, and not for each row."""
        return self.field.side == "columns"

    @cached_property
    def labels(self) -> pd.Index[Any]:
        """The labels as the table has them."""
        labels: pd.Index[Any] = pd.Index(self.fields.values(self.field))
        return labels

    def count_blanks(self) -> int:
        return int(np.count_nonzero(self.labels.isna()))

    def converted(self) -> Any:
        """The labels as their `kind`."""
        labels: Any = self.labels
        if self.kind == "number":
            return pd.to_numeric(labels)
        if self.kind == "label":
            return labels
        if self.date_format == dates.DIGITS:
            labels = labels.astype("string")
        codes, distinct = pd.factorize(labels, use_na_sentinel=False)
        is_exact = self.date_format is None  # A time of day may follow the format.
        times: Any = pd.to_datetime(distinct, format=self.date_format, exact=is_exact)
        return times[codes]

    def code(self) -> str:
        """Python for what `converted` gives, where the table is called `table`."""
        if self.field.is_column:
            labels = f"table[{self.name!r}]"
        else:
            labels = f"table.{self.field.side}.get_level_values({self.name!r})"
        if self.kind == "number":
            return f"pd.to_numeric({labels})"
        if self.kind == "label":
            return labels
        if self.date_format is None:
            return f"pd.to_datetime({labels})"
        if self.date_format == dates.DIGITS:
            labels += ".astype('string')"
        return f"pd.to_datetime({labels}, format={self.date_format!r}, exact=False)"

    def as_numbers(self) -> TypedField:
        return self if self.labels.dtype.kind in "iuf" else replace(self, kind="number")

    def as_dates(self) -> list[TypedField]:
        """Each way to take it as dates: none if it holds no dates, and several if ambiguous."""
        return [replace(self, kind="date", date_format=each) for each in _date_formats(self.labels)]

    def seems_to_hold_dates(self) -> bool:
        """Judge quickly, by its name or its first labels."""
        if "date" in names.plain(self.name):
            return True
        return bool(_date_formats(self.labels[:_LABELS_TRIED_AS_DATES]))


def _date_formats(labels: pd.Index[Any]) -> list[str | None]:
    """The formats that fit all labels. Labels that are dates already have the format None."""
    if labels.dtype.kind == "M" or labels.inferred_type == "date":
        return [None]
    return [*dates.readings(labels)]


class Years(NamedTuple):
    """Adds `year` to a table: as a column or, if the dates are headings, as a level of those."""

    source: TypedField
    """The dates that the years are taken from."""

    @classmethod
    def parse(cls, text: str, fields: Fields) -> Years:
        field = TypedField.named(text, fields, "year_of")
        if "year" in fields.by_name:
            raise refusal("{year_of} would overwrite the table's own 'year'.")
        readings = field.as_dates()
        if not readings:
            why = dates.misfits(field.labels)
            raise refusal("{year_of} can't take years from {}.\n{}", show(field.name), why)
        first, *others = readings
        if not all(other.converted().year.equals(first.converted().year) for other in others):
            raise TableError(dates.ambiguity(field.labels))
        return cls(first)

    def add_to(self, table: pd.DataFrame) -> pd.DataFrame:
        years = self.source.in_table(table, "year_of").converted().year.astype("Int64")
        if not self.source.labels_columns:
            return table.assign(year=years)
        levels = table.columns.to_frame().assign(year=years)
        return table.set_axis(pd.MultiIndex.from_frame(levels), axis=1)

    def warn_of_blanks(self, table: pd.DataFrame) -> None:
        if not self.source.count_blanks():
            return
        n_blank = self.source.in_table(table, "year_of").count_blanks()  # Some may be filtered out.
        if n_blank:
            warn(
                say(
                    "{} is blank in {:,} records, which form a year of their own. Leave them out "
                    "with {where}.",
                    show(self.source.name),
                    n_blank,
                    where="year!=",
                )
            )

    def code(self) -> str:
        """Python that does what `add_to` does."""
        times = self.source.code()
        if self.source.field.is_column:
            times += ".dt"
        years = f"{times}.year.astype('Int64')"
        if not self.source.labels_columns:
            return f"table['year'] = {years}"
        levels = f"table.columns.to_frame().assign(year={years})"
        return f"table.columns = pd.MultiIndex.from_frame({levels})"
