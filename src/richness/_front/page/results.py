"""What is shown of a result: its picture, its notes and its table."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from richness._analyses.base import glossary
from richness._analyses.base.record import Answer
from richness._analyses.base.sentences import advised_first, which_rows
from richness._front import display, pictures
from richness._front.page.plans import Call

_MOST_ROWS = 200
_MOST_METHODS_EXPLAINED = 2


def picture(call: Call, answer: Answer) -> pictures.Picture:
    view = call.view
    if view.draws is not None:
        answer = Answer.of(view.draws, call.options, call.community)
    if view.draws_measure:
        is_drawn = answer.result.index.get_level_values("measure") == view.draws_measure
        answer = replace(answer, result=answer.result[is_drawn])
    return pictures.choose(answer, call.arguments.of_plot)


def notes(answer: Answer) -> list[str]:
    on_rows = [
        which_rows(answer, answer.has_note(name)) + meaning
        for name, meaning in answer.notes.items()
    ]
    return [*(answer.analysis.remarks or _advice(answer)), *on_rows]


def _advice(answer: Answer) -> list[str]:
    """On each method if there are few, and always on our own."""
    advice = []
    for method in answer.methods:
        if method.is_our_own:
            advice.append(f"{method.title}: {method.advice} {glossary.OUR_OWN}")
        elif len(answer.methods) <= _MOST_METHODS_EXPLAINED:
            advice.append(f"{method.title}: {method.advice}")
    return advice


def table(answer: Answer) -> dict[str, Any]:
    analysis, result = answer.analysis, advised_first(answer)
    cells = display.readable(analysis, result.head(_MOST_ROWS))
    headings = []
    for position, name in enumerate(cells.columns):
        column = None if position < len(answer.keys) else analysis.column(name)
        headings.append((column.heading, column.meaning) if column else (str(name), ""))
    if "method" in analysis.levels:
        cells["method"] = cells["method"].map(analysis.title_of)
    if "note" in result:  # It is the last column, and a key may have the same name.
        spelled = cells.iloc[:, -1].str.replace("_", " ").str.replace(";", "; ")
        cells.isetitem(-1, spelled.to_numpy())
    more = ""
    if len(result) > _MOST_ROWS:
        more = f"The first {_MOST_ROWS} of {len(result):,} rows. The CSV has all."
    return {
        "headings": headings,
        "measures": {name: measure.meaning for name, measure in analysis.measures.items()},
        "rows": cells.to_numpy().tolist(),
        "more": more,
    }
