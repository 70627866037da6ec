"""Rarefaction, extrapolation and Hill numbers (Chao et al. 2014)."""
