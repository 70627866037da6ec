"""Every option of the front ends: those of the analyses, the plots, the table and its file."""

from __future__ import annotations

from richness._analyses import ANALYSES
from richness._analyses.base.settings import SHARED, Control, Setting, one_of


def _told_from_table(label: str, **choices: str) -> Control:
    return Control(label, choices={"": "Tell from the table", **choices})


ROWS = {
    "year_of": Setting(
        "a column of dates, from which to add a column year",
        "text",
        "NAME",
        control=Control("Add the year of", choices={"": "No column"}),
    ),
    "where": Setting(
        "keep rows: site=wood,field 'year>=2020' 'species!=' (not blank)",
        "conditions",
        "TEST",
        control=Control("Keep only rows where", "filter"),
    ),
}
"""What is done to the table's rows before it is read."""

LAYOUT = {
    "species": Setting(
        "the column of species; rows; columns; or the species columns",
        "names",
        "NAME",
        control=_told_from_table("Species are in", index="The rows", columns="The columns"),
    ),
    "sample": Setting(
        "the columns that identify a sample",
        "keys",
        "NAME",
        control=Control("A sample is one", "ticks", hint="plot, trap or visit"),
    ),
    "count": Setting(
        "the column of counts; the sample columns; or false if a row is one individual",
        "names",
        "NAME",
        control=_told_from_table("Counts are in", false="No column, a row is one individual"),
    ),
    "data": one_of(
        "by default what the method implies",
        "abundance",
        "incidence",
        "incidence_frequency",
        control=_told_from_table(
            "Kind of data",
            abundance="Counts of individuals",
            incidence="Found or not in each sample",
            incidence_frequency="Numbers of samples",
        ),
    ),
    "units": Setting(
        "the number of samples: 12, or LABEL=12 for each assemblage",
        "number for each assemblage",
        control=Control("Number of samples", "number", hint="if the table lacks some"),
    ),
    "missing": one_of(
        "absent takes a blank as not found",
        "raise",
        "absent",
        control=Control("A blank cell", choices={"": "Is an error", "absent": "Means not found"}),
    ),
    "ignore": Setting(
        "columns or species to leave out",
        "labels",
        "NAME",
        control=Control("Leave out", "list", hint="a column or species"),
    ),
    "taxa": one_of(
        "species joins subspecies, and leaves out genera",
        "as_written",
        "species",
        control=Control(
            "Taxa",
            choices={
                "": "Warn of genera",
                "as_written": "Count every label",
                "species": "Count species only",
            },
        ),
    ),
    "singletons": one_of(
        "estimated is a check for sequencing data",
        "observed",
        "estimated",
        control=Control(
            "Singletons", choices={"": "As observed", "estimated": "Estimated, as a check"}
        ),
    ),
    "empty": one_of(
        "keep gives a row to each assemblage that only --units lists",
        "keep",
        "drop",
        control=Control(
            "Surveys without records",
            choices={"": "Warn of them", "keep": "Give them rows", "drop": "Leave them out"},
        ),
    ),
}
"""The arguments of a call to an accessor."""

FILE = {
    "sep": Setting(
        "the character between cells, or tab",
        "text",
        "MARK",
        control=_told_from_table(
            "Between cells", **{",": "Comma", ";": "Semicolon", "tab": "Tab", " ": "Spaces"}
        ),
    ),
    "decimal": Setting(
        "the decimal mark: . or ,",
        "text",
        "MARK",
        control=_told_from_table("Decimal mark", **{".": "Point", ",": "Comma"}),
    ),
    "dates": one_of(
        "the order of day, month and year in 03/05/2024",
        "dmy",
        "mdy",
        "ymd",
        control=_told_from_table(
            "Dates start with", dmy="The day", mdy="The month", ymd="The year"
        ),
    ),
    "encoding": Setting(
        "such as cp1252", "text", "NAME", control=Control("Encoding", "text", hint="such as cp1252")
    ),
    "sheet": Setting("a workbook's sheet", "text", "NAME", control=Control("Sheet", "text")),
    "skip": Setting(
        "the number of lines above the table",
        "whole number",
        control=Control("Lines above the table", "number"),
    ),
    "header": Setting(
        "whether the first line names the columns",
        "true or false",
        "BOOL",
        control=_told_from_table("First line", true="Names the columns", false="Is data"),
    ),
    "first_row": one_of(
        "units, if it is the number of samples",
        "units",
        "species",
        control=_told_from_table(
            "First row of numbers", units="Is the number of samples", species="Is a species"
        ),
    ),
    "label": Setting(
        "the label to read from a mothur file",
        "text",
        "NAME",
        control=Control("mothur label", "text"),
    ),
    "format": one_of(
        "of a file of bare numbers",
        "table",
        "frequency_counts",
        "lists",
        control=_told_from_table(
            "Bare numbers are",
            table="A table",
            frequency_counts="Frequency counts (SpadeR)",
            lists="A list on each line (iNEXT)",
        ),
    ),
    "max_bytes": Setting(
        "the limit on its size, saved or unpacked; default: 1e9",
        "whole number",
        control=Control("Most bytes", "number", hint="1e9"),
    ),
    "max_cells": Setting(
        "the limit on its cells; default: 3e8",
        "whole number",
        control=Control("Most cells", "number", hint="3e8"),
    ),
    "max_line": Setting(
        "the limit on a line's bytes; default: 1e8",
        "whole number",
        control=Control("Longest line", "number", hint="1e8"),
    ),
}
"""The arguments of `read_table`."""

OBSERVERS = {
    "present": Setting(
        "the species in one observer's test",
        control=Control("Species in the observer's test", "number"),
    ),
    "found": Setting("how many of those were named", control=Control("Of those, named", "number")),
    "foreign": Setting(
        "how many other names were given", control=Control("Other names given", "number")
    ),
    "rate": Setting(
        "or a known error rate",
        placeholder="SHARE",
        control=Control("Error rate, if known", "number"),
    ),
    "confusion": Setting(
        "with one observer's rate: errors that name a species of the area", placeholder="SHARE"
    ),
    "observers": one_of("by default one if there is --confusion", "one", "several"),
    "calibration": Setting(
        "or several observers' lists of one plot",
        "text",
        "FILE",
        control=Control(
            "Or all observers' lists of one plot", "area", hint="species, A, B\nPoa annua, 1, 0"
        ),
    ),
}
"""Together they make an option `error`, which is a `Misidentification`."""

PLOTS = {
    "kind": one_of(
        "of plot",
        "size",
        "coverage",
        "completeness",
        control=Control(
            "Plot",
            choices={
                "": "Diversity by effort",
                "coverage": "Diversity by coverage",
                "completeness": "Coverage by effort",
            },
        ),
    ),
    "colour": Setting(
        "the key that a plot is coloured by",
        "name",
        "KEY",
        control=Control("Colour by", choices={"": "Assemblage"}),
    ),
}

SETTINGS = SHARED | ROWS | LAYOUT | FILE | OBSERVERS | PLOTS
for _analysis in ANALYSES.values():
    SETTINGS = dict(_analysis.settings) | SETTINGS  # A shared option keeps its usual setting.
