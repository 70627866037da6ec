"""Draw the manual's pictures: ``python -m docs.pictures.make``."""

from pathlib import Path

import numpy as np
from matplotlib import pyplot

import richness
from tests.front.page import driver


def save(figure: pyplot.Figure, name: str) -> None:
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(Path(__file__).with_name(name), dpi=110, metadata={"Software": None})


def photograph_page() -> None:
    with driver.serving() as server, driver.chromium() as browser:
        user = driver.Driver(browser, server)
        user.example("Three sites (simulated)").step("many")
        user.page.screenshot(path=Path(__file__).with_name("page.png"))


def main() -> None:
    photograph_page()
    records = richness.datasets.simulated_survey()
    sites = records.query("year == 2023").groupby("site").richness(sample="plot", data="incidence")
    curves = sites.curve()

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    richness.plot.curve(curves, ax=left).set_xlabel("Plots")
    richness.plot.estimates(records.richness(sample="plot").chao2(by=["site", "year"]), ax=right)
    save(figure, "overview.png")

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    richness.plot.curve(curves, "completeness", ax=left).set_xlabel("Plots")
    left.get_legend().remove()
    richness.plot.curve(curves, "coverage", ax=right).set_xlim(0.6, 1.01)
    right.axvline(sites.standardize(n_boot=0)["coverage"].iloc[0], color="0.35", ls=":")
    save(figure, "equal_coverage.png")

    figure, ax = pyplot.subplots(figsize=(9, 3.8), layout="constrained")
    years = records.shared(sample="plot", data="incidence")
    richness.plot.turnover(years.turnover(between="year", by="site", pairs="consecutive"), ax=ax)
    save(figure, "change.png")

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(11, 3.6), layout="constrained")
    restoration = richness.datasets.restoration().richness
    fit = restoration.fitted("habitat * year", by=["site", "year"], cluster="site")
    richness.plot.trend(fit, ax=left)
    survey = records.query("year == 2023").richness(sample="plot")
    richness.plot.ratios(survey.compare(between="site"), ax=right)
    save(figure, "trend.png")

    figure, (left, right) = pyplot.subplots(1, 2, figsize=(11, 3.6), layout="constrained")
    richness.plot.profile(survey.hill(by="site", order=np.linspace(0, 3, 25)), ax=left)
    forest = records.query("year == 2023 and site == 'forest'").richness(sample="plot")
    settling = forest.accumulate(["chao2", "ice", "jackknife1"])
    richness.plot.accumulation(settling, ax=right).set_xlabel("Plots")
    save(figure, "profiles.png")


if __name__ == "__main__":
    main()
