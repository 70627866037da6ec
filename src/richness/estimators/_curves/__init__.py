"""Rarefaction, extrapolation and Hill numbers (Chao et al. 2014), and what is built on them.

`accumulation` has the formulas, and `results`, `profiles` and `ratios` make the public results from
them. `inputs` chooses among three kinds of standard error: `analytic`, `jackknife` and `bootstrap`.
The section "Curves" of ``docs/formulas.md`` gives the mathematics.
"""
