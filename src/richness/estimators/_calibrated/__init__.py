"""An interval that allows for not knowing how abundances are distributed. The method is our own.

`models` holds many possible distributions, `posterior` weighs them by the rare species' counts,
and `estimates` turns that into figures for assemblages and pairs.
"""
