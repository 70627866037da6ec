"""Internal: from pandas and xarray objects to arrays, and from results back to labels."""
