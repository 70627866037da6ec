"""Attach the accessors to the containers."""

import pandas as pd
import xarray as xr
from pandas.api.typing import DataFrameGroupBy

from richness.accessors.base import attach
from richness.accessors.richness import RichnessAccessor
from richness.accessors.shared import SharedAccessor

_TABLES = (pd.DataFrame, DataFrameGroupBy, xr.DataArray, xr.Dataset)


def register() -> None:
    attach("richness", RichnessAccessor, pd.Series, *_TABLES)
    attach("shared", SharedAccessor, *_TABLES)
