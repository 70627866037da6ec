"""Make a `Misidentification` from the numbers or lists that a user gave."""

from __future__ import annotations

from typing import Any, NamedTuple

import pandas as pd

from richness._analyses.base.observers import Misidentification
from richness._base.problems import refusal
from richness._front.values import Texts, as_code, parse_number

CHECKLIST = ("present", "found", "foreign")


class ObserverErrors(NamedTuple):
    value: Misidentification
    code: str
    """The same in Python, where `calibration` is a variable."""
    origin: str
    """A sentence that says where the rate came from."""


def observer_errors(given: Texts, calibration: pd.DataFrame | None) -> ObserverErrors:
    numbers: dict[str, Any] = {
        name: parse_number(name, given[name][-1])
        for name in (*CHECKLIST, "rate", "confusion")
        if given.get(name)
    }
    if calibration is not None:
        return ObserverErrors(
            Misidentification.from_observers(calibration),
            "richness.Misidentification.from_observers(calibration)",
            "That rate came from the observers' lists of one plot.",
        )
    if set(numbers) == set(CHECKLIST):
        return ObserverErrors(
            Misidentification.from_checklist(**numbers),
            f"richness.Misidentification.from_checklist({as_code(numbers)})",
            f"That rate came from a test on {numbers['present']} species, with {numbers['found']} "
            f"of them named (other names: {numbers['foreign']}).",
        )
    if "rate" not in numbers or set(numbers) & set(CHECKLIST):
        raise refusal(
            "Say how often the observers err: {present}, {found} and {foreign} from one observer's "
            "test, {calibration} for several observers' lists of one plot, or else a {rate}."
        )
    numbers["observers"] = "one" if "confusion" in numbers else "several"
    if given.get("observers"):
        numbers["observers"] = given["observers"][-1]
    return ObserverErrors(
        Misidentification(**numbers),
        f"richness.Misidentification({as_code(numbers)})",
        "That rate was taken as known.",
    )
