"""Decide whether a DataFrame is wide or long, where its species are, and which columns are counts.

The accessors and `read_table` both get these answers from a `Detector`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd
from pandas.api.types import is_integer_dtype

from richness._base.messages import Option, say
from richness._base.problems import TableError, leave_out, listing, refusal, show, warn
from richness._counts.threads import in_threads
from richness._tables.cells import frame_cells
from richness._tables.keys import ENTRIES, Key, count_distinct, join, positional
from richness._tables.reading import names, taxa
from richness._tables.reading.column_kinds import ColumnKinds, classify_columns
from richness._tables.reading.fields import SIDES, Field, Fields, Side, other_side
from richness._tables.reading.layout import Layout, as_list, is_list, is_word
from richness._tables.reading.table_axis import sample_rows

_COMPASS_POINTS = {"S", "E", "W", "O", "Z", "C", "NE", "NW", "SE", "SW"}
"""The headings of samples that can stand beside "N", in several languages."""
_MIN_ROWS_FOR_THREADS = 100_000


@dataclass(frozen=True)
class Plan:
    """How to read a DataFrame."""

    side: Side
    """The axis along which the species lie."""
    species: list[Field]
    """The fields that label them. With none, each position is a species."""
    counts: list[int]
    """The columns of counts. A long table with none has a row for each individual."""
    long: bool = False


class _SpeciesLocation(NamedTuple):
    side: Side
    field: Field | None
    """The field that names the species, if a single one does."""
    is_guess: bool = False


@dataclass
class Detector:
    """Detects one DataFrame's layout, as far as the user has not declared it."""

    fields: Fields
    layout: Layout
    keys: Sequence[Field] = ()
    """The fields that tell assemblages apart."""
    samples: Sequence[Field] = ()
    """The fields declared to identify a sample."""
    groups: Sequence[Key] = ()
    """A GroupBy's groups."""
    in_parts: bool = False
    """Whether the frame is one partition. Its values must then decide nothing, since all
    partitions must be read alike."""
    _key_cache: dict[tuple[Field, bool], Key] = field(default_factory=dict)
    _kinds_cache: dict[frozenset[int], ColumnKinds] = field(default_factory=dict)

    def plan(self) -> Plan:
        """Decide the layout. Warns of a guess, and raises if the table is ambiguous."""
        species, count = self.layout.species, self.layout.count
        if is_list(species):
            if count is not None:
                raise refusal("{species:[...]} lists the columns of counts, so leave {count} out.")
            listed = self._listed_columns(species, "species")
            return Plan("columns", self._species_fields("columns", None), listed)
        location = self._locate_species()
        if location.side == "columns":
            if count is not None:
                raise refusal(
                    "The species are in the columns, so {count} has no meaning.\nList the "
                    "species columns as {species:[...]}, or name a column of species."
                )
            return self._plan_species_in_columns(location.field)
        plan = self._plan_species_in_rows(location.field)
        if location.is_guess:
            warn(
                say(
                    "Nothing says where the species are, so the table was read as {:,} species "
                    "(rows) × {:,} samples (columns). Say so with {species:index}, or "
                    "{species:columns} if it is the other way round.",
                    len(self.fields.frame),
                    len(plan.counts),
                )
            )
        return plan

    def key(self, source: Field, sort: bool = False) -> Key:
        """A field's labels as codes, which are worked out once."""
        if (source, sort) not in self._key_cache:
            self._key_cache[source, sort] = self.fields.key(source, sort)
        return self._key_cache[source, sort]

    def factorize_in_threads(self, wanted: Iterable[tuple[Field, bool]]) -> None:
        """Call `key` for several fields at once, since that is most of reading a long table."""
        if len(self.fields.frame) >= _MIN_ROWS_FOR_THREADS:
            in_threads(lambda arguments: self.key(*arguments), dict.fromkeys(wanted))

    def species_key(self, plan: Plan) -> Key:
        """The species of each position along their axis."""
        if not plan.species:
            return positional(pd.RangeIndex(len(self.fields.axis(plan.side))), ENTRIES)
        return replace(join([self.key(each) for each in plan.species]), axis=ENTRIES)

    def column_kinds(self, species: Sequence[Field] = ()) -> ColumnKinds:
        """Classify the columns other than the keys, the samples and `species`."""
        used = frozenset(each.position for each in (*self._declared, *species) if each.is_column)
        if used not in self._kinds_cache:
            self._kinds_cache[used] = classify_columns(self.fields, used)
        return self._kinds_cache[used]

    @cached_property
    def _declared(self) -> set[Field]:
        """The fields that the user has named as keys or as samples."""
        return {*self.keys, *self.samples}

    # Where the species are.

    def _locate_species(self) -> _SpeciesLocation:
        if self.layout.species is not None:
            return self._locate_declared_species(self.layout.species)  # type: ignore[arg-type]
        for side in ("columns", "index"):
            if found := self._choose_species_field(self._fields_named_for_species(side)):
                return _SpeciesLocation(side, found)
        species_side = self.side_of_species()
        if not self.in_parts and (found := self._guess_scientific_names(species_side)):
            return _SpeciesLocation("index", found)
        if self.layout.count is not None:
            return _SpeciesLocation("index", None, is_guess=not is_list(self.layout.count))
        return _SpeciesLocation(species_side or "index", None, is_guess=species_side is None)

    def _locate_declared_species(self, declared: Hashable) -> _SpeciesLocation:
        """`declared` names a field or, failing that, is the word "index" or "columns"."""
        for side in SIDES:
            if is_word(declared, side) and self.fields.find(declared) is None:
                levels = [each for each in self.fields.levels(side) if names.is_species(each.name)]
                return _SpeciesLocation(side, self._choose_species_field(levels))
        found = self.fields.require(declared, "species")
        return _SpeciesLocation(found.side, found)

    def _fields_named_for_species(self, side: Side) -> list[Field]:
        """Beside a weak heading, a column of scientific names is a candidate too.

        "Art" also means a kind of anything, and common names are often less exact.
        """
        named = self.fields.named(names.is_species, side)
        if self.in_parts or len(named) != 1 or not named[0].is_column:
            return named
        is_weak = names.may_be_code(named[0].name) or names.is_vernacular(named[0].name)
        if is_weak and (scientific := self.column_kinds(named).scientific_name_column()):
            return [*named, scientific]
        return named

    def _guess_scientific_names(self, species_side: Side | None) -> Field | None:
        """A column of scientific names, unless it describes the samples, as a host's name does."""
        kinds = self.column_kinds()
        found = kinds.scientific_name_column()
        if not found or taxa.look_like_species(kinds.names(kinds.counts[: taxa.SAMPLED_LABELS])):
            return None
        if species_side is not None and not kinds.look_like_records():
            return None
        warn(
            say(
                "The column {} was read as the species, since it holds scientific names. Confirm "
                "that with {species}.",
                show(found.name),
                species=found.name,
            )
        )
        return found

    def _choose_species_field(self, candidates: list[Field]) -> Field | None:
        """Of the fields that could name the species, the one with the most distinct labels.

        Scientific names are preferred to common names, unless those are twice as many.
        """
        candidates = [each for each in candidates if each not in self._declared] or candidates
        if len(candidates) < 2:
            return next(iter(candidates), None)
        if self.in_parts:
            raise refusal(
                "{} could each name the species. Say which with {species}.",
                listing(each.name for each in candidates),
            )
        n_labels = {each: len(self.key(each)) for each in candidates}
        chosen = max(candidates, key=lambda each: n_labels[each])
        for candidate in candidates:
            is_more_formal = names.is_scientific(candidate.name) and names.is_vernacular(
                chosen.name
            )
            if is_more_formal and 2 * n_labels[candidate] > n_labels[chosen]:
                chosen = candidate
        n_combinations = count_distinct([self.key(each) for each in candidates])
        if any(count != n_combinations for count in n_labels.values()):
            warn(
                say(
                    "{} could each name the species, and they differ. {} was used: say which "
                    "with {species}.",
                    listing(each.name for each in candidates),
                    show(chosen.name),
                )
            )
        return chosen

    def side_of_species(self) -> Side | None:
        """The species' axis in a table where no field is named for them. None if ambiguous."""
        for sides in self._evidence_for_side_of_samples():
            if len(sides) == 1:
                return other_side(sides.pop())
        return None

    def _evidence_for_side_of_samples(self) -> Iterator[set[Side]]:
        """The axes on which each kind of evidence puts the samples, from the strongest kind."""
        fields, index = self.fields, self.fields.frame.index
        yield {sample.side for sample in self.samples}
        yield {side for side in SIDES if any(map(names.is_place, fields.axis(side).names))}
        sides_of_keys = {key.side for key in self.keys}
        if self.groups:
            sides_of_keys.add("index")
        yield sides_of_keys
        if is_integer_dtype(index):
            yield {place.side for place in fields.named(names.is_place, "index")}
        kinds = self.column_kinds()
        headings = kinds.names(kinds.counts[: taxa.SAMPLED_LABELS])
        if species_side := taxa.side_by_labels(index[: taxa.SAMPLED_LABELS], headings):
            yield {other_side(species_side)}
        if any(map(names.is_site_variable, kinds.names(kinds.metadata))):
            yield {"index"}

    def _species_fields(self, side: Side, named: Field | None) -> list[Field]:
        """The field that names the species, or else the levels of their axis that are not keys."""
        if named:
            self._warn_of_epithets(named)
            return [named]
        levels = [level for level in self.fields.levels(side) if level not in self._declared]
        if len(levels) > 1:
            levels = [level for level in levels if not names.is_place(level.name)]
        if len(levels) > 1 and all(level.name is None for level in levels):
            warn(
                f"Each combination of {len(levels)} unnamed levels was counted as a species. Name "
                "the levels, with rename_axis, if only one of them holds the species."
            )
        return levels

    def _warn_of_epithets(self, species: Field) -> None:
        if self.layout.species is not None:
            return
        for genus in self.fields.named(names.is_genus, species.side):
            if count_distinct([self.key(species), self.key(genus)]) > len(self.key(species)):
                warn(
                    f"Some labels in {show(species.name)} occur in several genera, and were each "
                    "counted as one species. If they are epithets, join the genus to them."
                )

    # Whether a table in which no field is named for species holds records all the same.

    def may_be_long(self) -> bool:
        """Whether there is any sign of records whose species column is oddly named, or missing.

        `read_table` leaves the axes of such a table unnamed, so that `plan` judges it once the
        user's options are known. A named axis would silence the warnings and errors of `plan`.
        """
        kinds, frame = self.column_kinds(), self.fields.frame
        counts = kinds.names(kinds.numeric_counts())
        has_places = bool(self.fields.named(names.is_place, "index"))
        if has_places and len(counts) == 1 and names.is_count(counts[0]):
            return True
        unknown_text = {
            i
            for i, (heading, dtype) in enumerate(frame.dtypes.items())
            if dtype.kind not in "if" and heading != "" and not names.is_usual(heading)
        }
        if not has_places and frame.iloc[:, 0].is_unique:  # The first column labels the rows.
            unknown_text.discard(0)
        if not unknown_text:
            return False
        if len(counts) < 5:
            return True
        scientific = kinds.scientific_name_column()
        return bool(
            scientific and scientific.position in unknown_text and kinds.look_like_records()
        )

    def _is_clearly_long(self, kinds: ColumnKinds) -> bool:
        """Whether the signs of records are too strong to read the columns as species."""
        known = kinds.names(set(kinds.counts) & set(self.fields.known_columns))
        named_as_counts = [name for name in known if names.is_count(name)]
        if len(kinds.counts) == 1:
            has_unknown_text = not all(map(names.is_usual, kinds.names(kinds.text)))
            return has_unknown_text or bool(named_as_counts)
        return bool(kinds.text) and not all(map(names.could_be_a_sample, named_as_counts))

    # Which columns are counts.

    def _plan_species_in_columns(self, named: Field | None) -> Plan:
        species = self._species_fields("columns", named)
        kinds = self.column_kinds()
        is_guess = named is None and self.layout.species is None
        if not kinds.counts or (is_guess and self._is_clearly_long(kinds)):
            raise self._no_species_error()
        if is_guess and kinds.look_like_records():
            likely = kinds.likely_species_column()
            warn(
                say(
                    "The columns {} were read as species, but the rows look like records. If so, "
                    "say {species}. If not, say {}.",
                    listing(kinds.names(kinds.counts)),
                    Option("species", "columns"),
                    species=likely.name if likely else None,
                )
            )
        return self._wide_plan("columns", species, kinds)

    def _plan_species_in_rows(self, named: Field | None) -> Plan:
        species = self._species_fields("index", named)
        if is_list(self.layout.count):
            return Plan("index", species, self._listed_columns(self.layout.count, "count"))
        if named is None and self.layout.species is None:
            return self._plan_unnamed_rows(species)
        if self.layout.count is not None:
            return Plan("index", species, self._declared_counts(), long=True)

        kinds = self.column_kinds(species)
        is_axis_named = any(name is not None for name in self.fields.frame.columns.names)
        count = self._column_named_for_counts(among_samples=is_axis_named)
        rows_have_samples = self._rows_have_samples(species)
        if count is not None:
            return self._plan_with_named_counts(species, kinds, count, rows_have_samples)
        may_be_wide = bool(kinds.counts) and not self.in_parts
        if may_be_wide and is_axis_named:
            return self._wide_plan("index", species, kinds)
        if may_be_wide and not rows_have_samples and self._is_wide(species, kinds):
            return self._wide_plan("index", species, kinds)

        candidates = kinds.possible_counts()
        if self.in_parts:  # Text that is blank here shows what it is in another partition.
            candidates = [i for i in candidates if i not in kinds.blank]
        is_one_total = len(candidates) == 1 and names.is_total(self._heading(candidates[0]))
        if candidates and not is_one_total:
            raise self._which_count_error(kinds, candidates, rows_have_samples)
        return Plan("index", species, candidates, long=True)

    def _plan_with_named_counts(
        self, species: list[Field], kinds: ColumnKinds, count: int, rows_have_samples: bool
    ) -> Plan:
        """A column has a usual name for counts, so the table is long, unless the name misleads."""
        heading = self._heading(count)
        others = set(kinds.counts) - {count}
        may_be_sample = names.could_be_a_sample(heading)
        if not rows_have_samples and not self.in_parts:
            if may_be_sample and self._is_one_of_the_samples(count, others, species):
                return self._wide_plan("index", species, kinds)
            if self._counts_nonzero_others(count, others):
                reason = "the number of others above zero"
                message = f"The column {show(heading)} was left out: it is {reason}."
                leave_out([heading], reason, message)
                return self._wide_plan("index", species, replace(kinds, counts=sorted(others)))

        if rows_have_samples:
            is_certain = True
        elif self.in_parts:
            is_certain = not may_be_sample
        else:
            is_certain = self._do_species_repeat(species, within_keys=may_be_sample)
        totals = {i for i in kinds.metadata if names.is_total(self._heading(i))}
        if totals or (others and not is_certain):
            message = say(
                "{} was read as the counts, and {} left out. Confirm that with {count}, or name "
                "another.",
                show(heading),
                listing(kinds.names(others | totals)),
                count=heading,
            )
            if len(others) > 1:
                message = say("{} If they are samples, list them as {count:[...]}.", message)
            warn(message)
        return Plan("index", species, [count], long=True)

    def _plan_unnamed_rows(self, species: list[Field]) -> Plan:
        """No field names the species, so they can only be the rows of a wide table."""
        if self.layout.count is False:
            raise self._no_species_error()
        kinds = self.column_kinds()
        declared = self._declared_counts()
        if kinds.text and is_integer_dtype(self.fields.frame.index):
            among_samples = len(kinds.counts) > 1
            if declared or self._column_named_for_counts(among_samples) is not None:
                raise self._no_species_error()  # These are records, with species in some column.
        if declared:
            return Plan("index", species, declared)
        if not kinds.counts or (kinds.look_like_records() and not kinds.has_unique_labels()):
            raise self._no_species_error()
        return self._wide_plan("index", species, kinds)

    def _wide_plan(self, side: Side, species: list[Field], kinds: ColumnKinds) -> Plan:
        kinds.report_left_out("count" if side == "index" else "species")
        return Plan(side, species, kinds.counts)

    def _heading(self, position: int) -> Hashable:
        return self.fields.column_names[position]

    def _listed_columns(self, listed: object, argument: str) -> list[int]:
        """The positions of the columns that the user has listed in `argument`."""
        wanted = list(dict.fromkeys(as_list(listed)))
        absent = [name for name in wanted if not self.fields.column_positions(name)]
        if absent:
            raise self.fields.not_found(absent, argument)
        positions = (i for name in wanted for i in self.fields.column_positions(name))
        return [position for position in positions if position not in self.fields.excluded]

    def _declared_counts(self) -> list[int]:
        """The position of the one column that `count` names, or nothing if it names none."""
        if self.layout.count is None or self.layout.count is False:
            return []
        found = self.fields.require(self.layout.count, "count")  # type: ignore[arg-type]
        if not found.is_column:
            raise refusal("{count} must name a column, but {} is a level.", show(found.name))
        return [found.position]

    def _column_named_for_counts(self, among_samples: bool) -> int | None:
        """The column with a usual name for counts. `among_samples`, "N" is not such a name."""
        named = self.fields.named(names.is_count, "index")
        found = [each for each in named if each.is_column and each not in self._declared]
        if among_samples:
            found = [each for each in found if not names.could_be_a_sample(each.name)]
        if len(found) > 1:
            raise refusal(
                "Which column holds the counts: {}?\nName it with {count}.",
                listing(each.name for each in found),
            )
        return found[0].position if found else None

    def _rows_have_samples(self, species: list[Field]) -> bool:
        """Whether a field says which sample each row is from, as in long records."""
        if any(sample.side == "index" for sample in self.samples):
            return True
        return any(each not in species for each in self.fields.named(names.is_sample, "index"))

    def _is_one_of_the_samples(self, count: int, others: set[int], species: list[Field]) -> bool:
        """Whether species don't repeat, and "N" stands beside "S" or "present" beside "past"."""
        if not others or self._do_species_repeat(species, within_keys=False):
            return False
        heading = str(self._heading(count))
        if len(heading) > 1:
            return heading.lower() != "value"
        other_headings = {str(self._heading(i)) for i in others}
        previous_letter = chr(ord(heading) - 1)
        return other_headings <= _COMPASS_POINTS or previous_letter in other_headings

    def _counts_nonzero_others(self, count: int, others: set[int]) -> bool:
        """Whether a column only says how many of the others are above zero."""
        if len(others) < 2:
            return False
        values = sample_rows(frame_cells(self.fields.frame.iloc[:200, [count, *others]]), 200)
        return bool(len(values) > 2 and ((values[:, 1:] > 0).sum(axis=1) == values[:, 0]).all())

    def _do_species_repeat(self, species: list[Field], within_keys: bool) -> bool:
        """Whether a species has several rows: in the table or, `within_keys`, in an assemblage."""
        if not species:
            return False
        if len(species) == 1 and not within_keys:  # The first rows usually show it already.
            with suppress(TypeError):
                if pd.Index(self.fields.values(species[0]).array[:2_000]).has_duplicates:
                    return True
        keys = [self.key(each) for each in species]
        if within_keys:
            keys += [self.key(key, sort=True) for key in self.keys if key.side == "index"]
            keys += self.groups
        return count_distinct(keys) < len(self.fields.frame)

    def _is_wide(self, species: list[Field], kinds: ColumnKinds) -> bool:
        """Whether the columns of numbers are samples. Warns if they are, though species repeat."""
        if is_word(self.layout.species, "index"):
            return True
        if not self._do_species_repeat(species, within_keys=False):
            return True
        if len(kinds.counts) < 2:
            return False
        is_in_a_column = any(each.is_column for each in species)
        if is_in_a_column and self._do_species_repeat(species, within_keys=True):
            return False
        warn(
            say(
                "The species repeat, and the columns {} were read as samples. Confirm that "
                "with {count:[...]}, or name the one column of counts.",
                listing(kinds.names(kinds.counts)),
            )
        )
        return True

    def _no_species_error(self) -> TableError:
        likely = self.column_kinds().likely_species_column()
        if likely:
            advice = say("Name the column of species, probably with {species}", species=likely.name)
        else:
            advice = say("Name the column of species with {species}")
        return refusal(
            "Found no species among the columns {}.\n{}, or list the species columns as {}.",
            listing(self.fields.column_names),
            advice,
            Option("species", [...]),
        )

    def _which_count_error(
        self, kinds: ColumnKinds, candidates: list[int], rows_have_samples: bool
    ) -> TableError:
        may_be_samples = not rows_have_samples and sum(map(kinds.has_zeros, candidates[:20])) > 1
        likely = None if may_be_samples else kinds.likely_count_column(candidates)
        if likely:
            advice = say("Name it, probably with {count}", count=likely.name)
        else:
            advice = say("Name it with {count}")
        message = say(
            "Which column holds the counts: {}?\n{}, or say {} if each row is one individual.",
            listing(kinds.names(candidates)),
            advice,
            Option("count", False),
        )
        if may_be_samples:
            message = say("{} If each is a sample, list them as {count:[...]}.", message)
        return TableError(message)
