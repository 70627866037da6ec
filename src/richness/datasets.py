"""Small data sets for examples: published tallies, and two simulated surveys.

The abundance tallies were published only up to a count of 10. Their abundant species share the
remaining individuals equally here, so that the sample size is the published one. Richness
estimates at the usual cutoff are exact; figures that rest on the abundant species' own counts,
such as `cv`, mean nothing.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from richness._tables.containers.tallies import from_frequency_counts

__all__ = [
    "alpine_meadow",
    "chung_kang_birds",
    "ke_yar_birds",
    "paddy_weeds",
    "restoration",
    "shakespeare_words",
    "simulated_survey",
]


def _tally(frequency_counts: list[int], abundant: int = 0, total: int = 0) -> pd.Series[Any]:
    """Expand f1, f2, … into a count for each species.

    The `abundant` species share what is left of the `total` individuals, as equally as they can.
    """
    species_by_count = dict(enumerate(frequency_counts, start=1))
    if abundant:
        rare_individuals = sum(count * species for count, species in species_by_count.items())
        each, left_over = divmod(total - rare_individuals, abundant)
        species_by_count[each] = abundant - left_over
        species_by_count[each + 1] = left_over
    return from_frequency_counts(species_by_count)


def ke_yar_birds() -> pd.Series[Any]:
    """Return the abundances of 155 bird species at the Ke-Yar estuary, Taiwan.

    They were recorded by the Wild Bird Society of Hsin-Chu, and published in Chao et al. (2000).
    Only the counts up to 10 are real. The other species share the remaining individuals equally.

    Returns
    -------
    Series
        The number of individuals of each species. The species have numbers, not names.

    References
    ----------
    - Chao, A., Hwang, W.-H., Chen, Y.-C., Kuo, C.-Y. (2000). Estimating the number of shared
      species in two communities. Statistica Sinica 10, 227–246.

    Examples
    --------
    >>> from richness import datasets
    >>> birds = datasets.ke_yar_birds()
    >>> len(birds), int(birds.sum())
    (155, 85867)
    >>> birds.richness.chao1()["estimate"].round().item()
    207.0
    """
    return _tally([25, 6, 10, 3, 4, 4, 1, 1, 4, 1], abundant=96, total=85_867)


def chung_kang_birds() -> pd.Series[Any]:
    """Return the abundances of 140 bird species at the Chung-Kang estuary, Taiwan.

    They have the same source as `ke_yar_birds`, and here too only the counts up to 10 are real.
    A tally does not say which species is which, so the two can't be compared species by species.

    Returns
    -------
    Series
        The number of individuals of each species. The species have numbers, not names.

    References
    ----------
    - Chao, A., Hwang, W.-H., Chen, Y.-C., Kuo, C.-Y. (2000). Estimating the number of shared
      species in two communities. Statistica Sinica 10, 227–246.

    Examples
    --------
    >>> from richness import datasets
    >>> birds = datasets.chung_kang_birds()
    >>> len(birds), int(birds.sum())
    (140, 59646)
    >>> birds.richness.chao1()["estimate"].round().item()
    160.0
    """
    return _tally([22, 12, 4, 4, 6, 2, 1, 2, 3, 3], abundant=81, total=59_646)


def shakespeare_words() -> pd.Series[Any]:
    """Return how often Shakespeare used each of his 31,534 words (Efron & Thisted 1976).

    Only the counts up to 10 are real. The other words share the remaining uses equally.

    Returns
    -------
    Series
        The number of uses of each word. The words are numbered, not spelled out.

    References
    ----------
    - Efron, B., Thisted, R. (1976). Estimating the number of unseen species: how many words did
      Shakespeare know? Biometrika 63, 435–447. https://doi.org/10.1093/biomet/63.3.435

    Examples
    --------
    >>> from richness import datasets
    >>> words = datasets.shakespeare_words()
    >>> len(words), int(words.sum())
    (31534, 884647)
    >>> words.richness.chao1()["estimate"].round().item()
    55327.0
    """
    rare = [14376, 4343, 2292, 1463, 1043, 837, 638, 519, 430, 364]
    return _tally(rare, abundant=5229, total=884_647)


def paddy_weeds() -> pd.Series[Any]:
    """Return the incidence frequencies of 74 paddy weeds in 12 transects in Taiwan (Yen 2019).

    Returns
    -------
    Series
        The number of transects that held each species. Estimate from it with ``units=12``.

    References
    ----------
    - Yen, J.-H. (2019). Richness estimation with the presence of species identity error. Master's
      thesis, Department of Agronomy, National Taiwan University (in Chinese).

    Examples
    --------
    >>> from richness import datasets
    >>> weeds = datasets.paddy_weeds()
    >>> weeds.richness(units=12).chao2()["estimate"].round().item()
    92.0
    """
    return _tally([19, 9, 12, 8, 6, 4, 1, 4, 3, 3, 2, 3])


def alpine_meadow() -> pd.Series[Any]:
    """Return the incidence frequencies of 33 Swiss plants among 5 observers (Yen 2019).

    Returns
    -------
    Series
        The number of observers who recorded each species. Estimate from it with ``units=5``.

    References
    ----------
    - Yen, J.-H. (2019). Richness estimation with the presence of species identity error. Master's
      thesis, Department of Agronomy, National Taiwan University (in Chinese).

    Examples
    --------
    >>> from richness import datasets
    >>> plants = datasets.alpine_meadow()
    >>> plants.richness(units=5).chao2()["estimate"].round().item()
    36.0
    """
    return _tally([5, 3, 5, 3, 17])


def simulated_survey() -> pd.DataFrame:
    """Return a simulated survey of three sites in three years, as long records.

    These are not real data, and every call gives the same table.

    In every year the forest truly holds 80 species, the marsh 40 and the meadow 60, and they
    were surveyed with 20, 8 and 12 plots. Each year 4 species of each site give way to new
    ones. The forest shares 40 species with the meadow and 10 with the marsh, and those two
    share 30. Densities are lognormal, and counts Poisson.

    Returns
    -------
    DataFrame
        A row for each species found in a plot in a year, with the columns `site`, `year`, `plot`,
        `species` and `count`. Plots are numbered from 1 within each site.

    Examples
    --------
    >>> from richness import datasets
    >>> records = datasets.simulated_survey()
    >>> result = records.richness(sample="plot").chao2(by=["site", "year"])
    >>> result["n"].xs(2021, level="year").to_dict()
    {'forest': 20, 'marsh': 8, 'meadow': 12}
    """
    # The legacy generator's stream is frozen, so the table is the same under every NumPy.
    rng = np.random.RandomState(2)
    density = rng.lognormal(-1.6, 1.3, size=118)
    species_in_2021 = {"forest": range(80), "marsh": range(70, 110), "meadow": range(40, 100)}
    n_plots = {"forest": 20, "marsh": 8, "meadow": 12}
    parts = []
    for site, species in species_in_2021.items():
        for step, year in enumerate((2021, 2022, 2023)):
            present = np.array(species) + 4 * step
            counts = rng.poisson(density[present], size=(n_plots[site], len(present)))
            plots, found = np.nonzero(counts)
            records = {
                "site": site,
                "year": year,
                "plot": plots + 1,
                "species": [f"sp{number + 1:03}" for number in present[found]],
                "count": counts[plots, found],
            }
            parts.append(pd.DataFrame(records))
    return pd.concat(parts, ignore_index=True)


def restoration() -> pd.DataFrame:
    """Return a simulated study of six restored and six reference sites, as long records.

    These are not real data, and every call gives the same table.

    Reference sites hold about 100 species, and restored ones 70 in 2020 and 6% more in each of the
    next four years. Sites vary by 10%. A survey finds about 900 individuals in a reference site,
    and 300 in a restored one.

    Returns
    -------
    DataFrame
        A row for each species found at a site in a year, with the columns `site`, `habitat`
        (``"reference"`` or ``"restored"``), `year` (2020 to 2024), `species` and `count`.

    Examples
    --------
    >>> from richness import datasets
    >>> records = datasets.restoration()
    >>> records.groupby("habitat")["site"].nunique().to_dict()
    {'reference': 6, 'restored': 6}
    >>> len(records.richness.chao1(by=["site", "year"]))
    60
    """
    rng = np.random.RandomState(0)
    richness = {"reference": 100, "restored": 70}
    growth = {"reference": 1.0, "restored": 1.06}
    individuals = {"reference": 900, "restored": 300}
    parts = []
    for habitat in ("reference", "restored"):
        for site in range(1, 7):
            weights = rng.lognormal(0, 1, size=160)
            richness_in_2020 = richness[habitat] * rng.lognormal(0, 0.1)
            for year in range(5):
                present = weights[: round(richness_in_2020 * growth[habitat] ** year)]
                counts = rng.poisson(individuals[habitat] * present / present.sum())
                records = {
                    "site": f"{habitat} {site}",
                    "habitat": habitat,
                    "year": 2020 + year,
                    "species": [f"sp{number + 1:03}" for number in np.flatnonzero(counts)],
                    "count": counts[counts > 0],
                }
                parts.append(pd.DataFrame(records))
    return pd.concat(parts, ignore_index=True)
