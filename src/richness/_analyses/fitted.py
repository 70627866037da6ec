"""Each assemblage's diversity beside what the regression fits to it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from richness._analyses.base.glossary import HILL_NUMBER, Column
from richness._analyses.base.models import ModelOptions
from richness._analyses.base.record import Analysis
from richness._counts.arrays import Array
from richness._tables.community import Community


class Fitted(NamedTuple):
    estimate: Array
    """The assemblage's own diversity at the common coverage."""
    fitted: Array
    """The diversity that the regression fits to it."""
    lower: Array
    """The lower limit of the fitted value's interval."""
    upper: Array
    """The upper limit of that interval."""
    coverage: Array
    """The common coverage."""
    note: Array
    """`Note` flags: cautions about the figures, or why there are none."""


class Options(ModelOptions):
    """It has no options besides those of the model."""


def run(community: Community, options: Options) -> Any:
    """Each assemblage's diversity beside what `regress` fits to it, for `plot.trend`.

    The diversities are at equal coverage (Chao & Jost 2012), and the intervals rest on the errors
    of `regress` (Bell & McCaffrey 2002).

    Returns
    -------
    The formula's variables that are no keys come first.

    Examples
    --------
    >>> import richness
    >>> records = richness.datasets.restoration().query("year == 2020")
    >>> found = records.richness.fitted("habitat", by="site")
    >>> found.groupby("habitat")["fitted"].first().round().tolist()
    [81.0, 53.0]
    """
    fit, n_orders = options.fit(community), len(options.orders)
    model, each, used = options.model, fit.each, fit.known.index
    rows, first, positions = np.unique(
        fit.design.matrix, axis=0, return_index=True, return_inverse=True
    )
    assert community.labels.index is not None
    tests = fit.test(rows, community.labels.index[used[first]])
    fits = np.full((3, community.grouping.size, n_orders), np.nan)
    fits[:, used] = np.exp([tests.coefficient, tests.lower, tests.upper])[:, positions.ravel()]
    fitted, lower, upper = fits
    # The last row of `each` stands for an assemblage that the table lacks.
    found = Fitted(each.estimate[:-1], fitted, lower, upper, each.coverage[:-1], each.note[:-1])
    variables = model.beside_keys(community, [*Fitted._fields, "order"], n_orders)
    return community.labels.wrap(variables | found._asdict(), options.order_index)


ANALYSIS = Analysis(
    name="fitted",
    title="Each assemblage beside that regression's fit",
    quantity=HILL_NUMBER,
    options=Options,
    run=run,
    levels=("order",),
    fields=Fitted,
    orders_are_diversities=True,
    columns={"fitted": Column("Fitted", long_name="{quantity}, as fitted")},
    plots=("trend",),
    example="--formula habitat+year --by site year --cluster site -o trend.png",
)
