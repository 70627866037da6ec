"""Internal: species totals per assemblage, and their frequency counts. NumPy and SciPy only."""
