"""Damaged files give a result or a TableError. Set RICHNESS_FUZZ for more rounds."""

import contextlib
import os
import random
import re

import pytest

from richness import TableError
from richness._files import delimited
from tests.files import samples as s
from tests.support import long_table, quietly

ROUNDS = int(os.environ.get("RICHNESS_FUZZ", "25"))
TEXTS = [s.CAMERAS, s.CHECKLISTS, s.BRACKEN, s.KRAKEN, s.DADA2, s.MOTHUR, s.AIRR, s.LISTS, s.BATCH]
TEXTS += [s.FREQUENCY_COUNTS, s.biom_json(), s.WIDE.to_csv(), s.WIDE.T.to_csv(sep=" ")]
TEXTS += [f"Ants\n5\t4\n{s.MATRIX}", "species,a,b\nT,4,6\nant,1,2\nbee,2,1\nTotal,3,3\n"]
TEXTS += ["occurrenceID,scientificName,individualCount,organismQuantity\na,x,1,\nb,y,,2\n"]
TEXTS += ["species,count\n" + "ant,1\nbee,2\n" * 210, long_table().to_csv(sep=";")]
SEEDS = [*TEXTS, s.OCCURRENCES, s.EVENTS, s.PACKAGE]
PIECES = [
    *'\t\n\r,; "#-.0*',
    "",
    "NA",
    "-1",
    "1e999",
    "9" * 25,
    "²",
    "٣",
    "é",
    "\0",
    "Total",
    "species",
]


def damage(rng, text):
    for _ in range(rng.randint(1, 4)):
        parts = re.split(r"([\t\n,; \"])" if rng.random() < 0.7 else r"(\n)", text)
        i, j = (rng.randrange(len(parts)) for _ in range(2))
        match rng.randrange(5):
            case 0 | 1:
                parts[i] = rng.choice(PIECES)
            case 2:
                parts[i] = parts[j]
            case 3:
                parts[i] += rng.choice(PIECES)
            case 4:
                del parts[i : j if rng.random() < 0.5 else i + 2]
        text = "".join(parts)
    return text


@pytest.mark.parametrize("number", range(len(SEEDS)))
def test_only_results_and_refusals(number, monkeypatch):
    monkeypatch.setattr(delimited, "LARGE_FILE_BYTES", 0)
    rng, seed = random.Random(number), SEEDS[number]
    results = 0
    for _ in range(ROUNDS):
        if isinstance(seed, dict):
            name = rng.choice(list(seed))
            saved = s.zipped(seed | {name: damage(rng, seed[name])})
        else:
            saved = damage(rng, seed).encode(
                rng.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace"
            )
        with quietly(), contextlib.suppress(TableError):
            table = s.read(saved, label="0.03", max_cells=10**6)
            results += 1
            table.richness.explain(rng.choice([None, "chao2"]))
    assert results, "Every file was refused, so the parsers were hardly reached."
