"""The texts that many docstrings share, and the functions that build each numpydoc section.

A section is a string without indentation. `join` makes a docstring of sections, `quoted` makes
source code of it, and `with_docstrings` puts it into a hand-written module.
"""

from __future__ import annotations

import ast
import contextlib
import inspect
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any

from richness._counts.arrays import Data
from richness.estimators._engine.records import ABUNDANCE, EITHER, INCIDENCE, Estimator
from richness.estimators._sources import SOURCES, THESIS, names_cited_in

WIDTH = 92
"""The width of a docstring's text, which leaves room for the indentation of a method."""

PARAMETERS = {
    "counts": "Each species' count, with species on the last axis. May be a SciPy sparse array.",
    "frequencies": "The number of samples that held each species, with species on the last axis.",
    "units": "The number of samples in each assemblage. It marks the counts as incidence "
    "frequencies.",
    "x": "Each species' count in one assemblage, with species on the last axis.",
    "y": "The same species' counts in the other. The leading shapes broadcast.",
    "between": "The key whose values are compared, within each `by` group. By default a table's "
    "samples, a Dataset's variables, or the only dimension that is kept.",
    "pairs": '``"all"``, ``"consecutive"`` (in time, or sorted), ``"first"`` (the earliest '
    "against each later one), or a list of pairs of labels.",
    "table": "A pandas, xarray or dask table of counts, or its groups.",
    "methods": "Names of methods. By default all that fit the data, the ``_wor`` ones only if "
    "`fraction` is given.",
    "by": 'Columns, levels or coordinates whose labels tell the assemblages apart. ``"sample"`` '
    "takes each sample alone. By default the whole table is one assemblage.",
    "fraction": "The share of the assemblage that was sampled, above 0 and at most 1: one number, "
    "or one for each assemblage.",
    "cutoff": "Species with a count up to this are the rare group.",
    "small_sample": "Whether to apply the factor ``k = (n−1)/n``.",
    "order": "0 for richness, 1 for Shannon diversity, 2 for Simpson diversity, any other number "
    "from 0 to 100, or a list. The higher it is, the less that rare species count.",
    "adjust": 'How the p-values allow for their number: ``"holm"``, ``"bonferroni"``, ``"fdr"`` '
    '(Benjamini and Hochberg\'s false discovery rate) or ``"none"``.',
    "sizes": "Numbers of individuals or samples. By default 40, from 1 to twice each "
    "assemblage's own.",
    "n": "The number of individuals or samples to compare at.",
    "coverage": "The coverage to compare at, between 0 and 1. With neither this nor `n`, the "
    "highest that every assemblage reaches at twice its size.",
    "completeness": "The share of the estimated species to find, between 0 and 1.",
    "level": "The interval's confidence level.",
    "interval": 'Where the standard error comes from: ``"analytic"`` or ``"bootstrap"``.',
    "n_boot": "Bootstrap draws. 0 skips the bootstrap, and leaves its figures NaN.",
    "rng": "A seed or a NumPy Generator for the draws.",
}

# In the meaning of a symbol, {effort} stands for "individuals", "samples" or both.
RICHNESS_SYMBOLS = {
    "S": "the estimated number of species",
    "D": "the number of species seen",
    "x": "a species' count",
    "f1": "the number of species with a count of 1",
    "f2": "the number with a count of 2",
    "f3": "the number with a count of 3",
    "f4": "the number with a count of 4",
    "n": "the number of {effort}",
    "U": "the sum of all counts",
    "k": "(n − 1)/n for n {effort}, or 1 with ``small_sample=False``",
    "q": "the `fraction` sampled",
    "R": "the number of rare species: those with a count up to `cutoff`",
    "m": "the sum of the rare species' counts",
    "s": "the sum of count·(count − 1) over the rare species",
    "A": "(n − 1)·f1/((n − 1)·f1 + 2·f2), where f2 species have a count of 2. If none has, it is "
    "(n − 1)·(f1 − 1)/((n − 1)·(f1 − 1) + 2)",
}
CURVE_SYMBOLS = RICHNESS_SYMBOLS | {
    "q": "the `order`",
    "m": "the number of {effort} that the figure is for",
    "f0": "the number of unseen species, by Chao1 or Chao2",
    "p": "a species' relative abundance or, for incidence data, its share of the incidences",
}
SHARED_SYMBOLS = {
    "S": "the estimated number of shared species",
    "S1 S2": "the estimated number of each side's species",
    "D": "the number of species seen in both assemblages",
    "x y": "a shared species' counts in the first and in the second",
    "f1p f2p f3p": "fip shared species have the count i in the first (the papers' fi+)",
    "fp1 fp2 fp3": "fpj shared species have the count j in the second (the papers' f+j)",
    "f11 f12 f21 f22": "fij shared species have the count i in the first and j in the second",
    "n1 n2": "each side's number of {effort}",
    "L1 L2": "each side's Σ count·(count − 1)/(n·(n − 1)) over all its species",
    "U1 U2": "the sum of each side's counts",
    "k1 k2": "each side's (n − 1)/n for n {effort}, or 1 with ``small_sample=False``",
    "q1 q2": "each side's `fraction` sampled",
    "M": "the number of rare shared species: those with both counts up to `cutoff`",
    "r1p rp1": "the numbers of those with a count of 1 in the first, and in the second",
    "C": "their coverage: 1 less the share of Σ x·y that comes from those with a count of 1",
    "T10 T01 T11 T20 T02 T21 T12 T22": "Tij is Σ x⁽ⁱ⁾·y⁽ʲ⁾ over the rare shared species, whose "
    "two counts are x and y. The powers are falling ones, so T21 is Σ x·(x − 1)·y",
    "w1 w2": "each side's n/(n − 1), where n leaves out the abundant shared species' individuals",
}

