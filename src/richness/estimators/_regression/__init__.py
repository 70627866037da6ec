"""Least squares with tests that allow for unequal variances, revisited sites and shared periods.

All variances are kept as matrices on an orthonormal basis Q of the design. A contrast of the
coefficients is then a direction d: its estimate is (Q·d)ᵀy, and its variance is dᵀVd. A hypothesis
is several such directions, so arrays of them are hypotheses × directions × coefficients.
"""
