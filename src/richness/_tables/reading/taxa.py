"""What a label says of its taxon: a species, a part of one, or something coarser."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import islice

from richness._tables.reading import languages, names
from richness._tables.reading.fields import Side

_BINOMIAL = re.compile(r"([A-Z][a-zë]{2,})([ ._]+)([a-zë][a-zë-]{2,})(?![a-z])")
_LATIN = re.compile(r"(a|ae|i|is|um|us|ens|ans|or|es|x|on|os|^niger|^ruber|^ater|^asper)$")
_ONLY_LATIN = re.compile(r"[a-z](us|um|is|ae|ii|ens|ans|x)(\b|_)|ph|th|[lhrtc]y|[ ._](sp|var)\b")
_OPEN = re.compile(
    r"(?:^|[\s._(])(?:spp?|spec|indet|undet|unid|gen)\.?\)?$|\bspp\b|\bindet\b"
    r"|^[a-z]+[ ._](species|sect\.|subg\w*\.|sp\.? ?\(?(juv|seedl|larv|nymph|imm))",
    re.I,
)
_UNKNOWN = re.compile(r"(?:^|[\s_])(?:unknown|unidentified|undetermined|indeterminad[oa])", re.I)
_MORPHOSPECIES = re.compile(r"\d\)?$|[\s._][A-Z]$")
_HIGHER = re.compile(r"[A-Z][a-z]+(idae|aceae|inae|oidea|oideae|formes|ales|ptera|phyta|mycota)$")
_MIXED = re.compile(
    r"[^\W\d_]{2}\.? ?/ ?[^\W\d_]|[^\W\d]\.?[ _][x×][ _][^\W\d]|[a-z][ _]×|\bhybrid\b"
)
_UNINOMIAL = re.compile(
    r"[A-Z][a-zë]{2,}(?!\s+[A-Z][a-z]{2,}(a|us|um|is|ae|i|ens|ans)\s)"  # No epithet in capitals.
    r"(\s+\([A-Z][a-z]+\))?(\s+\(?[A-Z][^\d]*\.\)?|\s+\(?[A-Z]\D*, \d{4}\)?)?$"
)
_SUBGENUS = re.compile(r"(?<=[a-z]) \([A-Z][a-z]+\)(?= [a-z]{3})")
_MARKED = re.compile(r"[ ._](subsp|ssp|var|subvar|f|fo|forma)[ ._]+[a-z]{3}")
_THIRD = re.compile(r"[ ._][a-z]{4,}(?![a-z.])")
_NO_EPITHET = frozenset(
    {"spp", "spec", "species", "sect", "indet", "aff", "agg", "near", "group", "complex"}
)
_CLUES = (
    *(
        "sp",
        "SP",
        "Sp",
        "sect",
        "subg",
        "nde",
        "nid",
        "gen",
        "nknown",
        "NKNOWN",
        "/",
        "×",
        " x ",
        "_x_",
        "ybrid",
    ),
    *("dae", "ceae", "nae", "dea", "formes", "ales", "ptera", "phyta", "mycota"),
)
"""Unless the names are scientific, a label that has none of these needs no closer look."""

_ABOVE_SPECIES = re.compile(
    r"(super|sub|infra|parv)?(domain|kingdom|phylum|division|class|order|cohort|family|tribe|genus"
    r"|section|series)|complex|(species.?)?aggregate|spuh|slash|hybrid"
    r"|g[eé]nero|fam[ií]lia|orde[nm]?|class?e|genre|famille|ordre|gattung|familie|ordnung|klasse"
    r"|[属屬科目纲綱]"
)
_BELOW_SPECIES = re.compile(
    r"sub(species|esp[eéè]c\w+)|(sub)?(variety|form)a?|infraspecific.*|issf"
)


def looks_latin(label: Hashable) -> bool:
    match = _BINOMIAL.match(label) if isinstance(label, str) else None
    return bool(
        match
        and len(match[3]) > 3
        and _LATIN.search(match[3])
        and match[3] not in languages.NOT_LATIN
    )


def are_latin(labels: Sequence[Hashable]) -> bool:
    """Whether these are scientific names. "Blue tit" is not, and then "Robin" is no genus."""
    some = labels[:: max(len(labels) // 100, 1)]
    pairs = [label for label in some if isinstance(label, str) and _BINOMIAL.match(label)]
    latin = sum(map(looks_latin, pairs))
    if not latin or latin < 0.6 * len(pairs) or latin < 0.25 * len(some):
        return False
    # Many Spanish and Portuguese names end as scientific ones do, but seldom in these ways.
    genera = {label.split()[0] for label in pairs}
    marked = sum(bool(_ONLY_LATIN.search(str(label))) or label in genera for label in some)
    return marked >= 0.1 * len(pairs)


def why_no_species(label: str, latin: bool) -> str | None:
    if _MIXED.search(label) and not re.search(r"\d|^\w+ [a-z]+ [a-z]+/[a-z/]+$", label):
        return "a hybrid, or one of several species"
    if label.count(";") > 1 or (_MORPHOSPECIES.search(label) and not _UNINOMIAL.match(label)):
        return None
    is_open = _OPEN.search(label) and (len(label) > 4 or label.endswith("."))
    if is_open or _UNKNOWN.search(label) or (latin and label in ("NA", "N/A", "NI", "?")):
        return "not named to species"
    if _HIGHER.match(label) or (latin and _UNINOMIAL.match(label)):
        return "a genus or a higher taxon"
    return None


def coarse(labels: Sequence[Hashable], latin: bool) -> dict[int, str]:
    """The positions of the labels that name no species, and why."""
    if names.are_serial(labels):
        return {}
    texts = {i: label.strip() for i, label in enumerate(labels) if isinstance(label, str)}
    whole = "\n".join(texts.values())
    clues = [clue for clue in _CLUES if clue in whole]
    if not latin:
        texts = {i: text for i, text in texts.items() if clues and any(c in text for c in clues)}
    return {i: why for i, text in texts.items() if (why := why_no_species(text, latin))}


def to_species(labels: Sequence[Hashable], latin: bool, below: Collection[int]) -> list[Hashable]:
    """Each label's species. A rank column has said that those at `below` are parts of one."""
    if not latin and not below and not _MARKED.search("\n".join(map(str, labels))):
        return list(labels)
    joined = [_species_of(label, latin, i in below) for i, label in enumerate(labels)]
    return [*map(_without_authors, joined)] if latin else joined


