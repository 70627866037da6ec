"""Recognize the usual names of columns, levels and dimensions, such as "species" or "plot"."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Sequence

from richness._tables.reading import languages


def _normalize_lines(lines: str) -> str:
    """Remove case, accents, spaces and punctuation, but keep the line breaks."""
    return re.sub(r"[^\w\n]+", "", unicodedata.normalize("NFKD", lines)).replace("_", "").lower()


def plain(name: Hashable) -> str:
    """A name without case, accents, spaces or punctuation. Empty if it is not text."""
    return _normalize_lines(name.replace("\n", "")) if isinstance(name, str) else ""


def _with_endings(text: str, endings: str = "") -> frozenset[str]:
    """Each word of `text`, alone and with each of the `endings`."""
    return frozenset(word + ending for word in text.split() for ending in ["", *endings.split()])


_SPECIES = _with_endings(
    "species taxon taxa otu asv esv zotu feature morphospecies phylotype", "s id code name"
) | _with_endings(
    "scientificname acceptedscientificname commonname vernacularname latinname binomial sp spp"
)
_SAMPLE = _with_endings("sample", "s id name") | _with_endings("eventid samplingunit deploymentid")
_PLACE = _SAMPLE | _with_endings(
    "site plot subplot quadrat transect station stake trap visit survey replicate location "
    "locality library group observer team",
    "s id code name",
)
_MAYBE_COUNT = _with_endings("n present value")
_COUNT = _MAYBE_COUNT | _with_endings(
    "count counts abundance abundances abund reads individualcount individuals nindividuals "
    "organismquantity quantity frequency freq presence detected incidence occurrence"
)
_DESCRIPTORS = _with_endings(
    "year month day week date time hour season period eventdate block treatment habitat region "
    "rep depth elevation altitude latitude longitude lat lon long decimallatitude "
    "decimallongitude easting northing area effort temperature salinity numotus label id index "
    "temp humidity moisture rainfall precipitation slope aspect canopy conductivity "
    "occurrencestatus taxonrank level0 note notes comment comments remarks "
    "taxonomy kingdom phylum class order family genus"
)
_SITE_VARIABLES = _with_endings(
    "depth elevation altitude latitude longitude lat lon easting northing effort temperature temp "
    "salinity humidity moisture rainfall precipitation slope canopy conductivity ph year month"
)
_ABSENT = _with_endings(
    "absent absence ausente excluded nondetection notdetected notfound notpresent undetected"
)
_TIME = _with_endings("year month day week date eventdate season period") | languages.TIME
_TIME_SUFFIX = re.compile(r"([ _.](?i:date|year)|[a-z](Date|Year))$")

_ENGLISH = _SPECIES | _PLACE | _COUNT | _DESCRIPTORS
# From here on, the sets hold the other languages too.
_SPECIES |= languages.SPECIES
_SAMPLE |= languages.SAMPLE
_PLACE |= languages.SAMPLE | languages.PLACE
_COUNT |= languages.COUNT
_SURVEY_TERMS = _SPECIES | _PLACE | _DESCRIPTORS | languages.DESCRIPTORS | languages.RANK
_FOREIGN = (_SURVEY_TERMS | _COUNT) - _ENGLISH
_USUAL = _SURVEY_TERMS | _COUNT
_TOTAL = _with_endings("total sum grandtotal", "s") | languages.TOTAL
_ANY_TOTAL = languages.TOTAL | languages.MAYBE_TOTAL
_TOTAL_PHRASE = re.compile(
    rf"\b(sub|grand)?(totals?|sums?|all|{'|'.join(sorted(_ANY_TOTAL))})\b|[合总總小][计計]"
)
_SUMMARY = re.compile(r"(no\.?|n|number|#) (of )?(species|spp\.?|taxa|individuals)", re.I)
_NUMBER_OF_SAMPLES = _with_endings("t nt n unit units samplesize effort") | frozenset(
    form.format(word)
    for form in _with_endings("{}s n{}s no{}s num{}s noof{}s numberof{}s total{}s {}no {}count n{}")
    for word in _with_endings("sample samplingunit unit plot quadrat transect trap visit")
)
_TRAIT = _with_endings(
    "weight mass bodymass biomass length height size confidence totalcount totalabundance "
    "totalreads richness speciesrichness nspecies shannon simpson"
)
_UNIT_SUFFIX = re.compile(r"[ _.]*(\(.*\)|[ _.](m|cm|mm|km|m2|ha|g|kg|c|deg|dd))$", re.I | re.M)
_IDENTIFIER = re.compile(r"^Unnamed: \d+$|[ _.](id|ID|Id)$|[a-z](ID|Key)$|^pH$", re.M)
_KNOWN = _USUAL | _TOTAL | _TRAIT | {"all", "rank", "taxonomicrank"}
_DIGITS = b"0123456789"


def are_serial(names: Sequence[Hashable]) -> bool:
    """Whether there are many names, all one stem and a number, as "OTU17" is.

    Such names need no further checks. For speed, they are tested as one text of a line each.
    """
    if len(names) < 20:
        return False
    try:
        lines = "\n".join(names).encode() + b"\n"  # type: ignore[arg-type]
    except (TypeError, UnicodeError):
        return False
    first = lines[: lines.find(b"\n")]
    stem = first.rstrip(_DIGITS)
    if stem == first or stem.startswith((b"Unnamed", b"level")):
        return False
    if lines.translate(None, _DIGITS) != (stem + b"\n") * len(names):
        return False
    has_bare_stem = bool(stem) and b"\n" + stem + b"\n" in lines
    return not has_bare_stem


def find_known(names: Sequence[Hashable]) -> list[int]:
    """The positions of the few names, of what may be thousands, that could mean something.

    For speed, the patterns run once over all the names, a line each.
    """
    if are_serial(names):
        return []
    lines = [name.replace("\n", " ") if isinstance(name, str) else "" for name in names]
    text = "\n".join(lines)
    found = {i for i, name in enumerate(names) if isinstance(name, tuple)}
    for variant in {text, _UNIT_SUFFIX.sub("", text)}:
        words = _normalize_lines(variant).split("\n")
        found.update(i for i, word in enumerate(words) if word in _KNOWN)
    without_identifiers = _IDENTIFIER.sub("", text)
    if without_identifiers != text:
        found.update(
            i for i, line in enumerate(without_identifiers.split("\n")) if line != lines[i]
        )
    return sorted(found)


def is_species(name: Hashable) -> bool:
    return plain(name) in _SPECIES


def is_scientific(name: Hashable) -> bool:
    """Whether this is a heading of scientific names."""
    return is_species(name) and bool(re.search("scien|cientif|latin|schaft|schappe", plain(name)))


def is_vernacular(name: Hashable) -> bool:
    """Whether this is a heading of common names."""
    return is_species(name) and bool(re.search("comm?[ou][nm]|verna|popular", plain(name)))


def is_foreign(name: Hashable) -> bool:
    """Whether the name is a usual one, but not in English."""
    return plain(name) in _FOREIGN


def may_be_code(name: Hashable) -> bool:
    """Whether a usual name is as brief as a species' code, such as "ART", and not English."""
    return is_foreign(name) and len(str(name)) <= 5 and str(name).isascii()


