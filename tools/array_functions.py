"""Generate the array function of each estimator, and the shared sections of the other ones.

Of a hand-written function's docstring, the opening text and the example are kept. Its symbols,
Parameters, Returns and References are written anew, the last from the citations in the text.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any, get_args, get_origin

from richness import estimators
from richness._analyses import ANALYSES
from richness._counts.arrays import Data
from richness.estimators import shared
from richness.estimators._engine.records import ABUNDANCE, EITHER, INCIDENCE, Estimator
from richness.estimators._richness import methods as richness_methods
from richness.estimators._sources import names_cited_in
from richness.estimators.shared import _methods as shared_methods
from tools import docstrings


def _texts(analysis: str) -> dict[str, str]:
    """The descriptions of the options that an analysis words in its own way."""
    return docstrings.of_options(ANALYSES[analysis].options)


# Arrays hold no samples, keys or labels, so some parameters mean less than in the accessors.
_CURVES = _texts("curve") | {
    "interval": 'Where the standard error comes from. ``"analytic"`` takes individuals or '
    'detections as independent. ``"bootstrap"`` is the published method, whose intervals are too '
    "narrow.",
}
_MIN_COUNT = {
    "min_count": "For samples whose counts below this, from 1 to 100, were removed, as by "
    "denoising. Only the species with so many reads in a subsample count, at an equal number of "
    "their reads and an unknown coverage. Each assemblage must be a single sample, and not a sum "
    'of several. ``"auto"`` takes it from the counts. The method is our own.',
}
_PAIRS = {
    "units": "The number of samples: one value or array for both sides, or a tuple of two. It "
    "marks the counts as incidence frequencies.",
    "fraction": "The share of each assemblage that was sampled, above 0 and at most 1: one value "
    "or array for both sides, or a tuple of two.",
}


@dataclass(frozen=True)
class HandWritten:
    """What the docstring of a hand-written function needs, besides its source."""

    function: Callable[..., Any]
    symbols: Mapping[str, str]
    """The meaning of each symbol that its formulas may use."""
    parameters: Mapping[str, str] = field(default_factory=dict)
    """The descriptions of the parameters that differ from the usual ones."""
    returns: str = ""
    """Says what the keys of a dict are, or what a plain array holds."""
    takes: tuple[Data, ...] = EITHER
    is_our_own: bool = False


HAND_WRITTEN = [
    HandWritten(
        estimators.estimate, docstrings.RICHNESS_SYMBOLS, returns="The keys are the methods' names."
    ),
    HandWritten(
        estimators.accumulate,
        docstrings.RICHNESS_SYMBOLS,
        _texts("accumulate"),
        returns="The keys are the methods' names.",
    ),
    HandWritten(estimators.summary, docstrings.RICHNESS_SYMBOLS),
    HandWritten(
        estimators.frequencies,
        docstrings.RICHNESS_SYMBOLS,
        returns="Along the last axis, the numbers of species with a count of 1, 2 and so on up to "
        "`cutoff`, and then the number with any higher count.",
    ),
    HandWritten(estimators.curve, docstrings.CURVE_SYMBOLS, _CURVES),
    HandWritten(
        estimators.standardize,
        docstrings.CURVE_SYMBOLS,
        _texts("standardize") | _CURVES | _MIN_COUNT,
    ),
    HandWritten(estimators.hill, docstrings.CURVE_SYMBOLS, _CURVES),
    HandWritten(estimators.completeness, docstrings.CURVE_SYMBOLS, _CURVES),
    HandWritten(estimators.evenness, docstrings.CURVE_SYMBOLS, _texts("evenness") | _CURVES),
    HandWritten(
        estimators.compare,
        docstrings.CURVE_SYMBOLS,
        {
            **_texts("compare"),
            **_MIN_COUNT,
            **_PAIRS,
            "y": "Each species' count in the other. They need not be the same species. The "
            "leading shapes broadcast.",
        },
        is_our_own=True,
    ),
    HandWritten(
        estimators.effort,
        docstrings.CURVE_SYMBOLS | {"completeness": "the share of the species to find"},
    ),
    HandWritten(
        shared.estimate,
        docstrings.SHARED_SYMBOLS,
        _PAIRS,
        returns="The keys are the methods' names.",
    ),
    HandWritten(shared.summary, docstrings.SHARED_SYMBOLS, _PAIRS),
    HandWritten(
        shared.similarity,
        docstrings.SHARED_SYMBOLS | {"k1 k2": "each side's (n − 1)/n for n {effort}"},
        _PAIRS | _texts("similarity"),
        returns="The keys are `jaccard`, `sorensen`, `chao_jaccard`, `chao_sorensen` and, for "
        "abundance data, `morisita`.",
    ),
    HandWritten(
        shared.turnover,
        {"kept lost gained": "the species in both, in the first alone, and in the second alone"},
        _PAIRS,
        returns="The keys are `kept`, `lost`, `gained`, `net`, `turnover`, `replacement` and "
        "`nestedness`.",
        is_our_own=True,
    ),
    HandWritten(
        shared.common,
        {
            "S D": "the species present in all the assemblages, and those seen in all",
            "f1 f2": "the numbers of those whose count is 1, or 2, in every member of the subset",
            "j": "the number of members of the subset",
            "K": "the product of their (n − 1)/n for n {effort}, or 1 with ``small_sample=False``",
        },
        {"counts": "The counts, as assemblages × species after any leading shape."},
    ),
    HandWritten(
        shared.beta,
        {
            "N": "the number of assemblages",
            "q": "the `order`",
            "gamma": "the diversity of the assemblages pooled",
            "joint": "their diversity if a species counts anew in each assemblage",
        },
        {
            **_texts("beta"),
            "counts": "Abundances, as assemblages × species after any leading shape. Incidence "
            "data need their samples, and so the accessor.",
            "coverage": "The coverage to partition at. 1 gives the limits. By default the lowest "
            "that any group of assemblages has.",
        },
        returns="The keys are `gamma`, `alpha`, `beta`, `sorensen` and `jaccard`.",
        takes=ABUNDANCE,
    ),
]


@dataclass(frozen=True)
class Family:
    """The estimators of one package, and what their generated functions have in common."""

    package: ModuleType
    module: str
    """The generated module."""
    records: Sequence[Estimator]
    symbols: Mapping[str, str]
    parameters: Mapping[str, str]
    data: Mapping[tuple[Data, ...], tuple[str, ...]]
    """For each kind of estimator, the declarations of the positional parameters."""
    imports: str
    """The import statements that the generated module needs besides the usual ones."""
    example_setup: tuple[str, ...]
    """The statements that every example starts with."""
    example_data: str
    """The variables of the example that hold the counts."""


FAMILIES = [
    Family(
        package=estimators,
        module="richness.estimators._richness.generated_functions",
        records=richness_methods.ESTIMATORS,
        symbols=docstrings.RICHNESS_SYMBOLS,
        parameters={},
        data={
            ABUNDANCE: ("counts: ArrayLike",),
            INCIDENCE: ("frequencies: ArrayLike", "units: ArrayLike"),
            EITHER: ("counts: ArrayLike", "units: ArrayLike | None = None"),
        },
        imports="from richness.estimators._richness.estimates import Estimate\n"
        "from richness.estimators._richness.functions import estimate",
        example_setup=(
            "from richness import estimators",
            "counts = [1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 7, 9, 12]",
        ),
        example_data="counts",
    ),
    Family(
        package=shared,
        module="richness.estimators.shared._generated_functions",
        records=shared_methods.ESTIMATORS,
        symbols=docstrings.SHARED_SYMBOLS,
        parameters=_PAIRS,
        data={
            ABUNDANCE: ("x: ArrayLike", "y: ArrayLike"),
            INCIDENCE: ("x: ArrayLike", "y: ArrayLike", "units: Sides"),
            EITHER: ("x: ArrayLike", "y: ArrayLike", "units: Sides | None = None"),
        },
        imports="from richness.estimators.shared._estimates import Estimate\n"
        "from richness.estimators.shared._functions import Sides, estimate",
        example_setup=(
            "from richness.estimators import shared",
            "x = [1, 1, 1, 1, 2, 2, 2, 3, 4, 6, 12, 1, 2, 0]",
            "y = [1, 1, 2, 5, 1, 2, 3, 1, 2, 7, 11, 0, 0, 1]",
        ),
        example_data="x, y",
    ),
]

_MODULE = '''"""One array function for each estimator of `{package}`.

