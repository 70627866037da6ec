"""Plot results with matplotlib. Needs the `plot` extra.

Each function takes a result, from pandas or xarray, and returns the matplotlib axes.

>>> import richness
>>> from matplotlib import pyplot
>>> records = richness.datasets.simulated_survey()
>>> ax = records.richness.curve(by="site").pipe(richness.plot.curve)
>>> ax.get_ylabel()
'Species richness'
>>> pyplot.close(ax.figure)
"""

from richness._base.problems import needs as _needs

with _needs("plot", "Plotting"):
    from richness.plot._absences import absences
    from richness.plot._curve import curve
    from richness.plot._estimates import estimates
    from richness.plot._lines import accumulation, profile
    from richness.plot._pairs import pairs
    from richness.plot._ratios import ratios
    from richness.plot._trend import trend
    from richness.plot._turnover import turnover

__all__ = [
    "absences",
    "accumulation",
    "curve",
    "estimates",
    "pairs",
    "profile",
    "ratios",
    "trend",
    "turnover",
]
