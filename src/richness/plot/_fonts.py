"""Draw labels of any script, with whatever installed font has their characters."""

from __future__ import annotations

from functools import cache

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.text import Text

from richness._base.problems import show, warn


def add_fallback_fonts(ax: Axes) -> None:
    """Give each text of a finished figure the fonts that it needs, or warn that there are none."""
    unreadable = [text for text in ax.figure.findobj(Text) if not _add_fonts_to(text)]
    if unreadable:
        warn(
            f"No installed font has the letters of {show(unreadable[0].get_text())}, so they show "
            "as boxes. Install one that does, such as Noto Sans CJK (fonts-noto-cjk on Debian) "
            "for Chinese, Japanese and Korean, or Noto Sans for most others."
        )


def _add_fonts_to(text: Text) -> bool:
    """Add fonts for the characters that the text's own font lacks. True if all were found."""
    missing = {ord(char) for char in text.get_text() if char.isprintable() and not char.isascii()}
    if missing:
        missing -= _code_points(str(font_manager.findfont(text.get_fontproperties())))
    while missing:
        best = max(_installed(), key=lambda path: len(missing & _code_points(path)), default=None)
        if best is None or missing.isdisjoint(_code_points(best)):
            return False
        text.set_fontfamily([*text.get_fontfamily(), _register(best)])
        missing -= _code_points(best)
    return True


@cache
def _installed() -> list[str]:
    """The paths of the system's fonts, with sans-serif and regular ones first.

    matplotlib's own list misses the fonts that were installed after it was made.
    """
    paths = (path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower())
    return sorted(
        paths, key=lambda path: ("sans" not in path.lower(), "bold" in path.lower(), path)
    )


@cache
def _code_points(path: str) -> frozenset[int]:
    """The characters that a font can draw. A file that can't be read has none."""
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@cache
def _register(path: str) -> str:
    """Make a font known to matplotlib, and return the name of its family."""
    font_manager.fontManager.addfont(path)
    return str(font_manager.get_font(path).family_name)
