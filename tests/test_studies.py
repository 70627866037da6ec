"""A few settings of the papers' simulation studies. `python -m benchmarks.papers` runs them all."""

import pytest

from benchmarks.papers import checks
from benchmarks.papers.comparison import compare
from benchmarks.papers.published import Setting
from benchmarks.papers.studies import run

NO_BOOTSTRAP = {"2000": {"interval": "analytic"}}
QUICK = [setting for setting in checks.MEANS if setting.truth != 300 or setting.size == 30]


@pytest.mark.parametrize("setting", QUICK, ids=str)
def test_means_are_within_five_percent_of_the_published(setting: Setting) -> None:
    table = compare(setting, run(setting, 500, **NO_BOOTSTRAP.get(setting.study, {})))
    results = list(checks.means(table))
    assert len(results) == len(checks.MEANS[setting])
    assert [str(check) for check in results if not check.passed] == []
