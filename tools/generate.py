"""Write the generated functions and docstrings, or check that they are up to date."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from tools import accessors, array_functions

ROOT = Path(__file__).parents[1]

GENERATORS: list[Callable[[], dict[Path, str]]] = [array_functions.files, accessors.files]
"""Each gives the new text of some files. No two may give the same file."""


def formatted(path: Path, text: str) -> str:
    """The text as ruff would leave it, with its imports and `__all__` sorted."""
    for command in (["check", "--fix-only", "--select", "I,RUF022"], ["format"]):
        text = subprocess.run(
            [sys.executable, "-m", "ruff", *command, "--quiet", "--stdin-filename", str(path)],
            input=text,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            cwd=ROOT,
            check=True,
        ).stdout
    return text


def stale_files() -> dict[Path, str]:
    """The new text of each file that differs from what is on disk."""
    stale = {}
    for generator in GENERATORS:
        for path, text in generator().items():
            text = formatted(path, text)
            if not path.exists() or path.read_text("utf-8") != text:
                stale[path] = text
    return stale


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m tools.generate", description=__doc__)
    parser.add_argument(
        "--check", action="store_true", help="write nothing, and exit with 1 if a file is stale"
    )
    only_check = parser.parse_args(arguments).check
    stale = stale_files()
    for path, text in stale.items():
        if only_check:
            print(f"{path} is stale. Run python -m tools.generate")
        else:
            path.write_text(text, "utf-8", newline="\n")
            print(f"Wrote {path}")
    return 1 if only_check and stale else 0


if __name__ == "__main__":
    sys.exit(main())
