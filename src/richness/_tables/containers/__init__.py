"""Read each kind of pandas, xarray and dask object into a `Table`."""
