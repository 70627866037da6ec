"""Decide whether a DataFrame is wide or long, and which of its columns are counts."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from richness._base.messages import Message, Option, say
from richness._base.problems import TableError, leave_out, listing, refusal, show, warn
from richness._counts.threads import in_threads
from richness._tables.cells import frame_cells
from richness._tables.keys import ENTRIES, Key, count_distinct, join, positional
from richness._tables.reading import names, taxa
from richness._tables.reading.column_kinds import (
    Columns,
    are_records,
    has_names,
    latin_column,
    likely_count,
    likely_species,
    sort_columns,
)
from richness._tables.reading.fields import SIDES, Field, Fields, Side, other
from richness._tables.reading.layout import Layout, as_list, is_list, is_word
from richness._tables.reading.table_axis import sample_rows

_COMPASS = {"S", "E", "W", "O", "Z", "C", "NE", "NW", "SE", "SW"}


@dataclass(frozen=True)
class Plan:
    """How to read a DataFrame."""

    side: Side
    """The axis along which the species lie."""
    species: list[Field]
    """What labels them. With none, each position is a species."""
    counts: list[int]
    """The columns of counts. A long table with none has a row for each individual."""
    long: bool = False


_WORTH_THREADS = 100_000


def _may_have_rival(heading: Hashable) -> bool:
    """ "Art" also means a kind of anything, and common names are often less exact."""
    return names.may_be_code(heading) or names.is_vernacular(heading)


@dataclass
class Detector:
    fields: Fields
    layout: Layout
    keys: Sequence[Field] = ()
    """The fields that tell assemblages apart."""
    samples: Sequence[Field] = ()
    """The fields declared to identify a sample."""
    groups: Sequence[Key] = ()
    """A GroupBy's groups."""
    in_parts: bool = False
    """Whether these are only some of the records, which must be read as the others are."""
    _keys: dict[tuple[Field, bool], Key] = field(default_factory=dict)
    _columns: dict[frozenset[int], Columns] = field(default_factory=dict)

    def key(self, source: Field, sort: bool = False) -> Key:
        """A field's codes, worked out once."""
        if (source, sort) not in self._keys:
            self._keys[source, sort] = self.fields.key(source, sort)
        return self._keys[source, sort]

    def factorize_in_threads(self, wanted: Iterable[tuple[Field, bool]]) -> None:
        """Work out several keys side by side, since that is most of reading a long table."""
        if len(self.fields.frame) >= _WORTH_THREADS:
            in_threads(lambda each: self.key(*each), dict.fromkeys(wanted))

    def locate(self) -> tuple[Side, Field | None, bool]:
        """The species' axis, the field that names them if any does, and whether it is a guess."""
        declared = self.layout.species
        if declared is not None:
            found = self.fields.find(declared)  # type: ignore[arg-type]
            for side in SIDES:
                if found is None and is_word(declared, side):
                    levels = [f for f in self.fields.levels(side) if names.is_species(f.name)]
                    return side, self._finest(levels), False
            found = self.fields.require(declared, "species")  # type: ignore[arg-type]
            return found.side, found, False
        for side in reversed(SIDES):
            named = self.fields.named(names.is_species, side)
            if len(named) == 1 and named[0].is_column and _may_have_rival(named[0].name):
                rival = None if self.in_parts else latin_column(self.sorted_columns(named))
                named += [rival] if rival else []
            if found := self._finest(named):
                return side, found, False
        species = self.side_of_species()
        if not self.in_parts and (latin := self._latin_column(species)):
            return "index", latin, False
        if self.layout.count is not None:
            return "index", None, not is_list(self.layout.count)
        return species or "index", None, species is None

    def _latin_column(self, side: Side | None) -> Field | None:
        """A column of scientific names, unless it describes the samples, as a host's name does."""
        columns = self.sorted_columns([])
        found = latin_column(columns)
        if not found or taxa.species_likeness(columns.names(columns.counts[:60])) >= 0.6:
            return None
        if side is not None and not are_records(columns):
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

    def _finest(self, candidates: list[Field]) -> Field | None:
        """Of several fields that could name the species, the one that tells most apart."""
        candidates = [f for f in candidates if f not in self._used] or candidates
        if len(candidates) < 2:
            return next(iter(candidates), None)
        if self.in_parts:
            raise refusal(
                "{} could each name the species. Say which with {species}.",
                listing(each.name for each in candidates),
            )
        finest = max(candidates, key=lambda each: len(self.key(each)))
        for formal in (each for each in candidates if names.is_scientific(each.name)):
            if names.is_vernacular(finest.name) and 2 * len(self.key(formal)) > len(
                self.key(finest)
            ):
                finest = formal
        together = count_distinct([self.key(each) for each in candidates])
        if any(len(self.key(each)) != together for each in candidates):
            warn(
                say(
                    "{} could each name the species, and they differ. {} was used: say which "
                    "with {species}.",
                    listing(each.name for each in candidates),
                    show(finest.name),
                )
            )
        return finest

    def side_of_species(self) -> Side | None:
        samples = self._sides_of_samples()
        return next((other(found.pop()) for found in samples if len(found) == 1), None)

    def _sides_of_samples(self) -> Iterator[set[Side]]:
        """What each kind of evidence says, from the strongest."""
        fields, index = self.fields, self.fields.frame.index
        yield {sample.side for sample in self.samples}
        yield {s for s in SIDES if any(map(names.is_place, fields.axis(s).names))}
        yield {key.side for key in self.keys} | ({"index"} if self.groups else set())
        if pd.api.types.is_integer_dtype(index):
            yield {place.side for place in fields.named(names.is_place, "index")}
        columns = self.sorted_columns([])
        if side := taxa.side_by_labels(index[:60], columns.names(columns.counts[:60])):
            yield {other(side)}
        if any(map(names.is_of_the_site, columns.names(columns.metadata))):
            yield {"index"}

    @cached_property
    def _used(self) -> set[Field]:
        return {*self.keys, *self.samples}

    def sorted_columns(self, species: Sequence[Field]) -> Columns:
        used = frozenset(f.position for f in (*self._used, *species) if f.is_column)
        if used not in self._columns:
            self._columns[used] = sort_columns(self.fields, used)
        return self._columns[used]

    def plan(self) -> Plan:
        species, count = self.layout.species, self.layout.count
        if is_list(species):
            if count is not None:
                raise refusal("{species:[...]} lists the columns of counts, so leave {count} out.")
            return self._in_columns(None, self._listed(species, "species"))
        side, labels, guessed = self.locate()
        if side == "columns":
            if count is not None:
                raise refusal(
                    "The species are in the columns, so {count} has no meaning.\nList the "
                    "species columns as {species:[...]}, or name a column of species."
                )
            return self._in_columns(labels, None)
        plan = self._in_rows(labels)
        if guessed:
            self._warn_of_guess(plan)
        return plan

    def _name(self, position: int) -> Hashable:
        return self.fields.column_names[position]

    def _species_levels(self, side: Side, named: Field | None) -> list[Field]:
        if named:
            self._warn_of_epithets(named)
            return [named]
        levels = [level for level in self.fields.levels(side) if level not in self._used]
        levels = [level for level in levels if len(levels) == 1 or not names.is_place(level.name)]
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

    def _listed(self, listed: object, argument: str) -> list[int]:
        wanted = list(dict.fromkeys(as_list(listed)))
        absent = [name for name in wanted if not self.fields.column_positions(name)]
        if absent:
            raise self.fields.not_found(absent, argument)
        positions = (i for name in wanted for i in self.fields.column_positions(name))
        return [position for position in positions if position not in self.fields.aside]

    def _in_columns(self, named: Field | None, listed: list[int] | None) -> Plan:
        species = self._species_levels("columns", named)
        if listed is not None:
            return Plan("columns", species, listed)
        columns = self.sorted_columns([])
        is_guess = named is None and self.layout.species is None
        if not columns.counts or (is_guess and self._looks_long(columns)):
            raise self._no_species()
        if is_guess and are_records(columns):
            warn(self._may_be_records(columns))
        return self._wide("columns", species, columns)

    def _looks_long(self, columns: Columns) -> bool:
        """Whether these are records whose species column has an unusual name."""
        counts = columns.names(set(columns.counts) & set(self.fields.notable))
        if len(columns.counts) == 1:
            unknown = [name for name in columns.names(columns.text) if not names.is_usual(name)]
            return bool(unknown) or any(map(names.is_count, counts))
        sure = [
            name for name in counts if names.is_count(name) and not names.could_be_a_sample(name)
        ]
        return bool(sure and columns.text)

    def _no_species(self) -> TableError:
        likely = likely_species(self.sorted_columns([]))
        return refusal(
            "Found no species among the columns {}.\nName the column of species{} {species}, or "
            "list the species columns as {}.",
            listing(self.fields.column_names),
            ", probably with" if likely else " with",
            Option("species", [...]),
            species=likely and likely.name,
        )

    def _may_be_records(self, columns: Columns) -> Message:
        likely = likely_species(columns)
        return say(
            "The columns {} were read as species, but the rows look like records. If so, say "
            "{species}. If not, say {}.",
            listing(columns.names(columns.counts)),
            Option("species", "columns"),
            species=likely and likely.name,
        )

    def _are_peers(self, count: int, others: set[int], species: list[Field]) -> bool:
        """Whether "N" stands beside "S", or "present" beside "past", with each species once."""
        name, rest = str(self._name(count)), [str(self._name(i)) for i in others]
        if not rest or self.in_parts or self._repeats(species, within_keys=False):
            return False
        if len(name) == 1:
            return set(rest) <= _COMPASS or chr(ord(name) - 1) in rest
        return name.lower() != "value"

    def _counts_samples(self, count: int, others: set[int]) -> bool:
        """Whether a column named for counts only says how many of the others are above zero."""
        if len(others) < 2 or self.in_parts:
            return False
        values = sample_rows(frame_cells(self.fields.frame.iloc[:200, [count, *others]]), 200)
        return bool(((values[:, 1:] > 0).sum(axis=1) == values[:, 0]).all() and len(values) > 2)

    def _which_count(self, columns: Columns, among: list[int], sampled: bool) -> TableError:
        likely = likely_count(columns, among)
        are_samples = not sampled and sum(map(columns.has_zeros, among[:20])) > 1
        return refusal(
            "Which column holds the counts: {}?\nName it{} {count}, or say {} if each row is one "
            "individual.{}",
            listing(columns.names(among)),
            ", probably with" if likely and not are_samples else " with",
            Option("count", False),
            say(" If each is a sample, list them as {count:[...]}.") if are_samples else "",
            count=likely.name if likely and not are_samples else None,
        )

    def _wide(self, side: Side, species: list[Field], columns: Columns) -> Plan:
        columns.report_left_out("count" if side == "index" else "species")
        return Plan(side, species, columns.counts)

    def _in_rows(self, named: Field | None) -> Plan:
        species = self._species_levels("index", named)
        count = self.layout.count
        if is_list(count):
            return Plan("index", species, self._listed(count, "count"))
        if named is None and self.layout.species is None:
            return self._in_unnamed_rows(species)
        if count is not None:
            return Plan("index", species, self._count_column(), long=True)
        columns = self.sorted_columns(species)
        axis_is_named = any(name is not None for name in self.fields.frame.columns.names)
        usual = self._usual_count(among_samples=axis_is_named)
        sampled = any(sample.side == "index" for sample in self.samples) or any(
            sample not in species for sample in self.fields.named(names.is_sample, "index")
        )
        if usual:
            others = set(columns.counts) - set(usual)
            doubtful = names.could_be_a_sample(self._name(usual[0]))
            if doubtful and not sampled and self._are_peers(usual[0], others, species):
                return self._wide("index", species, columns)
            if not sampled and self._counts_samples(usual[0], others):
                why = "the number of others above zero"
                name = self._name(usual[0])
                leave_out([name], why, f"The column {show(name)} was left out: it is {why}.")
                return self._wide("index", species, replace(columns, counts=sorted(others)))
            sure = sampled or (not doubtful if self.in_parts else self._repeats(species, doubtful))
            sums = {i for i in columns.metadata if names.is_total(self._name(i))}
            if sums or (others and not sure):
                warn(
                    say(
                        "{} was read as the counts, and {} left out. Confirm that with {count}, "
                        "or name another.{}",
                        show(self._name(usual[0])),
                        listing(columns.names(others | sums)),
                        say(" If they are samples, list them as {count:[...]}.")
                        if len(others) > 1
                        else "",
                        count=self._name(usual[0]),
                    )
                )
            return Plan("index", species, usual, long=True)
        may_be_wide = columns.counts and not self.in_parts
        if may_be_wide and (axis_is_named or (not sampled and self._is_wide(species, columns))):
            return self._wide("index", species, columns)
        unexplained = columns.unexplained()
        if self.in_parts:  # Text that is blank here shows what it is in another part.
            unexplained = [i for i in unexplained if i not in columns.blank]
        if len(unexplained) == 1 and names.is_total(self._name(unexplained[0])):
            return Plan("index", species, unexplained, long=True)
        if unexplained:
            raise self._which_count(columns, unexplained, sampled)
        return Plan("index", species, [], long=True)

    def _in_unnamed_rows(self, species: list[Field]) -> Plan:
        """Nothing names the species, so they can only be the rows of a wide table."""
        if self.layout.count is False:
            raise self._no_species()
        columns = self.sorted_columns([])
        named_count = self._count_column() if self.layout.count is not None else []
        numbered = pd.api.types.is_integer_dtype(self.fields.frame.index)
        if (
            numbered
            and columns.text
            and (named_count or self._usual_count(len(columns.counts) > 1))
        ):
            raise self._no_species()
        if named_count:
            return Plan("index", species, named_count)
        if not columns.counts or (are_records(columns) and not has_names(columns)):
            raise self._no_species()
        return self._wide("index", species, columns)

    def _count_column(self) -> list[int]:
        if self.layout.count is False:
            return []
        found = self.fields.require(self.layout.count, "count")  # type: ignore[arg-type]
        if not found.is_column:
            raise refusal("{count} must name a column, but {} is a level.", show(found.name))
        return [found.position]

    def _usual_count(self, among_samples: bool) -> list[int]:
        found = [f for f in self.fields.named(names.is_count, "index") if f.is_column]
        found = [f for f in found if f not in self._used]
        if among_samples:
            found = [f for f in found if not names.could_be_a_sample(f.name)]
        if len(found) > 1:
            raise refusal(
                "Which column holds the counts: {}?\nName it with {count}.",
                listing(f.name for f in found),
            )
        return [f.position for f in found]

    def _repeats(self, species: list[Field], within_keys: bool) -> bool:
        if not species:
            return False
        if len(species) == 1 and not within_keys:  # The first rows mostly tell.
            with suppress(TypeError):
                if pd.Index(self.fields.values(species[0]).array[:2_000]).has_duplicates:
                    return True
        keys = [self.key(each) for each in species]
        if within_keys:
            keys += [self.key(key, sort=True) for key in self.keys if key.side == "index"]
            keys += self.groups
        return count_distinct(keys) < len(self.fields.frame)

    def _is_wide(self, species: list[Field], columns: Columns) -> bool:
        if is_word(self.layout.species, "index") or not self._repeats(species, within_keys=False):
            return True
        in_index = not any(each.is_column for each in species)
        if len(columns.counts) < 2 or (not in_index and self._repeats(species, within_keys=True)):
            return False
        warn(
            say(
                "The species repeat, and the columns {} were read as samples. Confirm that "
                "with {count:[...]}, or name the one column of counts.",
                listing(columns.names(columns.counts)),
            )
        )
        return True

    def _warn_of_guess(self, plan: Plan) -> None:
        warn(
            say(
                "Nothing says where the species are, so the table was read as {:,} species "
                "(rows) × {:,} samples (columns). Say so with {species:index}, or "
                "{species:columns} if it is the other way round.",
                len(self.fields.frame),
                len(plan.counts),
            )
        )

    def species_key(self, plan: Plan) -> Key:
        """The species of each position along their axis."""
        if not plan.species:
            return positional(pd.RangeIndex(len(self.fields.axis(plan.side))), ENTRIES)
        return replace(join([self.key(each) for each in plan.species]), axis=ENTRIES)
