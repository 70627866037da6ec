"""The calibrated estimate of richness, whose interval allows for many distributions of abundance.

The method is our own. `models` defines the distributions. `estimates` weighs them by how well
they fit the rare species' counts, and gives the estimate and the interval.
"""