def _species_of(label: Hashable, latin: bool, is_below: bool) -> Hashable:
    """The binomial that a subspecies' or a variety's name begins with. Other labels stay."""
    if latin and isinstance(label, str):
        label = _SUBGENUS.sub("", label)
    match = _BINOMIAL.match(label.strip()) if isinstance(label, str) else None
    if not match or match[3] in _NO_EPITHET:
        return label
    rest = match.string[match.end() :]
    third = _THIRD.match(rest)
    is_trinomial = (
        latin and third and third[0][1:] not in _NO_EPITHET and not re.search(r"\d$", rest)
    )
    return match[0] if rest and (is_below or is_trinomial or _MARKED.search(rest)) else label


def _without_authors(label: Hashable) -> Hashable:
    """Without them, "Poa annua L." is the species of "Poa annua var. reptans"."""
    match = _BINOMIAL.match(label) if isinstance(label, str) else None
    has_authors = match and re.match(
        r" +(\[|\(?((de|du|van|von|der) )*[A-Z][\w.])", match.string[match.end() :]
    )
    return match[0] if match and has_authors and match[3] not in _NO_EPITHET else label


def rank_step(rank: object) -> int:
    """1 for a rank above species, −1 for one below, and 0 for species or a word unknown."""
    word = str(rank).strip().lower()
    return 1 if _ABOVE_SPECIES.fullmatch(word) else -1 if _BELOW_SPECIES.fullmatch(word) else 0


def species_likeness(labels: Iterable[Hashable]) -> float:
    """The share of labels like "Poa annua" or "OTU12", less that of those like "plot 3"."""
    texts = [str(label) for label in islice(labels, 60)]
    stems = [re.sub(r"[\W_]*\d+$|[\W_]+[A-Z]$", "", text) for text in texts]
    species = [
        names.is_species(stem) or looks_latin(text) or (names.is_sequence(text) and text.isupper())
        for text, stem in zip(texts, stems, strict=True)
    ]
    return (sum(species) - sum(map(names.is_place, stems))) / max(len(texts), 1)


def side_by_labels(rows: Iterable[Hashable], columns: Iterable[Hashable]) -> Side | None:
    """The axis whose labels look more like species, if either clearly does."""
    lead = species_likeness(rows) - species_likeness(columns)
    return None if abs(lead) < 0.6 else "index" if lead > 0 else "columns"
