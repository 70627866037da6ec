"""The columns and notes of results, in plain words."""

from __future__ import annotations

from typing import NamedTuple

from richness.estimators._engine.notes import FEW_RECORDS

OUR_OWN = "This method is our own, and is not peer-reviewed."
DIVERSITIES = {0: "species richness", 1: "Shannon diversity", 2: "Simpson diversity"}
"""What the Hill numbers of these orders are called."""
HILL_NUMBER = "Effective number of species"


class Column(NamedTuple):
    heading: str
    """On the page."""
    meaning: str = ""
    """Under the page's table."""
    long_name: str = ""
    """For netCDF, if the heading won't do. It may hold ``{quantity}`` and ``{level}``."""
    digits: int | None = None
    """How many decimals are shown, if not as many as for the estimates."""
    is_p_value: bool = False


class Measure(NamedTuple):
    title: str
    meaning: str


COLUMNS = {
    "observed": Column(
        "Observed",
        "The figure of the counts as they are, with nothing added for unseen species.",
        "{quantity}, as observed",
    ),
    "estimate": Column(
        "Estimate", "The figure that allows for the species that were missed.", "{quantity}"
    ),
    "se": Column("Standard error", "How much the estimate would vary between such surveys."),
    "lower": Column("From", "The interval's lower limit.", "Lower limit of the {level} interval"),
    "upper": Column("To", "The interval's upper limit.", "Upper limit of the {level} interval"),
    "n": Column(
        "Effort",
        "The number of individuals or, for incidence data, of samples.",
        "Individuals or samples",
    ),
    "n_a": Column(
        "Effort, first",
        "The individuals or samples of the first of the pair.",
        "Individuals or samples of a",
    ),
    "n_b": Column("Effort, second", "Those of the second.", "Individuals or samples of b"),
    "coverage": Column(
        "Coverage", "The share of all individuals that belongs to the species seen.", digits=3
    ),
    "f1": Column(
        "Seen once",
        "Species with one individual, or in one sample. They point to unseen ones.",
        "Species seen once",
    ),
    "f2": Column(
        "Seen twice", "Species with two individuals, or in two samples.", "Species seen twice"
    ),
    "a": Column("First", "The first of the pair.", "First of the pair"),
    "b": Column("Second", "The second of the pair.", "Second of the pair"),
    "ratio": Column(
        "Ratio",
        "The second's diversity over the first's. 1 is no difference.",
        "Ratio of diversities, b over a",
    ),
    "p": Column(
        "p", "The chance of so large a difference if there were none.", "p-value", is_p_value=True
    ),
    "p_adjusted": Column(
        "Adjusted p",
        "The same, allowing for the number of pairs. Report this one.",
        "Adjusted p-value",
        is_p_value=True,
    ),
    "order": Column(
        "Order", "0 counts all species alike, 1 is Shannon diversity, and 2 Simpson diversity."
    ),
    "kind": Column(
        "Kind",
        "Whether the effort is below, at or beyond that of the survey.",
        "Rarefied, observed or extrapolated",
    ),
    "method": Column("Method", "The estimator."),
    "measure": Column("Measure", "What the row counts."),
    "note": Column("Notes", "What to bear in mind. Each is explained above."),
}
NOTES = {
    "empty": "Nothing was recorded, so nothing can be said of unseen species.",
    "too_small": "No estimate is possible. It takes at least two individuals or, for incidence "
    "data, two samples. With a least count, it takes as many reads as are compared.",
    "no_singletons": "No species was seen just once, so the data hold no sign of unseen ones.",
    "no_doubletons": "No species was seen just twice, so the estimate is unsteady.",
    "low_coverage": "Coverage is below 70%, so much was missed and estimates are likely too low.",
    "fallback": "The counts don't suit the usual formula, so another stands in.",
    "floored": "The formula gave fewer species than were seen, so those stand in.",
    "none_shared": "No species was seen in both.",
    "far_extrapolation": "This reaches beyond twice the survey, where richness comes out too low.",
    "strained": "There seem to be very many rare species, so the truth may lie above the interval.",
    "coverage_passed": "One record already exceeds the coverage, so this figure is for a higher "
    "coverage than the others.",
    "taken_as_independent": "With fewer than three samples, records were taken as independent. "
    "If they come in clumps, the interval is too narrow.",
    "singletons_estimated": "The species seen once were replaced by an estimate of their number.",
    "unequal_samples": "The numbers of samples differ, so beta diversity of incidence data needs "
    "equal weights.",
    "some_left_out": "Empty and tiny assemblages or samples take no part.",
    "unequal_effort": "The totals are so unequal that this alone makes the assemblages look "
    "different. If that comes from effort, use equal weights.",
    "rare_counts_removed": "The rare counts were removed and the samples differ in depth or in "
    "the least count kept, so this comparison is void.",
    "few_records": f"There are fewer than {FEW_RECORDS} records. So few can look complete by "
    "chance, although much was missed.",
    "no_upper_limit": "The data are too few to say how high this figure could be.",
    "sides_disagree": "These figures don't fit one side's own calibrated richness, since they also "
    "use the species that the other side saw. Go by the intervals.",
    "alpha_above_gamma": "Alpha came out above gamma, as it can by chance, so beta is given as 1.",
    "mean_of_samples": "This is the geometric mean of the samples' diversities, and not the "
    "diversity of their sum.",
}

# Where the shared species are what is estimated, some names are about those alone.
SHARED_COLUMNS = {
    "coverage": Column(
        "Coverage",
        "How much of what the two share has been seen in both.",
        "Coverage of the shared species",
        digits=3,
    ),
}
SHARED_NOTES = {
    "no_singletons": "No shared species was seen just once, so there is no sign of unseen ones.",
    "no_doubletons": "Too few shared species were seen just twice, so the estimate is unsteady.",
    "low_coverage": "The coverage of the shared species is below 70%, so the data say little "
    "about what is shared.",
}
