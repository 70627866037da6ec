"""Species totals per assemblage, and their frequency counts. Only NumPy and SciPy are used."""
