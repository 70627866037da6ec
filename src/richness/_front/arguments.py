"""The command line's options, named as in Python."""

from __future__ import annotations

import argparse
import inspect
import os
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import richness
from richness._analyses import ANALYSES
from richness._analyses.base.record import Analysis
from richness._analyses.base.settings import Setting
from richness._front import pictures
from richness._front.display import printable
from richness._front.settings import FILE, LAYOUT, OBSERVERS, ROWS, SETTINGS
from richness.estimators._catalogue import RICHNESS, kind_in_words
from richness.estimators._engine.records import Method

_OTHER_NAMES = {"methods": "--method", "colour": "--color"}
EXPLAIN = "explain"
_EXAMPLES = """examples:
  richness explain survey.csv
  richness estimate survey.csv --by site
  richness compare survey.csv --between site --sample plot -o ratios.png
  richness app

Each command has its own --help."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"richness: {message}. See {self.prog} --help.\n")

    def format_help(self) -> str:
        return printable(super().format_help())


def parse(argv: Sequence[str]) -> dict[str, Any]:
    """The command, the file and the output, and each option's words."""
    words = [_folded(word) for word in argv]
    command = words[0].lower() if words else ""
    if command == "app":
        words[0] = command
    elif command in (EXPLAIN, *ANALYSES):
        words = [command, *_with_file_first(words[1:])]
    return {
        name: value
        for name, value in vars(_parser().parse_args(words)).items()
        if value is not None
    }


def _folded(word: str) -> str:
    """A flag may be typed in any case, and with underscores."""
    flag, sign, value = word.partition("=")
    return flag.lower().replace("_", "-") + sign + value if flag.startswith("--") else word


def _with_file_first(words: list[str]) -> list[str]:
    """A list of names would swallow a file that follows it."""

    def is_flag(word: str) -> bool:
        return word.startswith("-") and word != "-"

    free = [
        i
        for i, word in enumerate(words)
        if not is_flag(word) and not (i and is_flag(words[i - 1]) and "=" not in words[i - 1])
    ]
    if not free or free[0] == 0:
        return words
    files = [i for i in free if words[i] == "-" or os.path.isfile(words[i])]
    at = (files or free)[-1]
    return [words[at], *words[:at], *words[at + 1 :]]


def _parser() -> argparse.ArgumentParser:
    main = _Parser(
        prog="richness",
        description="Estimate how many species a survey missed.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    main.add_argument("--version", action="version", version=richness.__version__)
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")
    app = commands.add_parser(
        "app", help="Open the browser page", description="Serve the page to this computer only."
    )
    app.add_argument("--port", type=int, default=0, help="default: any that is free")
    app.add_argument("--no-browser", action="store_true", help="only print the address")
    explain = _add_command(
        commands, EXPLAIN, "How the table is read", "--by site --sample plot", RICHNESS
    )
    _add_options(explain, {"methods": None, "by": None}, SETTINGS)
    for name, analysis in ANALYSES.items():
        command = _add_command(
            commands, name, analysis.title, analysis.example, _offered_methods(analysis)
        )
        formats = ".csv, .png, .svg or .pdf" if analysis.plots else ".csv"
        saves = f"write a {formats}; - is CSV on standard output"
        command.add_argument("-o", "--output", metavar="PATH", help=saves)
        _add_options(command, _own_options(analysis), SETTINGS | dict(analysis.settings))
    return main


def _add_command(
    commands: Any, name: str, title: str, example: str, methods: Mapping[str, Method]
) -> argparse.ArgumentParser:
    command: argparse.ArgumentParser = commands.add_parser(
        name,
        help=title,
        description=f"{title}.\n\nexample:\n  richness {name} survey.csv {example}",
        usage="%(prog)s FILE [options]",
        allow_abbrev=False,
        epilog=_list_of_methods(methods),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_argument(
        "file", metavar="FILE", help="a table, an archive or its folder, or - for standard input"
    )
    return command


def _offered_methods(analysis: Analysis) -> dict[str, Method]:
    if "methods" not in analysis.defaults:
        return {}
    others = analysis.hands_over_to.methods if analysis.hands_over_to else {}
    return {**analysis.methods, **others}


def _own_options(analysis: Analysis) -> dict[str, Any]:
    """The options of an analysis and its plot, with their defaults."""
    options = dict(analysis.defaults)
    if "error" in options:
        del options["error"]
        options |= dict.fromkeys(OBSERVERS)
    return options | pictures.options_of(analysis)


def _add_options(
    command: argparse.ArgumentParser, own: dict[str, Any], settings: Mapping[str, Setting]
) -> None:
    groups = {
        "what to work out": own,
        "what the table is (by default, told from the table)": dict.fromkeys(ROWS | LAYOUT),
        "how the file was saved (by default, told from the file)": dict.fromkeys(FILE),
    }
    for title, options in groups.items():
        group = command.add_argument_group(title)
        for name, default in options.items():
            _add_flag(group, name, settings[name], default)


def _add_flag(group: Any, name: str, setting: Setting, default: Any) -> None:
    flags = [f"--{name.replace('_', '-')}"]
    if name in _OTHER_NAMES:
        flags.insert(0, _OTHER_NAMES[name])
    is_required = default is inspect.Parameter.empty
    help = setting.help
    if default is not None and not is_required:
        shown = " ".join(map(str, default)) if isinstance(default, tuple) else str(default).lower()
        help += f"; default: {shown}"
    group.add_argument(
        *flags,
        dest=name,
        help=help,
        metavar=setting.placeholder,
        required=is_required,
        nargs="+" if setting.takes_several else 1,
        action="extend" if setting.takes_several else "store",
        choices=setting.words or None,
        type=str.lower if setting.words else str,
    )


def _list_of_methods(methods: Mapping[str, Method]) -> str | None:
    if not methods:
        return None
    entries = (
        textwrap.fill(
            f"{method.name:<20}{method.title}. {kind_in_words(method)}. {method.advice} "
            f"({method.source})",
            width=79,
            initial_indent="  ",
            subsequent_indent=" " * 22,
        )
        for method in sorted(methods.values(), key=lambda each: each.priority)
    )
    return "\n".join(["methods, with the advised ones first:", *entries])
