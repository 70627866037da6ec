"""Tell from a label whether its taxon is a species, a part of one, or something coarser."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import islice

from richness._tables.reading import languages, names
from richness._tables.reading.fields import Side

SAMPLED_LABELS = 60
"""How many labels of an axis or a column are looked at, to tell whether they are species."""
_CLEAR_LIKENESS = 0.6

_BINOMIAL = re.compile(r"[A-Z][a-zë]{2,}[ ._]+(?P<epithet>[a-zë][a-zë-]{2,})(?![a-z])")
_LATIN_ENDING = re.compile(r"(a|ae|i|is|um|us|ens|ans|or|es|x|on|os|^niger|^ruber|^ater|^asper)$")
_DISTINCTLY_LATIN = re.compile(
    r"[a-z](us|um|is|ae|ii|ens|ans|x)(\b|_)|ph|th|[lhrtc]y|[ ._](sp|var)\b"
)
_OPEN_NOMENCLATURE = re.compile(
    r"(?:^|[\s._(])(?:spp?|spec|indet|undet|unid|gen)\.?\)?$|\bspp\b|\bindet\b"
    r"|^[a-z]+[ ._](species|sect\.|subg\w*\.|sp\.? ?\(?(juv|seedl|larv|nymph|imm))",
    re.I,
)
_UNKNOWN = re.compile(r"(?:^|[\s_])(?:unknown|unidentified|undetermined|indeterminad[oa])", re.I)
_MORPHOSPECIES = re.compile(r"\d\)?$|[\s._][A-Z]$")
_HIGHER_TAXON = re.compile(
    r"[A-Z][a-z]+(idae|aceae|inae|oidea|oideae|formes|ales|ptera|phyta|mycota)$"
)
_HYBRID_OR_SLASH = re.compile(
    r"[^\W\d_]{2}\.? ?/ ?[^\W\d_]|[^\W\d]\.?[ _][x×][ _][^\W\d]|[a-z][ _]×|\bhybrid\b"
)
_UNINOMIAL = re.compile(
    r"[A-Z][a-zë]{2,}(?!\s+[A-Z][a-z]{2,}(a|us|um|is|ae|i|ens|ans)\s)"  # No epithet in capitals.
    r"(\s+\([A-Z][a-z]+\))?(\s+\(?[A-Z][^\d]*\.\)?|\s+\(?[A-Z]\D*, \d{4}\)?)?$"
)
_SUBGENUS = re.compile(r"(?<=[a-z]) \([A-Z][a-z]+\)(?= [a-z]{3})")
_INFRASPECIFIC_RANK = re.compile(r"[ ._](subsp|ssp|var|subvar|f|fo|forma)[ ._]+[a-z]{3}")
_THIRD_NAME = re.compile(r"[ ._][a-z]{4,}(?![a-z.])")
_NOT_EPITHETS = frozenset(
    {"spp", "spec", "species", "sect", "indet", "aff", "agg", "near", "group", "complex"}
)
_AUTHORS = re.compile(r" +(\[|\(?((de|du|van|von|der) )*[A-Z][\w.])")
_CLUES = (
    *("sp", "SP", "Sp", "sect", "subg", "gen"),  # Open nomenclature.
    *("nde", "nid", "nknown", "NKNOWN"),  # Undetermined, unidentified or unknown.
    *("/", "×", " x ", "_x_", "ybrid"),  # Hybrids and alternatives.
    *("dae", "ceae", "nae", "dea", "formes", "ales", "ptera", "phyta", "mycota"),  # Higher taxa.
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


def _looks_latin(label: Hashable) -> bool:
    """Whether a label starts with a binomial whose epithet has a Latin ending."""
    match = _BINOMIAL.match(label) if isinstance(label, str) else None
    if not match:
        return False
    epithet = match["epithet"]
    if len(epithet) <= 3 or epithet in languages.NOT_LATIN:
        return False
    return bool(_LATIN_ENDING.search(epithet))


def are_latin(labels: Sequence[Hashable]) -> bool:
    """Whether these are scientific names. "Blue tit" is not, and then "Robin" is not a genus."""
    sample = labels[:: max(len(labels) // 100, 1)]
    binomials = [label for label in sample if isinstance(label, str) and _BINOMIAL.match(label)]
    n_latin = sum(map(_looks_latin, binomials))
    if not n_latin or n_latin < 0.6 * len(binomials) or n_latin < 0.25 * len(sample):
        return False
    # Many Spanish and Portuguese names end as scientific ones do, but seldom in these ways.
    genera = {label.split()[0] for label in binomials}
    n_distinctly_latin = sum(
        bool(_DISTINCTLY_LATIN.search(str(label))) or label in genera for label in sample
    )
    return n_distinctly_latin >= 0.1 * len(binomials)


def find_non_species(labels: Sequence[Hashable], is_latin: bool) -> dict[int, str]:
    """The positions of the labels that do not name a species, each with the reason."""
    if names.are_serial(labels):
        return {}
    texts = {i: label.strip() for i, label in enumerate(labels) if isinstance(label, str)}
    if not is_latin:
        all_text = "\n".join(texts.values())
        clues = [clue for clue in _CLUES if clue in all_text]
        if not clues:
            return {}
        texts = {i: text for i, text in texts.items() if any(clue in text for clue in clues)}
    reasons = {i: _reason_not_species(text, is_latin) for i, text in texts.items()}
    return {i: reason for i, reason in reasons.items() if reason}


def _reason_not_species(label: str, is_latin: bool) -> str | None:
    """Why a label does not name one species, or None if it may."""
    # A code may hold a slash, and "Aus bus cus/dus" is one species of either subspecies.
    if _HYBRID_OR_SLASH.search(label) and not re.search(r"\d|^\w+ [a-z]+ [a-z]+/[a-z/]+$", label):
        return "a hybrid, or one of several species"
    is_lineage = label.count(";") > 1
    if is_lineage or (_MORPHOSPECIES.search(label) and not _UNINOMIAL.match(label)):
        return None
    is_open = _OPEN_NOMENCLATURE.search(label) and (len(label) > 4 or label.endswith("."))
    if is_open or _UNKNOWN.search(label) or (is_latin and label in ("NA", "N/A", "NI", "?")):
        return "not named to species"
    if _HIGHER_TAXON.match(label) or (is_latin and _UNINOMIAL.match(label)):
        return "a genus or a higher taxon"
    return None


def to_species(
    labels: Sequence[Hashable], is_latin: bool, infraspecific: Collection[int]
) -> list[Hashable]:
    """Each label's species. A column of ranks puts the labels at `infraspecific` below species."""
    species = list(labels)
    if not (is_latin or infraspecific or _INFRASPECIFIC_RANK.search("\n".join(map(str, labels)))):
        return species
    for i, label in enumerate(labels):
        if isinstance(label, str) and not _BINOMIAL.fullmatch(label):
            name = _species_of(label, is_latin, is_infraspecific=i in infraspecific)
            species[i] = _without_authors(name) if is_latin else name
    return species


