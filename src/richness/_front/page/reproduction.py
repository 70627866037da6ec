"""What it takes to publish a result: the Python that gives it, and a methods paragraph."""

from __future__ import annotations

import richness
from richness._analyses.base.paragraphs import Paragraph
from richness._analyses.base.record import Answer
from richness._front.page.plans import Call
from richness._front.page.tables import PageTable
from richness._front.pictures import Picture
from richness._front.values import as_code
from richness._tables.reading import report


def python(table: PageTable, call: Call, picture: Picture | None) -> str:
    """Every label is written as a literal, so none can be taken for code."""
    analysis, arguments, view = call.analysis, call.arguments, call.view
    accessor = f"table.{analysis.accessor}"
    if table.layout:
        accessor += f"({as_code(table.layout)})"
    options = ", ".join(
        f"{name}={arguments.code.get(name, repr(value))}"
        for name, value in arguments.values.items()
    )
    lines = [
        *table.code(),
        *arguments.setup,
        f"result = {accessor}.{analysis.method}({options})",
        "print(result)",
    ]
    if picture is not None:
        drawn = f"{accessor}.{view.draws.method}({options})" if view.draws else "result"
        if view.draws_measure:
            drawn += f'.query("measure == {view.draws_measure!r}")'
        if picture.options:
            drawn += f", {as_code(picture.options)}"
        lines.append(f"ax = richness.plot.{picture.function}({drawn})")
        lines.append('ax.figure.savefig("plot.png", dpi=300)')
    imports = []
    if table.source.kind == "paste" or arguments.setup:
        imports += ["import io", ""]
    if table.years or any(each.field.kind != "label" for each in table.filters):
        imports.append("import pandas as pd")
    return "\n".join([*imports, "import richness", "", *lines, ""])


def paragraph(table: PageTable, call: Call, answer: Answer) -> Paragraph:
    text, reading = Paragraph(answer), answer.community.reading
    data = f"{reading.data} data"
    if (reading.n_samples or 0) > 1:
        data += f" from {reading.n_samples:,} samples"
    text.add(
        f"We analysed {data} with the Python package richness, version {richness.__version__}."
    )
    if table.filters:
        text.add(f"Records were kept where {' and '.join(map(str, table.filters))}.")
    left_out = {
        label: reason
        for label, reason in reading.left_out.items()
        if reason not in (report.NOT_NEEDED, report.SINGLETONS_REPLACED)
    }
    text.sentences += report.left_out_lines(left_out)
    if table.layout.get("singletons") == "estimated":
        text.add(f"Singletons were replaced by an estimate {text.cite('Chiu & Chao 2016')}.")
    if not answer.has_figures:
        text.add("Nothing could be estimated from them.")
        return text
    assert call.analysis.paragraph is not None
    call.analysis.paragraph(text, call.options)
    text.sentences += call.arguments.remarks
    return text