This file is generated by ``python -m tools.generate``, from the estimators' records, their
formulas' docstrings and ``tools/docstrings.py``. Edit those, and run it again.
"""

from __future__ import annotations

from numpy.typing import ArrayLike

from richness.estimators._engine.options import Interval, Seed
{imports}

{functions}
'''
_FUNCTION = """
def {name}({declarations}) -> Estimate:
{docstring}
    results = estimate({arguments})
    return results["{name}"]
"""


def files() -> dict[Path, str]:
    """The new text of the generated modules, their packages, and the hand-written modules."""
    texts = {}
    for family in FAMILIES:
        init = Path(inspect.getfile(family.package))
        relative = family.module.removeprefix(f"{family.package.__name__}.").replace(".", "/")
        texts[init.parent / f"{relative}.py"] = _MODULE.format(
            package=family.package.__name__,
            imports=family.imports,
            functions="\n".join(_function(family, estimator) for estimator in family.records),
        )
        texts[init] = _with_exports(init.read_text("utf-8"), family)
    for entry in HAND_WRITTEN:
        path = Path(inspect.getfile(entry.function))
        source = texts.get(path) or path.read_text("utf-8")
        texts[path] = docstrings.with_docstrings(
            source, {entry.function.__name__: _whole_docstring(entry)}
        )
    return texts


def _function(family: Family, estimator: Estimator) -> str:
    """The source of one estimator's function, which passes its arguments on to `estimate`."""
    data = family.data[estimator.takes]
    data_names = [declaration.partition(":")[0] for declaration in data]
    options = docstrings.options_of(estimator, family.package.estimate)
    docstring = docstrings.join(
        docstrings.description_of(estimator, family.symbols),
        docstrings.parameters([*data_names, *options], family.parameters),
        _returns(family.package.Estimate),
        docstrings.references_of(estimator),
        _example(family, estimator),
    )
    keywords = [f"{name}={name}" for name in options]
    return _FUNCTION.format(
        name=estimator.name,
        declarations=", ".join([*data, "*", *options.values()]),
        docstring=docstrings.quoted(docstring, 4),
        arguments=", ".join([*data_names, f'methods="{estimator.name}"', *keywords]),
    )


