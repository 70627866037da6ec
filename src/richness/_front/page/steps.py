"""Work out one step of the page, and return it as HTML. All of this runs in a worker."""

from __future__ import annotations

import base64
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from richness._analyses.base import options as base
from richness._analyses.base.record import Answer
from richness._analyses.base.sentences import sentence
from richness._base.messages import Message, Option, message_of, say
from richness._base.problems import TableError, holding_remarks
from richness._counts.tally import tally
from richness._front import display, values
from richness._front.filters import SIGNS
from richness._front.page import downloads, reproduction, results
from richness._front.page.controls import OF_THE_TABLE, Notice, Panel
from richness._front.page.examples import EXAMPLES
from richness._front.page.plans import Call, Plan, Waiting
from richness._front.page.questions import QUESTIONS
from richness._front.page.tables import PageTable, Source
from richness._front.settings import FILE
from richness._tables.community import Community
from richness._tables.read import Needs
from richness._tables.reading import report

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)
LONG = 8
"""Seconds. A job that may take longer asks first."""
_MOST_DRAWN = 100_000


class Request(NamedTuple):
    source: Source
    step: str
    given: values.Texts
    is_sure: bool
    key: str
    folder: Path


class Rendered(NamedTuple):
    html: str
    asks_first: bool = False


def of_step(given: values.Texts, step: str) -> dict[str, list[str]]:
    """The table's settings, and those of one step without their prefix."""
    own = {
        name.partition(".")[2]: texts
        for name, texts in given.items()
        if name.startswith(f"{step}.")
    }
    return own | {name: texts for name, texts in given.items() if name in OF_THE_TABLE}


@dataclass
class _Step:
    panel: Panel
    notices: list[Notice] = field(default_factory=list)
    shown: dict[str, Any] = field(default_factory=dict)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Turn a block's refusal and warnings into notices."""
        with display.collected_warnings() as messages:
            try:
                yield
            except display.INPUT_ERRORS as error:
                kind: Any = "info" if isinstance(error, Waiting) else "error"
                first = self.panel.notice(kind, message_of(error) or "Out of memory.")
                self.notices[:] = [first, *(n for n in self.notices if n.text != first.text)]
        for message in messages:
            self.warn(message)

    def warn(self, message: str) -> None:
        """Unless it is there already, perhaps as an error."""
        notice = self.panel.notice("warning", message)
        if all(each.text != notice.text for each in self.notices):
            self.notices.append(notice)

    def say_what_is_assumed(self, community: Community, needs: Needs) -> None:
        table = self.panel.table
        if table.looks_like_presences(community):
            self.warn(
                say(
                    "Every count is 1, so these may be lists of what was present, and not counts "
                    "of individuals. If so, name the samples with {sample} and say "
                    "{data:incidence}. If not, say {data:abundance}."
                )
            )
        text, pooled = table.pooling(needs)
        if pooled:
            offers = Message("", *(Option("by", [key]) for key in pooled))
            self.notices.append(self.panel.notice("info", offers)._replace(text=text))


def render(request: Request) -> Rendered:
    step = _Step(Panel(PageTable(request.source, request.given), request.step))
    plan = Plan(step.panel)
    with step.attempt():
        if request.step in QUESTIONS:
            call = plan.make(QUESTIONS[request.step])
            if call.seconds > LONG and not request.is_sure:
                step.shown["asks"] = _how_long(call)
            else:
                _answer(step, call, request)
        else:
            _describe(step)
    template = TEMPLATES.get_template(
        "question.html" if request.step in QUESTIONS else "table.html"
    )
    with holding_remarks():
        html = template.render(
            step.shown,
            plan=plan,
            panel=step.panel,
            notices=step.notices,
            request=request,
            signs=SIGNS,
            saving=FILE,
        )
    return Rendered(html, "asks" in step.shown)