def _species_of(label: str, is_latin: bool, is_infraspecific: bool) -> str:
    """The binomial that a subspecies' or a variety's name begins with. Other labels stay."""
    if is_latin:
        label = _SUBGENUS.sub("", label)
    match = _BINOMIAL.match(label.strip())
    if not match or match["epithet"] in _NOT_EPITHETS:
        return label
    rest = match.string[match.end() :]
    if not rest:
        return label
    if is_infraspecific or _INFRASPECIFIC_RANK.search(rest):
        return match[0]
    third = _THIRD_NAME.match(rest)
    is_trinomial = third and third[0][1:] not in _NOT_EPITHETS and not re.search(r"\d$", rest)
    return match[0] if is_latin and is_trinomial else label


def _without_authors(label: str) -> str:
    """Turn "Poa annua L." into "Poa annua", so that it matches the species of its varieties."""
    match = _BINOMIAL.match(label)
    if match and match["epithet"] not in _NOT_EPITHETS and _AUTHORS.match(label, match.end()):
        return match[0]
    return label


def compare_to_species(rank: object) -> int:
    """1 for a rank above species, −1 for one below, and 0 for species or an unknown word."""
    word = str(rank).strip().lower()
    if _ABOVE_SPECIES.fullmatch(word):
        return 1
    return -1 if _BELOW_SPECIES.fullmatch(word) else 0


def species_likeness(labels: Iterable[Hashable]) -> float:
    """The share of labels like "Poa annua" or "OTU12", less that of those like "plot 3"."""
    texts = [str(label) for label in islice(labels, SAMPLED_LABELS)]
    stems = [re.sub(r"[\W_]*\d+$|[\W_]+[A-Z]$", "", text) for text in texts]
    n_species = sum(
        names.is_species(stem) or _looks_latin(text) or names.is_base_sequence(text)
        for text, stem in zip(texts, stems, strict=True)
    )
    n_places = sum(map(names.is_place, stems))
    return (n_species - n_places) / max(len(texts), 1)


def look_like_species(labels: Iterable[Hashable]) -> bool:
    return species_likeness(labels) >= _CLEAR_LIKENESS


def side_by_labels(rows: Iterable[Hashable], columns: Iterable[Hashable]) -> Side | None:
    """The axis whose labels look clearly more like species, or None if neither does."""
    difference = species_likeness(rows) - species_likeness(columns)
    if abs(difference) < _CLEAR_LIKENESS:
        return None
    return "index" if difference > 0 else "columns"
