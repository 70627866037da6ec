import re

import numpy as np
import pytest

from richness import estimators
from richness.estimators import shared
from richness.estimators._catalogue import RICHNESS, SHARED
from tools import docstrings

X = np.array([1] * 9 + [2] * 5 + [3, 3, 3, 4, 4, 6, 8, 12, 1, 2])
Y = np.array([1, 1, 1, 1, 2, 2, 3, 4, 6, 1, 2, 2, 3, 5, 1, 2, 7, 3, 4, 5, 9, 11, 0, 0])
UNITS, FRACTION = 15, 0.4


def value_of_formula(docstring, symbols):
    """S, by the formula as the docstring prints it."""
    block = docstring.partition("::\n\n")[2].partition("\n\n")[0]
    block = re.sub(r"\n +\+", " +", block).replace(", else", " else")
    block = block.translate(str.maketrans({"−": "-", "·": "*", "²": "**2"}))
    values = {"clip": np.clip, "sqrt": np.sqrt, **symbols}
    pending = [line.strip() for line in block.splitlines()]
    for line in pending * len(pending):
        name, _, expression = line.partition(" = ")
        if set(re.findall(r"[A-Za-z]\w*", expression)) <= {*values, "max", "if", "else"}:
            values[name] = eval(expression, values)
    return values["S"]


def options_for(record, units):
    options = {"units": units} if record.takes == ("incidence",) else {}
    if record.needs_fraction:
        options["fraction"] = FRACTION
    return options


@pytest.mark.parametrize("name", sorted(set(RICHNESS) - {"calibrated", "homogeneous_mle"}))
def test_the_printed_formula_of_richness_gives_the_estimate(name):
    options = options_for(RICHNESS[name], UNITS)
    n, rare = options.get("units", X.sum()), X[X <= 10]
    f1, f2, f3, f4 = np.bincount(X)[1:5]
    symbols = {"D": len(X), "f1": f1, "f2": f2, "f3": f3, "f4": f4, "n": n, "k": 1 - 1 / n}
    symbols |= {"q": FRACTION, "R": len(rare), "m": rare.sum(), "s": rare @ (rare - 1)}
    symbols["A"] = (n - 1) * f1 / ((n - 1) * f1 + 2 * f2)
    function = getattr(estimators, name)
    expected = value_of_formula(function.__doc__, symbols)
    assert function(X, **options).estimate == pytest.approx(expected)


@pytest.mark.parametrize("name", sorted(set(SHARED) - {"calibrated"}))
def test_the_printed_formula_of_shared_species_gives_the_estimate(name):
    options = options_for(SHARED[name], UNITS)
    n1, n2 = options.get("units", X.sum()), options.get("units", Y.sum())
    x, y = X[Y > 0], Y[Y > 0]
    symbols = {"D": len(x), "k1": 1 - 1 / n1, "k2": 1 - 1 / n2, "q1": FRACTION, "q2": FRACTION}
    for i in (1, 2, 3):
        symbols |= {f"f{i}p": sum(x == i), f"fp{i}": sum(y == i)}
        symbols |= {f"f{i}{j}": sum((x == i) & (y == j)) for j in (1, 2)}
    # The last shared species is the only abundant one.
    n1, n2, x, y = n1 - x[-1], n2 - y[-1], x[:-1], y[:-1]
    symbols |= {"M": len(x), "r1p": sum(x == 1), "rp1": sum(y == 1)}
    symbols |= {"w1": n1 / (n1 - 1), "w2": n2 / (n2 - 1)}
    symbols["C"] = 1 - (x * y)[(x == 1) | (y == 1)].sum() / (x @ y)
    for i, j in np.ndindex(3, 3):
        symbols[f"T{i}{j}"] = [x**0, x, x * (x - 1)][i] @ [y**0, y, y * (y - 1)][j]
    function = getattr(shared, name)
    expected = value_of_formula(function.__doc__, symbols)
    assert function(X, Y, **options).estimate == pytest.approx(expected)


def test_chao2_explains_its_symbols():
    assert "``D``: the number of species seen" in estimators.chao2.__doc__
    assert "for n samples" in estimators.chao2.__doc__


def test_an_unexplained_symbol_is_refused():
    with pytest.raises(ValueError, match="'f9'"):
        docstrings.symbols("Text::\n\n    S = D + f9", docstrings.RICHNESS_SYMBOLS)


def test_an_example_shows_what_it_prints():
    assert docstrings.example(["a = 2", "a + 1"]) == "Examples\n--------\n>>> a = 2\n>>> a + 1\n3"


def test_a_docstring_is_replaced_in_place():
    source = 'class A:\n    def f(self):\n        """Old.\n        """\n        pass\n'
    new = docstrings.with_docstrings(source, {"f": "New."})
    assert new == 'class A:\n    def f(self):\n        """New.\n        """\n        pass\n'