def _example(family: Family, estimator: Estimator) -> str:
    """The Examples section of one estimator's function, with its real output."""

    # The generated function may not exist yet, so the example is run with this one.
    def stand_in(*data: Any, **options: Any) -> Any:
        return family.package.estimate(*data, methods=estimator.name, **options)[estimator.name]

    package = family.package.__name__.rpartition(".")[2]
    arguments = [family.example_data]
    if estimator.takes == INCIDENCE:
        arguments.append("units=12")
    if estimator.needs_fraction:
        arguments.append("fraction=0.5")
    statements = [
        *family.example_setup,
        f"result = {package}.{estimator.name}({', '.join(arguments)})",
        'print(f"{result.estimate:.1f}, from {result.lower:.1f} to {result.upper:.1f}")',
    ]
    return docstrings.example(statements, {package: SimpleNamespace(**{estimator.name: stand_in})})


def _with_exports(source: str, family: Family) -> str:
    """A package's `__init__`, with the import and the export of the generated functions renewed."""
    names = [estimator.name for estimator in family.records]
    imported = f"from {family.module} import "
    source = re.sub(re.escape(imported) + r"\([^)]*\)", f"{imported}({', '.join(names)})", source)
    return re.sub(r"__all__ \+= \[[^]]*\]", f"__all__ += {names}", source)


def _whole_docstring(entry: HandWritten) -> str:
    """The whole docstring of a hand-written function."""
    opening, example = docstrings.hand_written_parts(entry.function.__doc__ or "")
    annotation = inspect.signature(entry.function).return_annotation
    if annotation == "Array":
        returns = docstrings.returns("numpy.ndarray", entry.returns, {})
    else:
        returns = _returns(eval(annotation, entry.function.__globals__), entry.returns)
    return docstrings.join(
        opening,
        docstrings.symbols(opening, entry.symbols, entry.takes),
        docstrings.parameters(inspect.signature(entry.function).parameters, entry.parameters),
        returns,
        docstrings.references(names_cited_in(opening), is_our_own=entry.is_our_own),
        example,
    )


def _returns(result: Any, about_keys: str = "") -> str:
    """The Returns section for a NamedTuple, or for a dict of them."""
    if get_origin(result) is dict:
        result = get_args(result)[1]
        kind = f"dict of {result.__name__}"
    else:
        kind = result.__name__
    return docstrings.returns(kind, f"{result.__doc__} {about_keys}", docstrings.fields_of(result))
