"""The command line's options, named as in Python."""

from __future__ import annotations

import argparse
import os
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

import richness
from richness._front.showing import printable
from richness._front.values import LAYOUT, READING
from richness._front.verbs import ERRORS, VERBS, Verb
from richness.estimators._catalogue import kind_in_words, priority
from richness.estimators._engine.records import Method


class Flag(NamedTuple):
    help: str
    shown: str = "N"
    """What stands for its value."""
    is_list: bool = False
    choices: Sequence[str] | None = None


def _one_of(help: str, *choices: str) -> Flag:
    return Flag(help, "|".join(choices), False, choices)


FLAGS = {
    "methods": Flag("listed below; by default all that fit", "NAME", True),
    "by": Flag("columns that tell assemblages apart; 'sample' takes each alone", "KEY", True),
    "between": Flag("the column whose values are compared; by default the samples", "KEY", True),
    "pairs": Flag("all, consecutive, or pairs as A:B", "PAIRS", True),
    "order": Flag("0 richness, 1 Shannon, 2 Simpson, or any other", "Q", True),
    "sizes": Flag("numbers of individuals or samples; by default 40", "N", True),
    "coverage": Flag("the sample coverage to compare at", "SHARE"),
    "n": Flag("the size to compare at instead"),
    "completeness": Flag("the share of the species to find", "SHARE"),
    "adjust": _one_of("for the number of pairs", "holm", "bonferroni", "fdr", "none"),
    "formula": Flag("such as habitat+log(area); it is never run as code", "TERMS"),
    "covariates": Flag("a table with a column for each key and each variable", "FILE"),
    "cluster": Flag("what is surveyed repeatedly, or false", "KEY", True),
    "over": _one_of("what is put in random order", "individuals", "samples"),
    "fraction": Flag(
        "the share sampled without replacement: 0.4, or LABEL=0.4 for each", "Q", True
    ),
    "cutoff": Flag("the largest count of a rare species"),
    "small_sample": Flag("apply (n-1)/n", "BOOL"),
    "interval": _one_of("where standard errors come from", "analytic", "bootstrap", "samples"),
    "level": Flag("of the intervals", "SHARE"),
    "n_boot": Flag("random draws; 0 skips what needs them"),
    "rng": Flag("the draws' seed", "SEED"),
    "present": Flag("the species in one observer's test"),
    "found": Flag("how many of those were named"),
    "foreign": Flag("how many other names were given"),
    "calibration": Flag("or several observers' lists of one plot", "FILE"),
    "rate": Flag("or a known error rate", "SHARE"),
    "confusion": Flag("with one observer's rate: errors that name a species of the area", "SHARE"),
    "observers": _one_of("by default one if there is --confusion", "one", "several"),
    "kind": _one_of("of plot", "size", "coverage", "completeness"),
    "colour": Flag("the key that a plot is coloured by", "KEY"),
    "year_of": Flag("a column of dates, from which to add a column year", "NAME"),
    "where": Flag("keep rows: site=wood,field 'year>=2020' 'species!=' (not blank)", "TEST", True),
    "species": Flag("the column of species; rows; columns; or the species columns", "NAME", True),
    "sample": Flag("the columns that identify a sample", "NAME", True),
    "count": Flag(
        "the column of counts; the sample columns; or false if a row is one individual",
        "NAME",
        True,
    ),
    "data": _one_of(
        "by default what the method implies", "abundance", "incidence", "incidence_frequency"
    ),
    "units": Flag("the number of samples: 12, or LABEL=12 for each assemblage", "N", True),
    "missing": _one_of("absent takes a blank as not found", "raise", "absent"),
    "ignore": Flag("columns or species to leave out", "NAME", True),
    "taxa": _one_of("species joins subspecies, and leaves out genera", "as_written", "species"),
    "singletons": _one_of("estimated is a check for sequencing data", "observed", "estimated"),
    "sep": Flag("the character between cells, or tab", "MARK"),
    "decimal": Flag("the decimal mark: . or ,", "MARK"),
    "dates": _one_of("the order of day, month and year in 03/05/2024", "dmy", "mdy", "ymd"),
    "encoding": Flag("such as cp1252", "NAME"),
    "sheet": Flag("a workbook's sheet", "NAME"),
    "skip": Flag("the number of lines above the table"),
    "header": Flag("whether the first line names the columns", "BOOL"),
    "first_row": _one_of("units, if it is the number of samples", "units", "species"),
    "label": Flag("the label to read from a mothur file", "NAME"),
    "format": _one_of("of a file of bare numbers", "table", "frequency_counts", "lists"),
    "max_bytes": Flag("the limit on its size, saved or unpacked; default: 1e9"),
    "max_cells": Flag("the limit on its cells; default: 3e8"),
    "max_line": Flag("the limit on a line's bytes; default: 1e8"),
}
_OTHER_NAMES = {"methods": "--method", "colour": "--color"}
_UNCOLOURED = (
    "explain",
    "summary",
    "frequencies",
    "effort",
    "shared-summary",
    "compare",
    "regress",
    "fitted",
    "accumulate",
    "turnover",
)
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
    if words and words[0].lower() in (*VERBS, "app"):
        words[0] = words[0].lower()
        words[1:] = _with_file_first(words[1:]) if words[0] in VERBS else words[1:]
    return {
        name: value
        for name, value in vars(_parser().parse_args(words)).items()
        if value is not None
    }


