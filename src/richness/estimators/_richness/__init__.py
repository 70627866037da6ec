"""Estimators of the number of species in one assemblage."""

from richness.estimators._richness.estimates import Estimate, Summary

__all__ = ["Estimate", "Summary"]  # Pickled results look for their classes here.
