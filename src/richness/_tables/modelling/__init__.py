"""Parse a regression's formula, collect its variables, and fit it."""
