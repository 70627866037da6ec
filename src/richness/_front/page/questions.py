"""What a user may ask of a survey, and the call that answers each by the advised method."""

from __future__ import annotations

import io
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

import richness
from richness._base.problems import TableError, refusal, warn
from richness._front.names import Matcher
from richness._front.page.controls import Control, Panel
from richness._front.verbs import CHECKLIST, VERBS, observers_errors
from richness._tables import dates
from richness._tables.chronology import chronology
from richness._tables.reading import names
from richness._tables.reading.layout import EACH_SAMPLE
from richness.estimators._catalogue import RICHNESS, SHARED, SIMILARITY, priority, title
from richness.estimators._engine.records import Method

_MOST_RATIOS = 30
_MOST_ORDERED = 12


class Waiting(TableError):
    """Nothing is wrong, but something has yet to be given."""


@dataclass
class Plan:
    """Filled in bit by bit, so that the controls so far are there even if the rest is refused."""

    panel: Panel
    controls: list[Control] = field(default_factory=list)
    more: list[Control] = field(default_factory=list)
    verb: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    """The Python for options that have no literal, and under "" what must come before."""
    picture: dict[str, Any] = field(default_factory=dict)
    size: int = 1
    """Assemblages, or pairs."""
    seconds: float = 0
    """A rough guess."""

    def choose(self, name: str, default: str, choices: Mapping[str, str] | None = None) -> str:
        self.panel.defaults[name] = [default]
        self.controls.append(control := self.panel.control(name, choices))
        chosen = control.chosen[0]
        return chosen if choices is None or chosen in choices else default

    def offer(self, *offered: str, first: bool = False) -> None:
        for name in offered:
            (self.controls if first else self.more).append(self.panel.control(name))
            if (value := self.panel.survey.option(name)) is not None:
                (self.picture if name in ("kind", "colour") else self.options)[name] = value

    def for_each(self, verb: str, seconds: float) -> None:
        survey = self.panel.survey
        self.verb, self.size = verb, survey.reading.n_assemblages
        self.options |= {"by": survey.by} if survey.by else {}
        self.seconds = seconds * self.size

    def methods(self, known: Mapping[str, Method], advised: list[str]) -> list[str] | None:
        of_pairs, data = known is not RICHNESS, self.panel.survey.reading.data
        ranked = sorted(
            known.values(), key=lambda each: (data not in each.takes, priority(each.name))
        )
        choices = {"advised": "Advised: " + " and ".join(title(name, of_pairs) for name in advised)}
        for each in ranked:
            choices[each.name] = title(each.name, of_pairs) + f" ({each.takes[0]} data)" * (
                data not in each.takes
            )
        chosen = self.choose("methods", "advised", choices | {"all": "All that fit, side by side"})
        found = advised if chosen == "advised" else None if chosen == "all" else [chosen]
        self.options |= {"methods": found} if found else {}
        return found

    def order(self, default: str = "0") -> None:
        self.options["order"] = [int(each) for each in self.choose("order", default).split(",")]


def _chao(plan: Plan) -> str:
    return "chao1" if plan.panel.survey.reading.data == "abundance" else "chao2"


def how_many(plan: Plan) -> None:
    view = plan.choose(
        "view",
        "estimate",
        {"estimate": "Species richness", "hill": "Shannon and Simpson diversity too"},
    )
    plan.for_each(view, 0.003)
    if view == "estimate":
        plan.methods(RICHNESS, [_chao(plan), "calibrated"])
        plan.offer("fraction")
    plan.offer("level", "interval", "colour")


def _between(plan: Plan, prefers_time: bool) -> Hashable:
    """One of the keys that are kept apart, or else the likeliest of the table's."""
    survey = plan.panel.survey
    keys = survey.by or [key for key in survey.keys if key not in (survey.option("sample") or ())]
    if survey.by:
        keys = sorted(keys, key=lambda key: names.is_time_heading(key) != prefers_time)
    if not (keys := keys or survey.keys):
        raise Waiting(
            "This table holds a single assemblage, so there is nothing to compare it with. Try a "
            "table with a column of sites or years, or one of the first four examples."
        )
    chosen = plan.choose("between", str(keys[0]), {str(key): str(key) for key in survey.keys})
    return survey.words.names(chosen)  # type: ignore[no-any-return]


