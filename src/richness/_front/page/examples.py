"""The bundled data sets, and the settings that each opens with."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from richness import datasets


class Example(NamedTuple):
    make: Callable[[], Any]
    settings: dict[str, list[str]]

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.make())

    @property
    def code(self) -> str:
        code = f"table = richness.datasets.{self.make.__name__}()"
        return f"{code}.to_frame()" if isinstance(self.make(), pd.Series) else code


_SITES = {"by": ["site"], "sample": ["plot"]}
EXAMPLES = {
    "Three sites (simulated)": Example(
        datasets.simulated_survey, _SITES | {"where": ["year=2023"]}
    ),
    "A pair: forest and meadow (simulated)": Example(
        datasets.simulated_survey, _SITES | {"where": ["year=2023", "site=forest,meadow"]}
    ),
    "A forest over three years (simulated)": Example(
        datasets.simulated_survey, {"by": ["year"], "sample": ["plot"], "where": ["site=forest"]}
    ),
    "Restored sites over five years (simulated)": Example(
        datasets.restoration,
        {
            "by": ["site", "year"],
            "richer.view": ["regress"],
            "richer.against": ["habitat", "year"],
            "richer.crossed": ["yes"],
            "richer.cluster": ["site"],
        },
    ),
    "Ke-Yar estuary birds": Example(datasets.ke_yar_birds, {}),
    "Chung-Kang estuary birds": Example(datasets.chung_kang_birds, {}),
    "Paddy weeds, one observer": Example(
        datasets.paddy_weeds,
        {
            "units": ["12"],
            "errors.present": ["40"],
            "errors.found": ["35"],
            "errors.foreign": ["1"],
        },
    ),
    "Alpine meadow, five observers": Example(
        datasets.alpine_meadow,
        {"units": ["5"], "errors.view": ["several"], "errors.rate": ["0.0349"]},
    ),
}
