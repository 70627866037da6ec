"""Which assemblages are compared, and the labels of the results."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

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

PairChoice: TypeAlias = 'Literal["all", "consecutive"] | Iterable[tuple[Hashable, Hashable]]'


def pair_choice(choice: Any) -> PairChoice:
    """Check the `pairs` argument, and make a list of what could be read only once."""
    if is_word(choice, "all") or is_word(choice, "consecutive"):
        return "all" if choice == "all" else "consecutive"
    listed = list(choice) if isinstance(choice, Iterable) else [choice]
    if any(not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2 for pair in listed):
        raise ValueError(
            'pairs must be "all", "consecutive", or a list of pairs of labels such as '
            '[("forest", "marsh")].'
        )
    return listed


@dataclass(frozen=True)
class Comparison:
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
    def _named(self) -> Key:
        """The same with one level, and one code for each distinct label."""
        return factorize(self.members.labels.to_flat_index(), None, ROWS).take(self.members.codes)

    def pairs(
        self, choice: PairChoice, n_methods: int, fraction: PerAssemblage | None = None
    ) -> tuple[Pairs, Labels]:
        a, b, _, labels = self.rows(choice, n_methods)
        used = np.zeros(len(self.groups) + 1, bool)
        used[a] = used[b] = True
        fractions = self.community.fraction(fraction, used[:-1])
        return Pairs.pick(self.community.assemblages, a, b, fractions), labels

    def rows(self, choice: PairChoice, n_methods: int) -> tuple[Array, Array, Array, Labels]:
        """Each pair's assemblages, with −1 for one that the table lacks; its group; the labels."""
        if is_word(choice, "all") or is_word(choice, "consecutive"):
            self._warn_of_loners()
            a, b = self._all(n_methods) if is_word(choice, "all") else self._consecutive()
            groups, codes = self.groups[a], (self._named.codes[a], self._named.codes[b])
        else:
            groups, codes = self._listed(choice, n_methods)
            a, b = (self._find(groups, side) for side in codes)
        parts = [(self._named.labels.rename(name), c) for name, c in zip("ab", codes, strict=True)]
        if (index := self.labels.index) is not None:
            parts.insert(
                0, (index.set_names([free_name(n, ["a", "b"]) for n in index.names]), groups)
            )
        return a, b, groups, self.labels.of_pairs(index_of(parts))

    def groups_of_members(self) -> tuple[Members, Array]:
        """The assemblages that the table has, and their groups."""
        rows = self.community.present
        return Members.pick(self.community.assemblages, rows), self.groups[rows]

    def _all(self, n_methods: int) -> tuple[Array, Array]:
        """In the order of SciPy's condensed distance matrices."""
        levels = levels_of(self.members) if self.looks_forward else []
        timed = [_in_order(k, found) for k in levels if (found := chronology(k.labels)).is_time]
        order = np.lexsort((*reversed(timed), self.groups))
        own = np.arange(len(order))
        later = np.cumsum(np.bincount(self.groups))[self.groups[order]] - own - 1
        check_size(int(later.sum()), n_methods)
        second = np.arange(later.sum()) - np.repeat(np.cumsum(later) - later - own - 1, later)
        return np.repeat(order, later), order[second]

    def _consecutive(self) -> tuple[Array, Array]:
        levels = levels_of(self.members)
        ranks = (_in_order(k, chronology(k.labels)) for k in reversed(levels))
        order = np.lexsort((*ranks, self.groups))
        order = order[
            ~np.any([np.asarray(k.labels.isna())[k.codes] for k in levels], axis=0)[order]
        ]
        within = np.diff(self.groups[order]) == 0
        return order[:-1][within], order[1:][within]

    def _listed(self, listed: Any, n_methods: int) -> tuple[Array, tuple[Array, Array]]:
        check_size(len(listed) * self.n_groups, n_methods)
        listed = listed if len(self.groups) else []
        wanted = pd.Index([label for pair in listed for label in pair], tupleize_cols=False)
        codes = self._named.labels.get_indexer(wanted)
        if (codes < 0).any():
            raise refusal(
                "{pairs} names {}, but the labels are {}.",
                listing(wanted[codes < 0].unique()),
                listing(self.members.labels),
            )
        a, b = np.tile(codes.reshape(-1, 2).T, self.n_groups)
        return np.repeat(np.arange(self.n_groups), len(listed)), (a, b)

    def _find(self, groups: Array, codes: Array) -> Array:
        """The assemblage with each group and label, or −1 if the table has none."""
        present = pd.Index(self.groups * len(self._named) + self._named.codes)
        if not present.is_unique:
            repeated = self._named.labels[self._named.codes[present.duplicated()]].unique()
            raise TableError(f"Several assemblages are labelled {listing(repeated)}. Rename them.")
        return np.asarray(present.get_indexer(pd.Index(groups * len(self._named) + codes)))

    def _warn_of_loners(self) -> None:
        alone = np.flatnonzero(np.bincount(self.groups, minlength=self.n_groups) < 2)
        if len(alone):
            names = first_few((self.labels.name(int(group)) for group in alone), len(alone))
            warn(f"There are fewer than two assemblages, and so no pair, in {names}.")


def _in_order(level: Key, found: Chronology) -> Array:
    """Each position's rank along a sorted level, in time where that is known."""
    labels = level.labels
    ranks, _, is_sure = found
    if not is_sure:
        advice = say("If it is another, give each earlier and later one with {pairs}.")
        warn(
            say(
                "The order in time was taken to be {}. {}",
                listing(labels if ranks is None else labels[np.argsort(ranks)]),
                dates.ambiguity(labels) if dates.readings(labels) else advice,
            )
        )
    return level.codes if ranks is None else ranks[level.codes]


def compare(community: Community, between_is_named: bool) -> Comparison:
    keys, units = (
        [replace(key, axis=ROWS) for key in community.grouping.keys],
        community.assemblages.units,
    )
    compared, held = ([key for key in keys if key.compared == side] for side in (True, False))
    if not compared:
        raise refusal("{by} leaves nothing to compare. Name what to compare with {between}.")
    if not between_is_named and units is not None and units.max(initial=0) == 1:
        raise refusal(
            "Incidence data need several samples in each assemblage, but single "
            "samples would be compared.\nName the key that groups them with {between}, "
            "or give {units} if the counts are incidence frequencies."
        )
    members, flags = join(compared), [key.compared for key in keys]
    if held:
        groups = join(held, sort=True)
        labels = community.labels.of_groups(groups.labels, flags)
        return Comparison(community, groups.codes, len(groups), labels, members)
    if len(members.codes) == 1:
        raise TableError(f"There is nothing to compare {listing(members.labels)} with.")
    labels = community.labels.of_groups(None, flags)
    return Comparison(community, np.zeros(len(members.codes), np.intp), 1, labels, members)