def _in_pairs(plan: Plan, between: Hashable, seconds: float, together: bool = False) -> None:
    survey = plan.panel.survey
    groups = [key for key in survey.by if key != between]
    plan.options |= {"between": [between]} | ({"by": groups} if groups else {})
    each = survey.distinct(between)
    count = max(len(survey.summary([*groups, between])) // max(each, 1), 1)
    plan.size = count
    if not together:
        is_time = chronology(survey.labels(between)).is_time
        pairs = plan.choose("pairs", "consecutive" if is_time and each > 2 else "all")
        plan.size *= each - 1 if pairs == "consecutive" else each * (each - 1) // 2
        plan.options["pairs"] = pairs
        if (pairs == "consecutive" or plan.verb == "turnover") and (
            own := _sequence(plan, between)
        ):
            plan.options["pairs"] = list(
                pairwise(own) if pairs == "consecutive" else combinations(own, 2)
            )
    plan.seconds = seconds * plan.size


def _sequence(plan: Plan, between: Hashable) -> list[str]:
    """The order of a few labels of text, unless the accessor is sure to take the right one."""
    labels = plan.panel.survey.labels(between)
    texts = dates.texts_of(labels)
    if not 1 < len(texts) <= _MOST_ORDERED or "," in "".join(texts) or dates.readings(labels):
        return []
    ranks, _, is_sure = chronology(labels)
    if ranks is not None:
        texts = labels[np.argsort(ranks)].tolist()
    elif is_sure and (between != EACH_SAMPLE or plan.options["pairs"] == "consecutive"):
        texts = sorted(texts)
    guess = ", ".join(texts)  # Of unknown times, the table's order is the best one.
    if (typed := plan.choose("sequence", guess)) == guess:
        if not is_sure:
            warn(f"The order in time was taken to be {guess}. Check “From first to last”.")
        return [] if is_sure else texts
    chosen = Matcher(texts).several([typed])
    if len(set(chosen) & set(texts)) < max(len(chosen), 2):
        raise TableError(
            f"“From first to last” takes two or more of {guess}, each once. Or clear it."
        )
    return chosen


def _at_coverage(plan: Plan, keys: list[Hashable], explicit: bool = False) -> None:
    """By default the lowest, unless a few tiny samples would take the others down to nothing."""
    own = plan.panel.survey.summary(keys)["coverage"].dropna()
    if len(own) and 1 - own.min() > max(0.3, 5 * (1 - own.median())):
        plan.options["coverage"] = float(
            np.floor(own.quantile(0.1, "higher") * 100).clip(1, 99) / 100
        )
        plan.panel.defaults["coverage"] = [str(plan.options["coverage"])]
    elif len(own) and explicit:
        scale = 10 ** int(np.clip(2 - np.log10(1 - own.min() + 1e-9), 3, 7))
        plan.options["coverage"] = float(np.floor(own.min() * scale).clip(1, scale - 1) / scale)
    plan.offer("coverage", first=True)


def which_is_richer(plan: Plan) -> None:
    survey = plan.panel.survey
    between = _between(plan, prefers_time=False)
    keys, each = list(dict.fromkeys([*survey.by, between])), survey.distinct(between)
    pairs = each - 1 if names.is_time_heading(between) else each * (each - 1) / 2
    is_few = pairs * len(survey.summary(keys)) / max(each, 1) <= _MOST_RATIOS
    views = {
        "compare": "Ratios between pairs",
        "standardize": "Each at equal coverage",
        "regress": "Groups, gradients or a trend",
        "evenness": "Evenness",
    }
    plan.verb = plan.choose("view", "compare" if is_few else "standardize", views)
    plan.controls.reverse()
    if plan.verb != "compare" and between in survey.by:
        plan.controls.pop()  # Every key is kept apart, so it makes no difference.
    if plan.verb == "compare":
        _in_pairs(plan, between, 1e-5)
    else:
        plan.options["by"], plan.size = keys, len(survey.summary(keys))
    if plan.verb != "evenness":
        plan.order()
    _at_coverage(plan, keys, explicit=plan.verb == "standardize")
    if plan.verb == "regress":
        _model(plan, between)
    else:
        plan.offer("interval", *["colour"] * (plan.verb != "compare"))
    plan.offer("level")


def _model(plan: Plan, between: Hashable) -> None:
    survey = plan.panel.survey
    times = [str(key) for key in dict.fromkeys([*survey.by, between]) if names.is_time_heading(key)]
    plan.panel.defaults["against"] = times[:1]
    plan.controls.append(against := plan.panel.control("against"))
    sign = " * " if len(against.chosen) > 1 and plan.choose("crossed", "") else " + "
    plan.offer("cluster", first=True)
    if not against.chosen:
        raise Waiting(
            "Tick what diversity may depend on: a column that has one value in each assemblage."
        )
    if any("`" in name for name in against.chosen):
        raise refusal("A column with ` in its name can't be used here. Rename it.")
    plan.options["formula"] = sign.join(
        name if name.isidentifier() else f"`{name}`" for name in against.chosen
    )


def what_is_shared(plan: Plan) -> None:
    between = _between(plan, prefers_time=True)
    views = {
        "shared": "Shared species",
        "turnover": "Kept, lost and gained",
        "similarity": "Similarity",
        "beta": "Beta diversity of all",
        "beta pairs": "Beta diversity of pairs",
        "common": "Species in all",
    }
    is_time = chronology(plan.panel.survey.labels(between)).is_time
    view = plan.choose("view", "turnover" if is_time else "shared", views)
    plan.controls.reverse()
    plan.verb, seconds = view.split()[0], {"beta pairs": 3e-3, "beta": 0.01}.get(view, 5e-5)
    if view == "shared":
        seconds *= len(plan.methods(SHARED, [_chao(plan), "calibrated"]) or SHARED)
    elif view == "similarity" and plan.methods(SIMILARITY, ["jaccard"]) not in (
        ["jaccard"],
        ["sorensen"],
    ):
        seconds = 2e-3
    _in_pairs(plan, between, seconds, together=view in ("beta", "common"))
    if plan.verb == "beta":
        plan.order("0,1,2" if view == "beta" else "1")
        _at_coverage(plan, [*plan.options.get("by", ()), between])
    plan.offer(
        *(name for name in ("fraction", "level", "interval") if name in VERBS[plan.verb].options)
    )


def was_it_enough(plan: Plan) -> None:
    views = {
        "curve": "Species against effort",
        "accumulate": "Has the estimate settled?",
        "completeness": "The share that was seen",
        "effort": "How much more is needed",
    }
    view = plan.choose("view", "curve", views)
    plan.for_each(view, 0.02)
    if view == "curve":
        plan.order()
        plan.options |= {"n_boot": 0} if plan.size > 100 else {}  # No bands are drawn for so many.
        plan.offer("kind", first=True)
        plan.offer("colour", "level", "interval")
    elif view == "accumulate":
        count = len(plan.methods(RICHNESS, [_chao(plan)]) or RICHNESS)
        plan.seconds = plan.size * (0.02 * count + plan.panel.survey.reading.n_species * 5e-5)
        plan.offer("over")
    elif view == "effort":
        plan.offer("completeness", first=True)
    else:
        plan.offer("level", "interval")


def misidentification(plan: Plan) -> None:
    view = plan.choose(
        "view", "one", {"one": "One observer", "several": "Several observers, a sample each"}
    )
    asked = CHECKLIST if view == "one" else ("rate", "calibration")
    plan.controls += [plan.panel.control(name) for name in asked]
    given = {name: texts for name in asked if (texts := plan.panel.survey.given.get(name))}
    if len(given) < (3 if view == "one" else 1):
        raise Waiting(
            "Wrong names hide some species and invent others. To correct for that, "
            + (
                (
                    "test the observer on a plot or on pictures whose species are known, and fill "
                    "in the three numbers."
                )
                if view == "one"
                else (
                    "give the error rate, or what each observer recorded in one and the same "
                    "small plot."
                )
            )
        )
    lists = None
    if "calibration" in given:
        lists = richness.read_table(io.StringIO(given["calibration"][0]))
        plan.written[""] = (
            f"calibration = richness.read_table(io.StringIO({given['calibration'][0]!r}))"
        )
    plan.for_each("misidentified", 0.02)
    plan.options["error"], plan.written["error"] = observers_errors(given, lists)
    plan.offer("level")


class Question(NamedTuple):
    title: str
    plan: Callable[[Plan], None]


QUESTIONS = {
    "many": Question("How many species?", how_many),
    "richer": Question("Which is richer?", which_is_richer),
    "shared": Question("What is shared, and what changed?", what_is_shared),
    "enough": Question("Was the survey enough?", was_it_enough),
    "errors": Question("Misidentification", misidentification),
}
