"""Give each estimator a function of its own, with only the options that it uses.

The options are declared, typed and documented once, so that they can't drift apart between
the estimators, or between the array functions and the accessors.
"""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, overload

from richness.estimators._engine.records import Estimator

R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_OPTIONAL = {"methods", "cutoff", "small_sample", "fraction"}
_BOOTSTRAP = {"interval", "n_boot", "rng"}
_RETURNS = "Returns\n-------"

_PARAMETERS = {
    "counts": "Each species' count, with species on the last axis. May be a SciPy sparse array.",
    "frequencies": "The number of samples that held each species, with species on the last axis.",
    "units": "The number of samples in each assemblage, or for `x` and `y` a tuple of two. It "
    "marks the counts as incidence frequencies.",
    "x": "Each species' count in one assemblage, with species on the last axis.",
    "y": "The same species' counts in the other. The leading shapes broadcast.",
    "between": "The key whose values are compared, within each `by` group. By default a table's "
    "samples, a Dataset's variables, or the only dimension that is kept.",
    "pairs": '``"all"``, ``"consecutive"`` (in time, or sorted), or a list of pairs of labels.',
    "error": "The observers' errors: a `Misidentification`, or a dict of them by group.",
    "methods": "Names of methods. By default all that fit the data, the ``_wor`` ones only if "
    "`fraction` is given.",
    "by": 'Columns, levels or coordinates whose labels tell the assemblages apart. ``"sample"`` '
    "takes each sample alone. By default the whole table is one assemblage.",
    "fraction": "The share of the assemblage that was sampled, above 0 and at most 1: one number, "
    "or one for each assemblage (for `x` and `y`, a tuple of two).",
    "cutoff": "Species with a count up to this are the rare group.",
    "small_sample": "Whether to apply the factor ``k = (n−1)/n``.",
    "order": "0 for richness, 1 for Shannon diversity, 2 for Simpson diversity, any other number "
    "from 0 to 100, or a list. The higher it is, the less that rare species count.",
    "adjust": 'How the p-values allow for their number: ``"holm"``, ``"bonferroni"``, ``"fdr"`` '
    '(Benjamini and Hochberg\'s false discovery rate) or ``"none"``.',
    "formula": 'The right side of a model, such as ``"habitat + log(area)"``. Its names are keys '
    "of `by`, columns or coordinates that are constant within an assemblage, or columns of "
    "`covariates`. It is never run as code.",
    "covariates": "A table about the assemblages, matched to them by its index or by columns "
    "named like their keys.",
    "cluster": "What is surveyed repeatedly, such as the site. CurveInputs that share it are not "
    "taken as independent.",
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


CURVES = {
    "interval": 'Where the standard error comes from. ``"analytic"`` takes individuals or '
    'detections as independent, ``"samples"`` uses the variation between an assemblage\'s '
    'samples, and ``"bootstrap"`` is the published method, whose intervals are too narrow.',
    "n_boot": "Draws for the bootstrap. 0 skips any kind of standard error, and leaves it NaN.",
}
COMPARING = CURVES | {
    "coverage": "The coverage to compare at, between 0 and 1. By default the lowest observed, so "
    "that nothing is extrapolated.",
    "interval": f"{CURVES['interval']} By default the samples, wherever there are three or more.",
}
EVENING = CURVES | {"coverage": COMPARING["coverage"] + " 1 gives the limit."}
PARTITIONING = {
    "pairs": "By default all of a group's assemblages are taken together. Or "
    + _PARAMETERS["pairs"],
    "coverage": "The coverage to partition at. 1 gives the limits. By default the lowest observed: "
    "among the assemblages if there are `pairs`, and otherwise among the groups.",
    "interval": 'Where the standard error comes from: ``"analytic"`` or ``"samples"``. By default '
    "the samples, wherever each assemblage has three or more.",
    "n_boot": "0 skips the standard errors and intervals. No draws are made.",
}
ACCUMULATING = {
    "sizes": "Numbers of individuals or samples, up to the assemblage's own. By default up to 40.",
    "over": '``"individuals"`` or ``"samples"``: what is put in random order. By default samples '
    "for incidence data, and individuals for abundance data.",
    "level": "The share of the random orders that lie between `lower` and `upper`.",
    "n_boot": "The number of random orders.",
}


@overload
def documented(function: F, /) -> F: ...
@overload
def documented(**own: str) -> Callable[[F], F]: ...
def documented(function: Any = None, /, **own: str) -> Any:
    """Put a Parameters section into a docstring, before its Returns section.

    Keywords describe the parameters that mean something else here.
    """
    if function is None:
        return lambda function: _documented(function, _PARAMETERS | own)
    return _documented(function, _PARAMETERS)


def _documented(function: F, parameters: Mapping[str, str]) -> F:
    entries = [
        f"{name}\n{textwrap.indent(textwrap.fill(parameters[name], 84), '    ')}"
        for name in inspect.signature(function).parameters
        if name != "self"
    ]
    head, returns, rest = (inspect.getdoc(function) or "").partition(_RETURNS)
    section = "\n".join(["Parameters", "----------", *entries])
    function.__doc__ = f"{head.rstrip()}\n\n{section}\n\n{returns}{rest}"
    return function


@dataclass(frozen=True)
class Template(Generic[R]):
    """Makes the single-estimator forms of a general `estimate` function or method."""

    known: Sequence[Estimator]
    general: Callable[..., object]
    """Declares the options, as its keyword-only parameters."""
    call: Callable[..., R]
    """Declares the data, as its positional parameters. Gets `methods` and the options by name."""
    returns: str

    def __call__(self, name: str) -> Callable[..., R]:
        estimator = next(estimator for estimator in self.known if estimator.name == name)
        signature = self._signature(estimator)

        def function(*args: Any, **options: Any) -> R:
            try:
                signature.bind(*args, **options)
            except TypeError as error:
                takes = ", ".join(each for each in signature.parameters if each != "self")
                raise TypeError(f"{name}(): {error}. It takes {takes}.") from None
            return self.call(*args, methods=name, **options)

        function.__name__ = function.__qualname__ = name
        function.__module__ = self.general.__module__.partition("._")[0]
        function.__doc__ = f"{inspect.getdoc(estimator.formula)}\n\n{_RETURNS}\n{self.returns}"
        function.__dict__["__signature__"] = signature
        return documented(function)

    def _signature(self, estimator: Estimator) -> inspect.Signature:
        call = inspect.signature(self.call)
        data = [p for p in call.parameters.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
        unused = (_OPTIONAL | (set() if estimator.has_bootstrap else _BOOTSTRAP)) - {
            *estimator.options
        }
        options = [
            p.replace(default=p.empty) if p.name == "fraction" and estimator.needs_fraction else p
            for p in inspect.signature(self.general).parameters.values()
            if p.kind is p.KEYWORD_ONLY and p.name not in unused
        ]
        return call.replace(parameters=data + options)
