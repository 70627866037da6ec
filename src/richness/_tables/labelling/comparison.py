"""Choose the pairs or groups of assemblages to compare, and label the results."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Final, Literal, TypeAlias

import numpy as np
import pandas as pd

from richness._base.messages import say
from richness._base.problems import TableError, first_few, listing, refusal, warn
from richness._counts.arrays import Array
from richness._tables import dates
from richness._tables.chronology import Chronology, chronology
from richness._tables.community import Community
from richness._tables.keys import ROWS, Key, factorize, index_of, join, levels_of
from richness._tables.labelling.labels import Labels, free_name
from richness._tables.reading.layout import PerAssemblage, is_word
from richness.estimators.shared._pairs import Members, Pairs, check_size

PairChoice: TypeAlias = (
    'Literal["all", "consecutive", "first"] | Iterable[tuple[Hashable, Hashable]]'
)
PAIR_WORDS: Final = ("all", "consecutive", "first")


def pair_choice(choice: Any) -> PairChoice:
    """Check the `pairs` argument, and turn an iterator into a list that can be read again."""
    for word in PAIR_WORDS:
        if is_word(choice, word):
            return word
    listed = list(choice) if isinstance(choice, Iterable) else [choice]
    if not all(isinstance(pair, tuple | list | np.ndarray) and len(pair) == 2 for pair in listed):
        raise ValueError(
            'pairs must be "all", "consecutive", "first", or a list of pairs of labels such as '
            '[("forest", "marsh")].'
        )
    return listed


@dataclass(frozen=True)
class Comparison:
    """A community whose assemblages are sorted into groups, to be compared within each."""

    community: Community
    groups: Array
    """The group of each assemblage. Only those of one group are compared."""
    n_groups: int
    labels: Labels
    """The labels of the groups."""
    members: Key
    """Each assemblage's label within its group."""
    looks_forward: bool = False
    """Whether the first of a pair should be the earlier."""

    @cached_property
    def _flat_members(self) -> Key:
        """`members` with one level, and one code for each distinct label."""
        return factorize(self.members.labels.to_flat_index(), None, ROWS).take(self.members.codes)

    def pairs(
        self, choice: PairChoice, n_methods: int, fraction: PerAssemblage | None = None
    ) -> tuple[Pairs, Labels]:
        """The totals of the chosen pairs, and their labels."""
        a, b, _, labels = self.rows(choice, n_methods)
        used = np.zeros(len(self.groups) + 1, bool)  # The last is for the position −1.
        used[a] = used[b] = True
        fractions = self.community.fraction(fraction, used[:-1])
        return Pairs.pick(self.community.assemblages, a, b, fractions), labels

    def rows(self, choice: PairChoice, n_methods: int) -> tuple[Array, Array, Array, Labels]:
        """The pairs' first assemblages, their second assemblages, their groups and their labels.

        An assemblage that the table lacks has the position −1.
        """
        members = self._flat_members
        if isinstance(choice, str):
            self._warn_of_unpaired()
            if choice == "all":
                a, b = self._all_pairs(n_methods)
            else:
                a, b = self._consecutive_pairs() if choice == "consecutive" else self._first_pairs()
            groups, codes_a, codes_b = self.groups[a], members.codes[a], members.codes[b]
        else:
            groups, codes_a, codes_b = self._listed_pairs(choice, n_methods)
            a, b = self._find_assemblages(groups, codes_a), self._find_assemblages(groups, codes_b)
        parts = [(members.labels.rename("a"), codes_a), (members.labels.rename("b"), codes_b)]
        index = self.labels.index
        if index is not None:
            names = [free_name(name, ["a", "b"]) for name in index.names]
            parts.insert(0, (index.set_names(names), groups))
        return a, b, groups, self.labels.of_pairs(index_of(parts))

    def groups_of_members(self) -> tuple[Members, Array]:
        """The assemblages that the table has, and their groups."""
        rows = self.community.present
        return Members.pick(self.community.assemblages, rows), self.groups[rows]

    def _all_pairs(self, n_methods: int) -> tuple[Array, Array]:
        """Every pair within each group, in the order of SciPy's condensed distance matrices."""
        time_ranks = []
        if self.looks_forward:
            for level in levels_of(self.members):
                timing = chronology(level.labels)
                if timing.is_time:
                    time_ranks.append(_time_ranks(level, timing))
        order = np.lexsort((*reversed(time_ranks), self.groups))
        # In that order, each assemblage is paired with all the later ones of its group.
        position = np.arange(len(order))
        group_end = np.cumsum(np.bincount(self.groups))[self.groups[order]]
        n_later = group_end - position - 1
        check_size(int(n_later.sum()), n_methods)
        first_pair = np.cumsum(n_later) - n_later
        second = np.arange(n_later.sum()) - np.repeat(first_pair - position - 1, n_later)
        return np.repeat(order, n_later), order[second]

    def _consecutive_pairs(self) -> tuple[Array, Array]:
        """Each assemblage with the next of its group."""
        order = self._in_order_of_time()
        in_same_group = np.diff(self.groups[order]) == 0
        return order[:-1][in_same_group], order[1:][in_same_group]

    def _first_pairs(self) -> tuple[Array, Array]:
        """The earliest assemblage of each group with each later one."""
        order = self._in_order_of_time()
        groups = self.groups[order]
        earliest = order[np.searchsorted(groups, groups)]
        is_later = order != earliest
        return earliest[is_later], order[is_later]

    def _in_order_of_time(self) -> Array:
        """The assemblages by group and then by time. One with a blank label has no place."""
        levels = levels_of(self.members)
        ranks = [_time_ranks(level, chronology(level.labels)) for level in reversed(levels)]
        order = np.lexsort((*ranks, self.groups))
        blanks = [np.asarray(level.labels.isna())[level.codes] for level in levels]
        has_blank = np.any(blanks, axis=0)
        return np.asarray(order[~has_blank[order]])

    def _listed_pairs(self, listed: Any, n_methods: int) -> tuple[Array, Array, Array]:
        """The user's pairs in every group: their groups, and the codes of their two labels."""
        check_size(len(listed) * self.n_groups, n_methods)
        if not len(self.groups):  # As in a dask DataFrame, whose labels are not known yet.
            listed = []
        wanted = pd.Index([label for pair in listed for label in pair], tupleize_cols=False)
        codes = self._flat_members.labels.get_indexer(wanted)
        if (codes < 0).any():
            raise refusal(
                "{pairs} names {}, but the labels are {}.",
                listing(wanted[codes < 0].unique()),
                listing(self.members.labels),
            )
        a, b = np.tile(codes.reshape(-1, 2).T, self.n_groups)
        return np.repeat(np.arange(self.n_groups), len(listed)), a, b

    def _find_assemblages(self, groups: Array, codes: Array) -> Array:
        """The assemblage with each group and label, or −1 if the table has none."""
        members = self._flat_members
        present = pd.Index(self.groups * len(members) + members.codes)
        if not present.is_unique:
            repeated = members.labels[members.codes[present.duplicated()]].unique()
            raise TableError(f"Several assemblages are labelled {listing(repeated)}. Rename them.")
        return np.asarray(present.get_indexer(pd.Index(groups * len(members) + codes)))

    def _warn_of_unpaired(self) -> None:
        alone = np.flatnonzero(np.bincount(self.groups, minlength=self.n_groups) < 2)
        if len(alone):
            names = first_few((self.labels.name(int(group)) for group in alone), len(alone))
            warn(f"There are fewer than two assemblages, and so no pair, in {names}.")