def warm_up() -> None:
    """Load what the first answer would otherwise wait for."""
    name, example = next(iter(EXAMPLES.items()))
    with TemporaryDirectory() as folder:
        render(Request(Source("example", name), "many", example.settings, True, "", Path(folder)))


def _how_long(call: Call) -> str:
    what = "pairs" if call.options.sides else "assemblages"
    time = f"{round(call.seconds, -1):.0f} seconds"
    if call.seconds > 100:
        time = f"{call.seconds / 60:.0f} minutes"
    return (
        f"This is {call.size:,} {what}, and may take about {time}. You can use the other steps "
        "meanwhile."
    )


def _describe(step: _Step) -> None:
    """The first step: how the table is read."""
    table = step.panel.table
    unfiltered = table.unfiltered
    step.shown["labels"] = {
        str(name): each.labels.dropna().unique()[:200].tolist()
        for name, each in table.fields.items()
    }
    step.shown["corner"] = _corner(unfiltered, step.panel)  # This stays if a filter is refused.
    step.shown["corner"] = _corner(table.frame, step.panel)
    reading, _, community = table.explain()
    step.shown["reading"] = report.lines(reading)
    for doubt in reading.doubts:
        step.warn(doubt)
    if isinstance(community, TableError):
        raise community
    step.say_what_is_assumed(community, Needs(by=table.by))
    counts = tally(community.assemblages, 1)
    subject = "one assemblage, with"
    if len(counts.n) != 1:
        subject = f"{len(counts.n):,} assemblages, each with"
    step.shown["sentence"] = (
        f"Read as {subject} {_span(counts.observed)} species in {_span(counts.n)} "
        f"{base.Options().effort(community.data)}."
    )


def _span(values: Any) -> str:
    low, high = values.min(), values.max()
    return f"{low:,.0f}" if low == high else f"{low:,.0f} to {high:,.0f}"


def _corner(table: pd.DataFrame, panel: Panel) -> dict[str, Any]:
    """The first rows, in the columns at both ends."""
    width = table.shape[1]
    part = table.iloc[:8, [i for i in range(width) if i < 30 or i >= width - 10]]
    ignored = panel.table.given.get("ignore", [])
    headings = [str(name) for name in part.columns.get_level_values(0)]
    has_labels = part.index.names != [None] or part.index.dtype.kind != "i"
    cells = part.astype(object).where(part.notna(), "").to_numpy().tolist()
    if has_labels:
        cells = [[label, *row] for label, row in zip(part.index, cells, strict=True)]
    return {
        "size": f"{len(table):,} rows × {width:,} columns",
        "index": ", ".join(str(name or "") for name in part.index.names) if has_labels else None,
        "headings": [(name, name not in ignored) for name in headings],
        "rows": cells,
    }


def _answer(step: _Step, call: Call, request: Request) -> None:
    analysis, table = call.analysis, step.panel.table
    answer = Answer.of(analysis, call.options, call.community)
    step.say_what_is_assumed(call.community, analysis.needs(call.options))
    picture = None
    if analysis.plots and answer.has_figures:
        with step.attempt():
            chosen = results.picture(call, answer)
            if len(chosen.result) > _MOST_DRAWN and chosen.function != "pairs":
                raise Waiting(say("There are too many rows to draw. Keep fewer apart with {by}."))
            step.shown["picture"] = base64.b64encode(downloads.image(chosen, "png", 130)).decode()
            picture = chosen
    code = reproduction.python(table, call, picture)
    paragraph = reproduction.paragraph(table, call, answer)
    texts = {"py": code, "txt": "\n\n".join([str(paragraph), *paragraph.references]) + "\n"}
    downloads.saved_at(request.folder, request.key).write_bytes(
        pickle.dumps(downloads.Saved(answer.result, picture, texts))
    )
    step.shown |= {
        "code": code,
        "paragraph": str(paragraph),
        "references": paragraph.references,
        "sentence": sentence(answer),
        "reading": report.lines(call.community.reading),
        "notes": results.notes(answer),
        "table": results.table(answer),
    }
