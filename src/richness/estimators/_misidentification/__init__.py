"""Richness from incidence data in which some species were misnamed (Yen 2019; Yen & Chiu 2020).

`e` is the rate of misidentification, and `r` the share of errors that name another species of the
area. `one_observer` and `several_observers` each have the same three parts: the rates that a
calibration implies, the corrected counts, and a bootstrap of both. `estimates` applies them.
"""
