"""The jobs that are timed. Each is built at a scale, where 1 is the size in its title."""

import subprocess
import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

import richness
from benchmarks.real import REAL
from benchmarks.speed import data, vegan
from benchmarks.speed.measure import Race


class Job(NamedTuple):
    title: str
    beside: str
    """The peer that it is timed against, if it has one."""
    build: Callable[[float], Race]
    most: float | None = None
    """The target for our time ÷ theirs."""
    scales: tuple[float, ...] = (1, 10)
    """The first is timed beside the peer. The others show how time and memory grow."""
    most_bytes: float | None = None


def beside_skbio(order: str, scale: float) -> Race:
    from skbio.diversity import alpha_diversity

    cells = np.asarray(data.counts(10_000 * scale), order=order)
    table = data.wide(cells)

    def figures(ours: pd.DataFrame, theirs: pd.Series) -> tuple:
        # scikit-bio's Chao1 is the bias-corrected one, without (n − 1)/n.
        corrected = table.richness.chao1_bc(by="sample", small_sample=False)
        return corrected["estimate"], theirs

    ours = partial(table.richness.chao1, by="sample")
    return Race(ours, partial(alpha_diversity, "chao1", cells), figures, cells.nbytes)


def beside_one_pass(scale: float) -> Race:
    cells = data.counts(10_000 * scale)
    ours = partial(data.wide(cells).richness.chao1, by="sample")
    return Race(ours, cells.sum, lambda ours, total: (ours["n"].sum(), total), cells.nbytes)


def chao(D: ArrayLike, f1: ArrayLike, f2: ArrayLike, n: ArrayLike) -> ArrayLike:
    return D + (n - 1) / n * np.where(f2 > 0, f1**2 / np.maximum(2 * f2, 1), f1 * (f1 - 1) / 2)


def long_records(scale: float) -> Race:
    records, keys = data.records(3e6 * scale, 300 * scale), ["site", "year"]

    def by_hand() -> pd.Series:
        found = records.drop_duplicates([*keys, "plot", "species"])
        times = found.groupby([*keys, "species"], sort=False).size()
        f = pd.DataFrame({"D": 1, "f1": times == 1, "f2": times == 2}).groupby(keys).sum()
        return chao(f["D"], f["f1"], f["f2"], n=20)

    ours = partial(records.richness(sample="plot").chao2, by=keys)
    return Race(ours, by_hand, lambda a, b: (a["estimate"], b), records.memory_usage().sum())


def all_pairs(scale: float) -> Race:
    cells = data.counts(1_000 * scale**0.5)

    def products() -> list[np.ndarray]:
        seen, one, two = (x.astype(np.float32) for x in (cells > 0, cells == 1, cells == 2))
        pairs = (seen, seen), (one, seen), (two, seen), (one, one), (two, two), (one, two)
        return [left @ right.T for left, right in pairs]

    def figures(ours: pd.DataFrame, products: list[np.ndarray]) -> tuple:
        D, f1, f2, f11, f22, _ = (each.astype(float) for each in products)
        k = 1 - 1 / 3_000
        bound = D + k * (f1**2 / (2 * f2) + f1.T**2 / (2 * f2.T)) + k * k * f11**2 / (4 * f22)
        bound = bound[np.triu_indices(len(D), 1)]
        return ours["estimate"][np.isfinite(bound)], bound[np.isfinite(bound)]

    return Race(data.wide(cells).shared.chao1, products, figures, cells.nbytes)


def one_series(scale: float) -> Race:
    series = data.wide(data.counts(1, round(200 * scale))).iloc[0]

    def figures(ours: pd.DataFrame, described: pd.Series) -> tuple:
        return ours["n"].item(), described["mean"] * described["count"]

    return Race(series.richness.chao1, series.describe, figures, series.nbytes)