_EFFORT = {ABUNDANCE: "individuals", INCIDENCE: "samples", EITHER: "individuals or samples"}
_COUNT = {
    ABUNDANCE: "a number of individuals",
    INCIDENCE: "the number of samples that held a species",
    EITHER: "of individuals or, for incidence data, of samples",
}
_SYMBOLS_HEADING = "Symbols, where a count is"
_WORDS_IN_FORMULAS = {"choose", "clip", "else", "exp", "if", "log", "max", "min", "or", "sqrt"}
_NAME = r"[A-Za-z][A-Za-z0-9_]*"

_OUR_OWN = "The method is the package's own, and has not been peer-reviewed."
_THESIS = "An unpublished thesis on shared species in incidence data, whose author is unknown."
_INTERVAL = "The interval takes the number of unseen species as lognormal (Chao 1987)."
_NORMAL_INTERVAL = "The interval is symmetric about the estimate, but never below the species seen."


def _wrapped(text: str, first: str = "", later: str = "") -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def bullets(items: Iterable[str], indent: str = "") -> str:
    return "\n".join(_wrapped(item, f"{indent}- ", f"{indent}  ") for item in items)


def reflowed(text: str) -> str:
    """A text with its prose wrapped to fit a method. Its summary, formulas and lists stay."""
    summary, *paragraphs = text.split("\n\n")
    wrapped = [
        each if each.startswith(("    ", "- ")) else _wrapped(" ".join(each.split()))
        for each in paragraphs
    ]
    return join(summary, *wrapped)


def _section(heading: str, body: str) -> str:
    return f"{heading}\n{'-' * len(heading)}\n{body}"


def join(*sections: str) -> str:
    """A docstring from its sections. Empty ones are left out."""
    return "\n\n".join(section for section in sections if section)


def symbols(text: str, table: Mapping[str, str], takes: tuple[Data, ...] = EITHER) -> str:
    """The list that explains the symbols in a text's formulas, or "" if it has none.

    Formulas are the indented lines of the text. A name in them must be in the `table`, whose keys
    may hold several names, or stand on the left of an equals sign.
    """
    formulas = "\n".join(line for line in text.splitlines() if line.startswith("    "))
    unexplained = set(re.findall(_NAME, formulas)) - _WORDS_IN_FORMULAS
    entries = []
    for key, meaning in table.items():
        names = [name for name in key.split() if name in unexplained]
        if names:
            unexplained -= set(names)
            listed = ", ".join(f"``{name}``" for name in names)
            entries.append(f"{listed}: {meaning.format(effort=_EFFORT[takes])}")
    unexplained -= set(re.findall(rf"({_NAME}) += ", formulas))
    if unexplained:
        raise ValueError(f"No table explains the symbols {sorted(unexplained)} in:\n{text}")
    if not entries:
        return ""
    return f"{_SYMBOLS_HEADING} {_COUNT[takes]}:\n\n{bullets(entries)}"


def parameters(names: Iterable[str], own: Mapping[str, str] | None = None) -> str:
    """The Parameters section. `own` has the texts that differ from those of `PARAMETERS`."""
    texts = PARAMETERS | dict(own or {})
    entries = [f"{name}\n{_wrapped(texts[name], '    ', '    ')}" for name in names]
    return _section("Parameters", "\n".join(entries))


def _strings_below_fields(kind: type) -> dict[str, str]:
    """The description of each field that has one in a class's own source."""
    [definition] = ast.parse(inspect.getsource(kind)).body
    assert isinstance(definition, ast.ClassDef)
    meanings = {}
    for field, below in pairwise(definition.body):
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr):
            meanings[ast.unparse(field.target)] = " ".join(ast.literal_eval(below.value).split())
    return meanings


def fields_of(result: type) -> dict[str, str]:
    """The meaning of each field of a NamedTuple."""
    meanings = _strings_below_fields(result)
    if tuple(meanings) != vars(result)["_fields"]:
        raise ValueError(f"Each field of {result.__name__} needs a description below it.")
    return meanings


