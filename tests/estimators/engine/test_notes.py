from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from richness import estimators
from richness.estimators import Note, shared
from richness.estimators._catalogue import RICHNESS, SHARED
from richness.estimators._engine import inputs
from richness.estimators._engine.notes import NOTE_DTYPE, flags
from richness.estimators._engine.options import Options
from richness.estimators._richness import estimates
from richness.estimators.shared import _estimates
from richness.estimators.shared._pairs import Pairs

HIGH = Note(2**30)
COUNTS = np.array([[1, 1, 2, 2, 3, 9], [1, 2, 1, 2, 5, 7]])


def test_a_high_flag_passes_through_the_estimators():
    assemblages, _ = inputs.read(COUNTS, None)
    always = {HIGH: lambda D: D > 0}
    one = estimates.estimate(assemblages, [replace(RICHNESS["chao1"], notes=always)], Options())
    assert one["chao1"].note.tolist() == [HIGH, HIGH]
    pairs = Pairs.pick(assemblages, np.array([0]), np.array([1]))
    two = _estimates.estimate(pairs, [replace(SHARED["chao1"], notes=always)], Options())
    assert two["chao1"].note.tolist() == [HIGH]


def test_a_high_flag_is_saved_in_netcdf3(tmp_path):
    result = xr.DataArray(COUNTS, dims=["site", "species"]).richness.chao1()
    result["note"].values |= flags({HIGH: np.True_})
    result["note"].attrs["flag_masks"][-1] = HIGH
    result.to_netcdf(tmp_path / "result.nc", engine="scipy")
    saved = xr.load_dataset(tmp_path / "result.nc", engine="scipy")["note"]
    assert (saved == HIGH).all()
    assert saved.attrs["flag_masks"][-1] == HIGH


@pytest.mark.parametrize(
    "call",
    [
        lambda: estimators.chao1(COUNTS),
        lambda: estimators.summary(COUNTS),
        lambda: estimators.accumulate(COUNTS, methods="chao1", n_boot=2)["chao1"],
        lambda: estimators.curve(COUNTS),
        lambda: estimators.standardize(COUNTS),
        lambda: estimators.hill(COUNTS),
        lambda: estimators.completeness(COUNTS),
        lambda: estimators.evenness(COUNTS),
        lambda: estimators.effort(COUNTS),
        lambda: estimators.compare(*COUNTS),
        lambda: shared.chao1(*COUNTS),
        lambda: shared.summary(*COUNTS),
        lambda: shared.similarity(*COUNTS)["jaccard"],
        lambda: shared.turnover(*COUNTS)["kept"],
        lambda: shared.common(COUNTS),
        lambda: shared.beta(COUNTS)["beta"],
    ],
)
def test_every_result_has_room_for_all_flags(call):
    assert call().note.dtype == NOTE_DTYPE