def importing(_: float) -> Race:
    def python(code: str) -> Callable[[], object]:
        return partial(subprocess.run, [sys.executable, "-c", code], check=True)

    return Race(python("import richness"), python("import pandas, xarray"), None)


def beside_vegan(method: str, scale: float) -> Race:
    cells = data.counts(10_000 * scale)
    table = data.wide(cells)

    def figures(ours: pd.DataFrame, theirs: np.ndarray) -> tuple:
        ace = ours if method == "ace" else ours.xs("ace", level="method")
        return ace["estimate"], theirs.reshape(len(cells), 5)[:, 3]

    ours = partial(getattr(table.richness, method), by="sample")
    theirs = partial(vegan.run, "estimateR(x)", cells)
    return Race(ours, theirs, figures, cells.nbytes, self_timed=True)


def sparse_cells(container: str, scale: float) -> Race:
    cells = data.sparse(50_000 * scale)
    size = cells.data.nbytes + cells.indices.nbytes
    if container == "array":
        ours = partial(richness.estimators.chao1, cells)
    elif container == "frame":
        table = pd.DataFrame.sparse.from_spmatrix(cells.T).rename_axis(index="species")
        ours = partial(table.richness.chao1, by="sample")
    else:
        rows, columns, counts = scipy.sparse.find(cells)
        table = pd.DataFrame({"sample": rows, "species": columns, "count": counts})
        ours, size = partial(table.richness.chao1, by="sample"), table.memory_usage().sum()

    def by_hand() -> np.ndarray:
        f1, f2 = ((cells == count).sum(axis=1) for count in (1, 2))
        return chao(np.diff(cells.indptr), f1, f2, cells.sum(axis=1))

    return Race(ours, by_hand, lambda a, b: (np.sort(a.estimate), np.sort(b)), size)


def validation(_: float) -> Race:
    import pandera.pandas as pa

    table = data.wide(data.counts(1_000, 5_000))
    by_column = pa.DataFrameSchema({name: pa.Column(int, pa.Check.ge(0)) for name in table})
    theirs = partial(by_column.validate, table, inplace=True)
    return Race(table.richness.chao1, theirs, None, table.size * 8)


def calibrated(scale: float) -> Race:
    return Race(partial(data.wide(data.counts(10_000 * scale)).richness.calibrated, by="sample"))


def curves(scale: float, *, samples: int, species: int, individuals: int, n_boot: int) -> Race:
    table = data.wide(data.counts(samples, species, round(individuals * scale)))
    return Race(partial(table.richness.curve, by="sample", order=(0, 1, 2), n_boot=n_boot))


def mouse_gut() -> pd.DataFrame:
    return pd.read_csv(REAL / "mouse_gut.shared", sep="\t", index_col="Group").iloc[:, 2:]


def beside_rarefy(_: float) -> Race:
    table = mouse_gut()
    sizes = np.arange(1, 41) * 500

    def ours() -> pd.DataFrame:
        with warnings.catch_warnings(action="ignore"):  # One sample has one read.
            return table.richness(species="columns").curve(by="sample", sizes=sizes, n_boot=0)

    def figures(ours: pd.DataFrame, theirs: np.ndarray) -> tuple:
        rarefied = ours["kind"] == "rarefied"
        return ours["estimate"][rarefied], theirs.reshape(len(sizes), -1).T.ravel()[rarefied]

    theirs = partial(vegan.run, "rarefy(x, 1:40 * 500)", table.to_numpy())
    return Race(ours, theirs, figures, table.size * 8, self_timed=True)


def beside_bootstrap(_: float) -> Race:
    table = mouse_gut()
    deep = table[table.sum(axis=1) > 1_000].richness(species="columns")

    def ours(**options: str) -> pd.DataFrame:
        with warnings.catch_warnings(action="ignore"):  # The smallest sample sets the coverage.
            return deep.standardize(by="sample", order=(0, 1, 2), **options)

    return Race(
        ours, partial(ours, interval="bootstrap"), lambda a, b: (a["estimate"], b["estimate"])
    )