def is_rank(name: Hashable) -> bool:
    return plain(name) in {"taxonrank", "rank", "taxonomicrank", *languages.RANK}


def is_genus(name: Hashable) -> bool:
    return plain(name) in {"genus", *languages.GENUS}


def is_sample(name: Hashable) -> bool:
    """Whether the name identifies a sampling unit without being declared."""
    return plain(name) in _SAMPLE


def is_place(name: Hashable) -> bool:
    """Whether an axis of this name holds samples rather than species."""
    return plain(name) in _PLACE


def is_time_heading(name: Hashable) -> bool:
    """Whether the name is that of a time, such as "year", "Survey date" or "sampling_year"."""
    return plain(name) in _TIME or (isinstance(name, str) and bool(_TIME_SUFFIX.search(name)))


def is_year(name: Hashable) -> bool:
    return bool(re.search("year|^(ano|anio|annee|jahr|jaar|年份?)$", plain(name)))


def is_count(name: Hashable) -> bool:
    return plain(name) in _COUNT


def could_be_a_sample(name: Hashable) -> bool:
    """Whether a name for counts also fits a sample: "N" for north, "present" beside "past"."""
    return plain(name) in _MAYBE_COUNT


def is_status(name: Hashable) -> bool:
    """Whether this is Darwin Core's column that tells absences from presences."""
    return plain(name) == "occurrencestatus"


def is_absent(status: Hashable) -> bool:
    """Whether an occurrence's status, which may be a URI, says that the taxon was absent."""
    return isinstance(status, str) and plain(status.rpartition("/")[2]) in _ABSENT


def is_deployment(name: Hashable) -> bool:
    """Whether the name identifies a camera's time at one place, which is one sample."""
    return plain(name) == "deploymentid"


