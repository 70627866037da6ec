"""Write the manual's lists of methods and papers from their records: ``python docs/lists.py``."""

import re
from pathlib import Path

from richness.estimators import _catalogue
from richness.estimators._sources import PATTERN, SOURCES, THESIS

PAGES = [Path(__file__).with_name(name) for name in ("papers.md", "bibliography.md")]
_LIST = re.compile(r"(<!-- list of (\w+) -->\n).*?(<!-- end of the list -->)", re.DOTALL)


def _with_links(text: str) -> str:
    """Turn each citation into a link to the bibliography."""

    def link(citation: re.Match[str]) -> str:
        anchor = re.sub(r"[^\w -]", "", citation[0].lower()).replace(" ", "-")
        return f"[{citation[0]}](bibliography.md#{anchor})"

    return re.sub(f"{PATTERN.pattern}|{THESIS}", link, text)


def _table_of_methods(kind: str) -> str:
    methods = getattr(_catalogue, kind.upper()).values()
    lines = ["| Method | Title | Data | Advice | Source |", "|---|---|---|---|---|"]
    for method in sorted(methods, key=lambda method: method.priority):
        data, source = ", ".join(method.takes), _with_links(method.source)
        lines.append(f"| `{method.name}` | {method.title} | {data} | {method.advice} | {source} |")
    return "\n".join(lines)


def _bibliography() -> str:
    entries = []
    # Read as "and", an ampersand sorts after the years of one author and before "et al.".
    for name in sorted(SOURCES, key=lambda name: name.replace("&", "a")):
        source = SOURCES[name]
        link = f" <{source.link}>" if source.doi else ""
        entries.append(f"### {name}\n\n{source.text}{link}")
    return "\n\n".join(entries)


def filled(page: str) -> str:
    """The page, with each of its marked lists written anew."""

    def fill(marked: re.Match[str]) -> str:
        opening, kind, closing = marked.groups()
        content = _bibliography() if kind == "papers" else _table_of_methods(kind)
        return f"{opening}\n{content}\n\n{closing}"

    return _LIST.sub(fill, page)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(filled(path.read_text("utf-8")), "utf-8")
