"""Every method's record, by the accessor that has it, for the front ends and the manual."""

from __future__ import annotations

from richness.estimators._engine.records import DEFAULT_PRIORITY, Method
from richness.estimators._richness import methods as richness_methods
from richness.estimators.shared import _methods as shared_methods

RICHNESS: dict[str, Method] = {each.name: each for each in richness_methods.ESTIMATORS}
SHARED: dict[str, Method] = {each.name: each for each in shared_methods.ESTIMATORS}
SIMILARITY: dict[str, Method] = {each.name: each for each in shared_methods.INDICES}
_ALL = SHARED | SIMILARITY | RICHNESS


def kind_in_words(method: Method) -> str:
    """The kinds of data that a method takes, such as "Abundance or incidence data"."""
    return f"{' or '.join(method.takes)} data".capitalize()


def priority(name: object) -> int:
    """A sort key that puts the advised methods first.

    A name has the same priority among the estimators of richness and of shared species.
    """
    method = _ALL.get(str(name))
    return method.priority if method else DEFAULT_PRIORITY