def is_sequence(label: Hashable) -> bool:
    """Whether a label is an exact sequence variant: its bases, or QIIME's hash of them."""
    return isinstance(label, str) and bool(re.fullmatch(r"[ACGTN]{20,}|[0-9a-f]{32}", label))


def is_base_sequence(label: Hashable) -> bool:
    """Whether a label is a sequence written out in bases."""
    return is_sequence(label) and str(label).isupper()


def is_total(name: Hashable) -> bool:
    """Whether a row or column of this name is a margin. "All" is pandas' name for one."""
    return any(part in ("All", "Σ", "∑") or plain(part) in _TOTAL for part in _text_parts(name))


def _text_parts(name: Hashable) -> list[str]:
    """The parts of a name that are text. Above the last level, "sum" is only pandas' aggfunc."""
    parts = name if isinstance(name, tuple) else (name,)
    return [
        part
        for level, part in enumerate(parts, 1)
        if isinstance(part, str) and (part != "sum" or level == len(parts))
    ]


def mentioning_totals(names: Sequence[Hashable]) -> list[int]:
    """The positions of names such as "Total" and "All beetles", which only sums can confirm."""
    if are_serial(names) or all(isinstance(name, int) for name in names):
        return []
    texts = (name if isinstance(name, str) else " ".join(_text_parts(name)) for name in names)
    lines = [text.replace("\n", " ") for text in texts]
    text = "\n".join(lines).lower().replace("_", " ")
    if not any(word in text for word in ("tota", "sum", "all", "σ", "∑", *_ANY_TOTAL)):
        return []
    return [
        i
        for i, line in enumerate(text.split("\n"))
        if line in ("σ", "∑") or _TOTAL_PHRASE.search(line)
    ]


def is_subtotal(name: Hashable) -> bool:
    """Whether the name begins with "total", "subtotal" or "grand total", as no species' does."""
    return isinstance(name, str) and bool(re.match(r"(?i)(sub|grand)?[ -]?totals?(\b|_)", name))


def may_be_total(name: Hashable) -> bool:
    """Whether the name is that of a total, given that its values add up like one."""
    return is_total(name) or is_subtotal(name) or plain(name) in languages.MAYBE_TOTAL


def is_description(name: Hashable) -> bool:
    """Whether a row of this name, above or below the species, describes the samples."""
    if not isinstance(name, str) or is_species(name) or is_identifier(name) or is_total(name):
        return False
    is_code = may_be_code(name) and not name.istitle()
    return bool(_SUMMARY.fullmatch(name)) or (is_metadata(name) and not is_code)


def is_identifier(name: Hashable) -> bool:
    return isinstance(name, str) and name != "pH" and bool(_IDENTIFIER.search(name))


def is_units(name: Hashable) -> bool:
    """Whether a first row of this name is the number of samples."""
    return plain(name) in _NUMBER_OF_SAMPLES


def mentions_measurement(name: str) -> bool:
    """Whether a heading of several words has one such as "depth", or ends in a unit."""
    words = re.findall(r"[a-z]+", name.lower())
    has_unit = words[-1:] in (["cm"], ["mm"], ["km"], ["ha"], ["kg"])
    return len(words) > 1 and (has_unit or not _SITE_VARIABLES.isdisjoint(words))


def may_label_serial_numbers(name: Hashable) -> bool:
    """Whether the name could also label serial numbers, as "plot no" does."""
    return plain(name).endswith("no")


def is_site_variable(name: Hashable) -> bool:
    """Whether the name is that of something measured where a sample is taken."""
    return isinstance(name, str) and plain(_UNIT_SUFFIX.sub("", name)) in _SITE_VARIABLES


def describes_survey(name: Hashable) -> bool:
    """Whether the name says where, when or what was recorded, so that it can't be a count."""
    if not isinstance(name, str):
        return False
    return plain(_UNIT_SUFFIX.sub("", name)) in _SURVEY_TERMS or bool(_IDENTIFIER.search(name))


def is_metadata(name: Hashable) -> bool:
    """Whether a wide table's column of this name is neither a sample nor a species."""
    is_trait = isinstance(name, str) and plain(_UNIT_SUFFIX.sub("", name)) in _TRAIT
    return is_trait or describes_survey(name) or is_total(name)


def is_usual(name: Hashable) -> bool:
    """Whether the name is a usual one for species, samples, counts or what describes them."""
    return plain(name) in _USUAL