def all_betas(_: float) -> Race:
    table = mouse_gut().shared(species="columns")

    def ours() -> pd.DataFrame:
        with warnings.catch_warnings(action="ignore"):  # One sample has one read.
            return table.beta(pairs="all", coverage=0.95, n_boot=0)

    return Race(ours)


def beta_from_samples(weights: str, scale: float) -> Race:
    samples = round(100 * scale)
    table = data.wide(data.counts(3 * samples))
    table.index = pd.MultiIndex.from_product([range(3), range(samples)], names=["site", "sample"])
    return Race(partial(table.shared.beta, "site", weights=weights))


def deep_profile(scale: float) -> Race:
    table = data.wide(data.counts(1, 20_000, round(10**6 * scale))).richness
    return Race(partial(table.standardize, coverage=0.99, order=np.linspace(0, 3, 31)))


DENSE = "10,000 samples × 2,000 species"
JOBS = {
    "rows": Job(f"chao1, {DENSE}, by rows", "scikit-bio", partial(beside_skbio, "C"), most=1 / 7),
    "columns": Job(
        f"chao1, {DENSE}, by columns", "scikit-bio", partial(beside_skbio, "F"), most=1 / 7
    ),
    "pass": Job(f"chao1, {DENSE}", "one sum of the array", beside_one_pass, scales=(1,)),
    "records": Job(
        "chao2, 3 million records, 6,000 groups", "pandas by hand", long_records, most=1 / 4
    ),
    "pairs": Job("shared.chao1, all pairs of 1,000 sites", "six bare products", all_pairs, most=10),
    "series": Job("chao1, one Series of 200 species", "describe()", one_series, most=4),
    "import": Job("import richness", "import pandas, xarray", importing, most=1.5, scales=(1,)),
    "ace": Job(f"ace, {DENSE}", "vegan's estimateR", partial(beside_vegan, "ace")),
    "estimate": Job(f"estimate, {DENSE}", "vegan's estimateR", partial(beside_vegan, "estimate")),
    "calibrated": Job(f"calibrated, {DENSE}", "", calibrated),
    "validation": Job("chao1, 1,000 × 5,000", "pandera by column", validation, scales=(1,)),
    "bands": Job(
        "curve, 2 × 3,000 individuals, 3 orders, 40 sizes",
        "",
        partial(curves, samples=2, species=2_000, individuals=3_000, n_boot=200),
    ),
    "deep": Job(
        "curve, a million reads, 3 orders, 40 sizes, no bands",
        "",
        partial(curves, samples=1, species=20_000, individuals=10**6, n_boot=0),
    ),
    "standardize": Job(
        "standardize, mouse_gut.shared, 3 orders",
        "200 bootstrap draws",
        beside_bootstrap,
        most=1 / 8,
        scales=(1,),
    ),
    "profile": Job("standardize, a million reads, 31 orders", "", deep_profile),
    "beta": Job(
        "beta, all 64,620 pairs of mouse_gut.shared, 3 orders, no intervals",
        "",
        all_betas,
        scales=(1,),
    ),
    **{
        f"beta-{weights}": Job(
            f'beta with errors, 3 sites × 100 samples, weights="{weights}"',
            "",
            partial(beta_from_samples, weights),
        )
        for weights in ("counts", "equal")
    },
    "rarefy": Job(
        "curve, mouse_gut.shared, 40 sizes", "vegan's rarefy", beside_rarefy, most=1, scales=(1,)
    ),
    **{
        f"sparse-{container}": Job(
            f"chao1, 50,000 × 200,000 with 20 million cells, as {container}",
            "SciPy by hand, estimate only",
            partial(sparse_cells, container),
            scales=(1, 0.1),
            most_bytes=2e9,
        )
        for container in ("array", "frame", "records")
    },
}