def _folded(word: str) -> str:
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
    raw = argparse.RawDescriptionHelpFormatter
    main = _Parser(
        prog="richness",
        description="Estimate how many species a survey missed.",
        epilog=_EXAMPLES,
        formatter_class=raw,
    )
    main.add_argument("--version", action="version", version=richness.__version__)
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")
    app = commands.add_parser(
        "app", help="Open the browser page", description="Serve the page to this computer only."
    )
    app.add_argument("--port", type=int, default=0, help="default: any that is free")
    app.add_argument("--no-browser", action="store_true", help="only print the address")
    for name, verb in VERBS.items():
        command = commands.add_parser(
            name,
            help=verb.title,
            description=f"{verb.title}.\n\nexample:\n  richness {name} survey.csv {verb.example}",
            usage="%(prog)s FILE [options]",
            allow_abbrev=False,
            epilog=_methods(verb.methods),
            formatter_class=raw,
        )
        command.add_argument(
            "file",
            metavar="FILE",
            help="a table, an archive or its folder, or - for standard input",
        )
        if name != "explain":
            saves = "write a .csv, .png, .svg or .pdf; - is CSV on standard output"
            command.add_argument("-o", "--output", metavar="PATH", help=saves)
        for title, options in {
            "what to work out": _own_options(name, verb),
            "what the table is (by default, told from the table)": dict.fromkeys(
                ["year_of", "where", *LAYOUT]
            ),
            "how the file was saved (by default, told from the file)": dict.fromkeys(READING),
        }.items():
            group = command.add_argument_group(title)
            for option, default in options.items():
                _add(group, option, default)
    return main


def _own_options(name: str, verb: Verb) -> dict[str, Any]:
    options = {
        "methods" if option == "method" else option: each for option, each in verb.options.items()
    }
    if options.pop("error", None):
        options |= dict.fromkeys(ERRORS)
    return (
        options
        | ({"kind": "size"} if name == "curve" else {})
        | ({} if name in _UNCOLOURED else {"colour": None})
    )


def _add(group: Any, name: str, default: Any) -> None:
    flag, is_required = FLAGS[name], isinstance(default, type)
    shown = " ".join(map(str, default)) if isinstance(default, tuple) else str(default).lower()
    group.add_argument(
        *filter(None, [_OTHER_NAMES.get(name), f"--{name.replace('_', '-')}"]),
        dest=name,
        help=flag.help + f"; default: {shown}" * (default is not None and not is_required),
        metavar=flag.shown,
        required=is_required,
        nargs="+" if flag.is_list else 1,
        action="extend" if flag.is_list else "store",
        **({"choices": flag.choices, "type": str.lower} if flag.choices else {}),
    )


def _methods(known: Mapping[str, Method]) -> str | None:
    entries = (
        textwrap.fill(
            f"{method.name:<20}{method.title}. {kind_in_words(method)}. {method.advice} "
            f"({method.source})",
            width=79,
            initial_indent="  ",
            subsequent_indent=" " * 22,
        )
        for method in sorted(known.values(), key=lambda each: priority(each.name))
    )
    return "\n".join(["methods, with the advised ones first:", *entries]) if known else None
