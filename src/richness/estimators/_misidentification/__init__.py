"""Richness from incidence data in which some species were misnamed (Yen 2019; Yen & Chiu 2020).

`e` is the rate of misidentification, and `r` the share of errors that name another species of
the area. The two observer designs each have a module with the same three parts: the rates
that a calibration implies, the corrected counts, and one bootstrap draw of it all.
"""
