"""A large file gives what it would give if it were read cell by cell."""

import numpy as np
import pandas as pd
import pytest

from richness import TableError, read_table
from richness._files import delimited
from tests.support import quietly

RNG = np.random.default_rng(0)
LONG = pd.DataFrame(
    {
        "site": RNG.choice(["wood", "Grüne Au", "NA"], 900),
        "plot": RNG.integers(1, 20, 900),
        "depth": RNG.integers(1, 99, 900) / 4,
        "species": RNG.choice(["Poa annua", "Inga edulis", "7"], 900),
        "count": RNG.integers(1, 9, 900),
    }
)
WIDE = pd.DataFrame(RNG.poisson(1, (900, 6)), [f"Otu{i}" for i in range(900)], list("abcdef"))
RECORDS = LONG.to_csv(index=False, lineterminator="\n")
REGULAR = {
    "long": RECORDS,
    "wide": WIDE.to_csv(index_label="species"),
    "no header": WIDE.to_csv(header=False, index=False),
    "R": WIDE.to_csv(sep="\t", index_label=False, quoting=2),
    "titles": f"Survey\n\n# by us\n{RECORDS}",
    "a mark and Windows lines": "\ufeff" + RECORDS.replace("\n", "\r\n"),
    "decimal commas": LONG.to_csv(index=False, sep=";", decimal=","),
    "trailing tabs": LONG.to_csv(index=False, sep="\t", lineterminator="\t\n"),
    "spaces": RECORDS.replace(",", " , "),
    "whole floats": WIDE.astype(float).to_csv(index_label="species"),
    **{
        f"late {row}": f"{RECORDS}{row}\nwood,1,2,Poa annua,1\n"
        for row in [
            "wood,01,2,Poa annua,1",
            "wood,1.10,2,Poa annua,1",
            "wood,,2,,",
            "wood,1,2,Poa annua,NA",
            "wood,1,2,Poa annua,3a",
            'wood,1,2,"Poa, annua","1,000"',
            'wood,1,2,"Poa\nannua",1',
            "wood ,1,2,Poa\u00a0annua,1",
            "Gru\u0308ne Au,1,2,Poa annua,1",
            "wood,1,2",
        ]
    },
    "late thousands": WIDE.to_csv(sep=";", index_label="species") + "x;1.000;1;1;1;1;1\n",
    "late codes": RECORDS.replace("Poa annua", "007").replace("Inga edulis", "8"),
}
IRREGULAR = {
    "joined files": RECORDS * 2,
    "a comment": f"{RECORDS}# The end, at last\nwood,1,2,Poa annua,1\n",
    "a footnote": f"{RECORDS}\nSource: notebooks\n",
    "an empty row": f"{RECORDS},,,,\nwood,1,2,Poa annua,1\n",
    "a long row": f"{RECORDS}wood,1,2,Poa,annua,1\n",
    "an open quote": f'{RECORDS}wood,1,2,"Poa,1\nwood,1,2,Poa,1\nwood,1,2,Poa",1\n',
    "bare quotes": LONG.to_csv(index=False, sep="\t") + '"\t1\t2\tx\t1\n"\t1\t2\tx\t1\n',
}


def outcome(path):
    try:
        with quietly():
            return read_table(path)
    except TableError as error:
        return pd.DataFrame([str(error).partition(", in line")[0]])


@pytest.mark.parametrize("name", [*REGULAR, *IRREGULAR])
def test_both_ways_agree(name, tmp_path, monkeypatch):
    (path := tmp_path / "table.csv").write_bytes((REGULAR | IRREGULAR)[name].encode())
    slowly = outcome(path)
    monkeypatch.setattr(delimited, "LARGE_FILE_BYTES", 0)
    if name in REGULAR and name != "late thousands":
        monkeypatch.delattr(delimited, "grid_to_frame")
    pd.testing.assert_frame_equal(outcome(path), slowly)
