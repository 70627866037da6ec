"""The page's questions, and the analyses whose records offer a view under each."""

from __future__ import annotations

from typing import Literal, NamedTuple

from richness._analyses import ANALYSES
from richness._analyses.base.record import Analysis
from richness._analyses.base.views import QuestionName, View


class Question(NamedTuple):
    name: QuestionName
    title: str
    compares: Literal["places", "times"] | None = None
    """The kind of key that it compares by default, if it compares any."""

    @property
    def views(self) -> dict[str, tuple[Analysis, View]]:
        return {
            view.name or analysis.name: (analysis, view)
            for analysis in ANALYSES.values()
            for view in analysis.views
            if view.question == self.name
        }


QUESTIONS: dict[str, Question] = {
    question.name: question
    for question in (
        Question("many", "How many species?"),
        Question("richer", "Which is richer?", "places"),
        Question("shared", "What is shared, and what changed?", "times"),
        Question("enough", "Was the survey enough?"),
        Question("errors", "Misidentification"),
    )
}
