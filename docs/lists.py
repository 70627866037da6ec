"""Write the manual's lists of methods and papers from their records: ``python docs/lists.py``."""

import re
from pathlib import Path

from richness.estimators import _catalogue
from richness.estimators._sources import PATTERN, SOURCES, THESIS

PAGES = [Path(__file__).with_name(name) for name in ("papers.md", "bibliography.md")]
_LIST = re.compile(r"(<!-- list of (\w+) -->\n).*?(<!-- end of the list -->)", re.DOTALL)


def _linked(text: str) -> str:
    def link(match: re.Match[str]) -> str:
        anchor = re.sub(r"[^\w -]", "", match[0].lower()).replace(" ", "-")
        return f"[{match[0]}](bibliography.md#{anchor})"

    return re.sub(f"{PATTERN.pattern}|{THESIS}", link, text)


def _methods(kind: str) -> str:
    rows = [
        f"| `{m.name}` | {m.title} | {', '.join(m.takes)} | {m.advice} | {_linked(m.source)} |"
        for m in sorted(getattr(_catalogue, kind.upper()).values(), key=lambda m: m.priority)
    ]
    return "\n".join(["| Method | Title | Data | Advice | Source |", "|---" * 5 + "|", *rows])


def _papers() -> str:
    return "\n\n".join(
        f"### {name}\n\n{source.text}" + f" <{source.link}>" * bool(source.doi)
        for name, source in sorted(SOURCES.items(), key=lambda each: each[0].replace("&", "a"))
    )


def filled(page: str) -> str:
    return _LIST.sub(
        lambda m: f"{m[1]}\n{_papers() if m[2] == 'papers' else _methods(m[2])}\n\n{m[3]}", page
    )


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(filled(path.read_text("utf-8")), "utf-8")