def _time_ranks(level: Key, timing: Chronology) -> Array:
    """Each position's rank along a sorted level, in time where that is known."""
    labels, ranks = level.labels, timing.ranks
    if not timing.is_sure:
        if dates.readings(labels):
            advice = dates.ambiguity(labels)
        else:
            advice = say("If it is another, give each earlier and later one with {pairs}.")
        in_order = labels if ranks is None else labels[np.argsort(ranks)]
        warn(say("The order in time was taken to be {}. {}", listing(in_order), advice))
    return level.codes if ranks is None else ranks[level.codes]


def compare(community: Community, between_is_named: bool) -> Comparison:
    """Group the assemblages by the keys that are not compared."""
    units = community.assemblages.units
    keys = [replace(key, axis=ROWS) for key in community.grouping.keys]
    compared = [key for key in keys if key.compared]
    group_keys = [key for key in keys if not key.compared]
    if not compared:
        raise refusal("{by} leaves nothing to compare. Name what to compare with {between}.")
    if not between_is_named and units is not None and units.max(initial=0) == 1:
        raise refusal(
            "Incidence data need several samples in each assemblage, but single "
            "samples would be compared.\nName the key that groups them with {between}, "
            "or give {units} if the counts are incidence frequencies."
        )
    members = join(compared)
    is_compared = [key.compared for key in keys]
    if group_keys:
        groups = join(group_keys, sort=True)
        labels = community.labels.of_groups(groups.labels, is_compared)
        return Comparison(community, groups.codes, len(groups), labels, members)
    if len(members.codes) == 1:
        raise TableError(f"There is nothing to compare {listing(members.labels)} with.")
    labels = community.labels.of_groups(None, is_compared)
    return Comparison(community, np.zeros(len(members.codes), np.intp), 1, labels, members)
