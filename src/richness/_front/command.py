"""The command line: ``richness`` and ``python -m richness``."""

from __future__ import annotations

import contextlib
import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd

import richness
from richness._analyses import ANALYSES
from richness._analyses.base import glossary
from richness._analyses.base.observers import errors_in_words
from richness._analyses.base.record import Analysis, Answer
from richness._analyses.base.sentences import advised_first
from richness._base.messages import MOST_VALUES, Message, Option, message_of
from richness._front import arguments, covariates, display, pictures, values
from richness._front.observers import observer_errors
from richness._front.settings import PLOTS
from richness._front.user_table import UserTable
from richness._tables.reading import report


def main(argv: Sequence[str] | None = None) -> int:
    given = arguments.parse(sys.argv[1:] if argv is None else argv)
    messages: list[Message] = []
    try:
        if given["command"] == "app":
            from richness._front.page import serve

            serve(given["port"], not given["no_browser"])
        else:
            with display.collected_warnings() as messages, _progress():
                _run(given)
    except BrokenPipeError:  # As after `| head`. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except display.INPUT_ERRORS as error:
        if isinstance(error, OSError) and error.filename:
            _say(f"{error.filename}: {error.strerror}.")
        else:
            _say(message_of(error) or "Out of memory.")
        return 1
    for message in messages:
        _say(Message("warning: ", message))
    return 0


def _progress() -> Any:
    return (
        richness.progress()
        if sys.stderr.isatty() and find_spec("tqdm")
        else contextlib.nullcontext()
    )


def _say(message: str) -> None:
    print(f"richness: {Message(message).worded(_flag)}", file=sys.stderr)


def _flag(option: Option) -> str:
    """An option that a message names, as it is typed on the command line."""
    listed = option.value if isinstance(option.value, list) else [option.value]
    words = [_word(value) for value in listed[:MOST_VALUES] if value is not None]
    if len(listed) > MOST_VALUES:
        words.append("...")
    return " ".join([f"--{option.name.replace('_', '-')}", *words])


def _word(value: object) -> str:
    if value is ...:
        return "NAME NAME"
    return str(value).lower() if isinstance(value, bool) else shlex.quote(_inert(str(value)))


def _inert(text: str) -> str:
    """No label can send codes to the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _run(given: dict[str, Any]) -> None:
    output = given.get("output")
    _check_output(
        output, [given["file"], *given.get("covariates", ()), *given.get("calibration", ())]
    )
    table = UserTable(sys.stdin.buffer if given["file"] == "-" else given["file"], given)
    if given["command"] == arguments.EXPLAIN:
        _print(_inert_lines(_explanation(table)))
        return
    analysis = _analysis(given)
    typed = _typed_options(analysis, table)
    options = analysis.options(**typed)
    answer = Answer.of(analysis, options, table.read(analysis, options))
    about_table = report.lines(answer.community.reading)
    pooling, _ = table.pooling(analysis.needs(options))
    if pooling:
        about_table.append(pooling)
    if output is not None:
        _save(answer, output, table)
        print(_inert_lines(about_table), end="", file=sys.stderr)
        return
    lines = [_heading(answer), *about_table]
    if "error" in typed:
        lines.append(errors_in_words(typed["error"]))
    lines += ["", *_aligned(analysis, _for_reading(analysis, advised_first(answer)))]
    if footnotes := _footnotes(answer):
        lines += ["", *footnotes]
    _print(_inert_lines(lines))


def _analysis(given: dict[str, Any]) -> Analysis:
    analysis = ANALYSES[given["command"]]
    other, methods = analysis.hands_over_to, values.parse("methods", given.get("methods", []))
    if other is not None and any(method in other.methods for method in methods):
        return other
    return analysis


def _typed_options(analysis: Analysis, table: UserTable) -> dict[str, Any]:
    given = table.given
    options = {name: table.option(name) for name in analysis.defaults if name in given}
    if "covariates" in options:
        options["covariates"] = covariates.read(options["covariates"], table.words, given)
    if "error" in analysis.defaults:
        lists = richness.read_table(given["calibration"][0]) if "calibration" in given else None
        options["error"] = observer_errors(given, lists).value
    return options


def _explanation(table: UserTable) -> list[str]:
    accessor = richness.of(table.frame, **table.layout)
    reading = accessor.explain(table.option("methods"), by=table.option("by"))
    doubts = (Message(doubt).worded(_flag).replace("\n", " ") for doubt in reading.doubts)
    return [*report.lines(reading), *(f"Doubt: {doubt}" for doubt in doubts)]


def _heading(answer: Answer) -> str:
    analysis = answer.analysis
    heading = f"{analysis.title}."
    if analysis.has_intervals:
        heading = f"{analysis.title}, with {answer.options.engine.level * 100:g}% intervals."
    if analysis.has_effort:
        heading += f" {display.DATA_KINDS[answer.community.data]}"
    return heading


def _footnotes(answer: Answer) -> list[str]:
    ours = [f"{each.name}: {glossary.OUR_OWN}" for each in answer.methods if each.is_our_own]
    notes = [f"{name}: {meaning}" for name, meaning in answer.notes.items()]
    return [*answer.analysis.remarks, *ours, *notes]


def _for_reading(analysis: Analysis, result: pd.DataFrame) -> pd.DataFrame:
    return result.drop(columns=list(analysis.columns_for_plots), errors="ignore")


def _is_picture(output: str) -> bool:
    return Path(output).suffix.lower()[1:] in pictures.FORMATS


def _save(answer: Answer, output: str, table: UserTable) -> None:
    if output == "-":
        _print(display.as_csv(_for_reading(answer.analysis, answer.result)))
    elif not _is_picture(output):
        text = display.as_csv_file(_for_reading(answer.analysis, answer.result))
        Path(output).write_text(text, "utf-8")
    else:
        os.environ["MPLBACKEND"] = "agg"
        options = {name: table.option(name) for name in PLOTS if name in table.given}
        pictures.choose(answer, options).figure().savefig(output, dpi=150)


def _check_output(output: str | None, sources: list[str]) -> None:
    if output is None or output == "-":
        return
    path = Path(output)
    if path.suffix.lower() != ".csv" and not _is_picture(output):
        raise ValueError(f"--output must end in .csv, .png, .svg or .pdf, not {output!r}.")
    if path.exists() and any(Path(each).exists() and path.samefile(each) for each in sources):
        raise ValueError("--output would overwrite the table. Give another name.")


def _inert_lines(lines: Iterable[str]) -> str:
    return "".join(f"{_inert(line)}\n" for line in lines)


def _aligned(analysis: Analysis, result: pd.DataFrame) -> list[str]:
    """Labels to the left, and figures to the right."""
    columns = []
    for name, column in display.readable(analysis, result).items():
        cells = [_inert(cell) for cell in (str(name), *column)]
        width = max(map(len, cells))
        is_figure = name in result and result[name].dtype.kind in "if"
        columns.append([cell.rjust(width) if is_figure else cell.ljust(width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _print(text: str) -> None:
    sys.stdout.write(display.printable(text))
    sys.stdout.flush()