def of_options(options: type) -> dict[str, str]:
    """The texts of an analysis's options, where they differ from those of `PARAMETERS`."""
    texts = {}
    for kind in reversed(options.__mro__[:-1]):
        texts |= _strings_below_fields(kind)
    return texts


def returns(kind: str, text: str, fields: Mapping[str, str]) -> str:
    """The Returns section: the type, a text about the whole, and the meaning of each field."""
    entries = [f"``{name}``: {meaning}" for name, meaning in fields.items()]
    about = _wrapped(" ".join(text.split()), "    ", "    ")
    return _section("Returns", f"{kind}\n{join(about, bullets(entries, '    '))}")


def references(keys: Iterable[str], *, is_our_own: bool = False, other_source: str = "") -> str:
    """The References section for some keys of `SOURCES`, or "" if there is nothing to cite."""
    entries = [str(SOURCES[key]) for key in dict.fromkeys(keys)]
    if other_source == THESIS:
        entries.append(_THESIS)
    elif other_source:
        entries.append(f"{other_source}.")
    if is_our_own:
        entries.insert(0, _OUR_OWN)
    return _section("References", bullets(entries)) if entries else ""


def example(statements: Iterable[str], namespace: Mapping[str, Any] | None = None) -> str:
    """The Examples section, with what each statement prints when it is run.

    Names in `namespace` win over those that the statements import. An example can therefore run
    a stand-in for a function that has not been generated yet.
    """
    variables: dict[str, Any] = {}
    lines = []
    for statement in statements:
        variables.update(namespace or {})
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(compile(statement + "\n", "<example>", "single"), variables)
        lines.append(">>> " + statement.replace("\n", "\n... "))
        lines += [line.rstrip() or "<BLANKLINE>" for line in output.getvalue().splitlines()]
    return _section("Examples", "\n".join(lines))


def description_of(estimator: Estimator, table: Mapping[str, str]) -> str:
    """What an estimator does: its formula's docstring, its kind of interval and its symbols."""
    text = inspect.getdoc(estimator.formula) or ""
    if estimator.has_own_interval:
        return text
    interval = _NORMAL_INTERVAL if estimator.normal_interval else _INTERVAL
    return join(text, interval, symbols(text, table, estimator.takes))


def references_of(estimator: Estimator) -> str:
    """The References section of an estimator: its own sources, and then all else that it cites."""
    keys = [*estimator.references, *names_cited_in(inspect.getdoc(estimator.formula) or "")]
    if not estimator.has_own_interval and not estimator.normal_interval:
        keys += names_cited_in(_INTERVAL)
    return references(keys, is_our_own=estimator.is_our_own, other_source=estimator.other_source)


def unused_options(estimator: Estimator) -> set[str]:
    """The options of `estimate` that one estimator's own function or method lacks."""
    unused = {"methods", "cutoff", "small_sample", "fraction"} - set(estimator.options)
    if not estimator.has_bootstrap:
        unused |= {"interval", "n_boot", "rng"}
    return unused


def options_of(estimator: Estimator, general: Callable[..., object]) -> dict[str, str]:
    """The keyword parameters of a `general` estimate function that one estimator takes.

    Each name maps to its declaration as source code, such as ``level: float = 0.95``.
    """
    unused, declarations = unused_options(estimator), {}
    for name, parameter in inspect.signature(general).parameters.items():
        if parameter.kind is not parameter.KEYWORD_ONLY or name in unused:
            continue
        if name == "fraction" and estimator.needs_fraction:
            declarations[name] = f"{name}: {parameter.annotation.removesuffix(' | None')}"
        else:
            declarations[name] = f"{name}: {parameter.annotation} = {parameter.default!r}"
    return declarations


def hand_written_parts(docstring: str) -> tuple[str, str]:
    """The opening text of a docstring and its Examples section, without the generated parts."""
    text = inspect.cleandoc(docstring)
    rest, heading, examples = text.partition(_section("Examples", ""))
    opening = re.split(rf"^(?:{_SYMBOLS_HEADING}|\w+\n-{{3,}}$)", rest, flags=re.MULTILINE)[0]
    return opening.strip(), heading + examples


def quoted(docstring: str, indent: int) -> str:
    """A docstring as source code, indented by so many spaces."""
    return textwrap.indent(f'"""{docstring}\n"""', " " * indent)


def with_docstrings(source: str, docstrings: Mapping[str, str]) -> str:
    """A module's source, with the docstrings of the named functions or methods replaced."""
    lines = source.splitlines(keepends=True)
    functions = [
        node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.FunctionDef) and node.name in docstrings and ast.get_docstring(node)
    ]
    # The last goes first, so that the line numbers of the others stay right.
    for function in sorted(functions, key=lambda node: node.lineno, reverse=True):
        old = function.body[0]
        new = quoted(docstrings[function.name], old.col_offset)
        lines[old.lineno - 1 : old.end_lineno] = [new + "\n"]
    return "".join(lines)
