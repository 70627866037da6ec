"""What the usual names of columns, levels and dimensions mean."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Sequence

from richness._tables.reading import languages


def _without_marks(lines: str) -> str:
    """Accents come apart from their letters, and go with the punctuation."""
    return re.sub(r"[^\w\n]+", "", unicodedata.normalize("NFKD", lines)).replace("_", "").lower()


def plain(name: Hashable) -> str:
    """A name without case, spaces or punctuation."""
    return _without_marks(name.replace("\n", "")) if isinstance(name, str) else ""


def _words(text: str, endings: str = "") -> frozenset[str]:
    return frozenset(word + ending for word in text.split() for ending in ["", *endings.split()])


_SPECIES = _words(
    "species taxon taxa otu asv esv zotu feature morphospecies phylotype", "s id code name"
) | _words(
    "scientificname acceptedscientificname commonname vernacularname latinname binomial sp spp"
)
_SAMPLE = _words("sample", "s id name") | _words("eventid samplingunit deploymentid")
_PLACE = _SAMPLE | _words(
    "site plot subplot quadrat transect station stake trap visit survey replicate location "
    "locality library group observer team",
    "s id code name",
)
_MAYBE_COUNT = _words("n present value")
_COUNT = _MAYBE_COUNT | _words(
    "count counts abundance abundances abund reads individualcount individuals nindividuals "
    "organismquantity quantity frequency freq presence detected incidence occurrence"
)
_CIRCUMSTANCES = _words(
    "year month day week date time hour season period eventdate block treatment habitat region "
    "rep depth elevation altitude latitude longitude lat lon long decimallatitude "
    "decimallongitude easting northing area effort temperature salinity numotus label id index "
    "temp humidity moisture rainfall precipitation slope aspect canopy conductivity "
    "occurrencestatus taxonrank level0 note notes comment comments remarks "
    "taxonomy kingdom phylum class order family genus"
)
_OF_THE_SITE = _words(
    "depth elevation altitude latitude longitude lat lon easting northing effort temperature temp "
    "salinity humidity moisture rainfall precipitation slope canopy conductivity ph year month"
)
_ABSENT = _words(
    "absent absence ausente excluded nondetection notdetected notfound notpresent undetected"
)
_TIME = _words("year month day week date eventdate season period") | languages.TIME
_OF_A_TIME = re.compile(r"([ _.](?i:date|year)|[a-z](Date|Year))$")
_ENGLISH = _SPECIES | _PLACE | _COUNT | _CIRCUMSTANCES
_SPECIES |= languages.SPECIES
_SAMPLE |= languages.SAMPLE
_PLACE |= languages.SAMPLE | languages.PLACE
_COUNT |= languages.COUNT
_DESIGN = _SPECIES | _PLACE | _CIRCUMSTANCES | languages.CIRCUMSTANCES | languages.RANK
_FOREIGN = (_DESIGN | _COUNT) - _ENGLISH
_USUAL = _DESIGN | _COUNT
_TOTAL = _words("total sum grandtotal", "s") | languages.TOTAL
_ANY_TOTAL = languages.TOTAL | languages.MAYBE_TOTAL
_TOTAL_PHRASE = re.compile(
    rf"\b(sub|grand)?(totals?|sums?|all|{'|'.join(sorted(_ANY_TOTAL))})\b|[合总總小][计計]"
)
_SUMMARY = re.compile(r"(no\.?|n|number|#) (of )?(species|spp\.?|taxa|individuals)", re.I)
_UNITS = _words("t nt n unit units samplesize effort") | frozenset(
    form.format(word)
    for form in _words("{}s n{}s no{}s num{}s noof{}s numberof{}s total{}s {}no {}count n{}")
    for word in _words("sample samplingunit unit plot quadrat transect trap visit")
)
_TRAIT = _words(
    "weight mass bodymass biomass length height size confidence totalcount totalabundance "
    "totalreads richness speciesrichness nspecies shannon simpson"
)
_UNIT = re.compile(r"[ _.]*(\(.*\)|[ _.](m|cm|mm|km|m2|ha|g|kg|c|deg|dd))$", re.I | re.M)
_IDENTIFIER = re.compile(r"^Unnamed: \d+$|[ _.](id|ID|Id)$|[a-z](ID|Key)$|^pH$", re.M)
_WORDS = _USUAL | _TOTAL | _TRAIT | {"all", "rank", "taxonomicrank"}


def are_serial(names: Sequence[Hashable]) -> bool:
    """Whether all are one word and a number, as "OTU17" is. Then none says more than another."""
    try:
        text = "\n".join(names).encode()  # type: ignore[arg-type]
    except (TypeError, UnicodeError):
        return False
    first = text[: text.find(b"\n")]
    stem = first.rstrip(b"0123456789")
    if len(names) < 20 or stem == first or stem.startswith((b"Unnamed", b"level")):
        return False
    same = text.translate(None, b"0123456789") + b"\n" == (stem + b"\n") * len(names)
    return same and not (stem and b"\n" + stem + b"\n" in text + b"\n")


def find_known(names: Sequence[Hashable]) -> list[int]:
    """The positions of the few names, of what may be thousands, that could mean something.

    The patterns run once over all the names, a line each.
    """
    if are_serial(names):
        return []
    lines = [name.replace("\n", " ") if isinstance(name, str) else "" for name in names]
    text = "\n".join(lines)
    found = {i for i, name in enumerate(names) if isinstance(name, tuple)}
    for form in {text, _UNIT.sub("", text)}:
        found.update(i for i, w in enumerate(_without_marks(form).split("\n")) if w in _WORDS)
    if (rest := _IDENTIFIER.sub("", text)) != text:
        found.update(i for i, line in enumerate(rest.split("\n")) if line != lines[i])
    return sorted(found)


def is_species(name: Hashable) -> bool:
    return plain(name) in _SPECIES


def is_scientific(name: Hashable) -> bool:
    return is_species(name) and bool(re.search("scien|cientif|latin|schaft|schappe", plain(name)))


def is_vernacular(name: Hashable) -> bool:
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
    """Also "Survey date" and "sampling_year"."""
    return plain(name) in _TIME or (isinstance(name, str) and bool(_OF_A_TIME.search(name)))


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
    word = plain(status.rpartition("/")[2] if isinstance(status, str) else status)
    return word in _ABSENT


def is_deployment(name: Hashable) -> bool:
    """A camera's time at one place is the sample, and its events are not."""
    return plain(name) == "deploymentid"


def is_sequence(label: Hashable) -> bool:
    """Whether a label is an exact sequence variant: its bases, or QIIME's hash of them."""
    return isinstance(label, str) and bool(re.fullmatch(r"[ACGTN]{20,}|[0-9a-f]{32}", label))


def is_total(name: Hashable) -> bool:
    """Whether a row or column of this name is a margin. "All" is pandas' name for one."""
    return any(part in ("All", "Σ", "∑") or plain(part) in _TOTAL for part in _texts(name))


def _texts(name: Hashable) -> list[str]:
    """A name's parts. Above the last level, "sum" is how pandas aggregated them."""
    parts = name if isinstance(name, tuple) else (name,)
    return [
        p for i, p in enumerate(parts, 1) if isinstance(p, str) and (p != "sum" or i == len(parts))
    ]


def mentioning_totals(names: Sequence[Hashable]) -> list[int]:
    """The positions of names such as "Total" and "All beetles", which only sums can confirm."""
    if are_serial(names):
        return []
    texts = (name if isinstance(name, str) else " ".join(_texts(name)) for name in names)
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
    """Whether the name begins as no species' name does."""
    return isinstance(name, str) and bool(re.match(r"(?i)(sub|grand)?[ -]?totals?(\b|_)", name))


def says_total(name: Hashable) -> bool:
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
    return plain(name) in _UNITS


def mentions_measurement(name: str) -> bool:
    """Whether a heading has such a word among others, or ends in a unit."""
    words = re.findall(r"[a-z]+", name.lower())
    has_unit = words[-1:] in (["cm"], ["mm"], ["km"], ["ha"], ["kg"])
    return len(words) > 1 and (has_unit or not _OF_THE_SITE.isdisjoint(words))


def may_number(name: Hashable) -> bool:
    """Whether the name may as well head serial numbers, as "plot no" does."""
    return plain(name).endswith("no")


def is_of_the_site(name: Hashable) -> bool:
    """Whether the name is that of something measured where a sample is taken."""
    return isinstance(name, str) and plain(_UNIT.sub("", name)) in _OF_THE_SITE


def describes_survey(name: Hashable) -> bool:
    """Whether the name says where, when or what was recorded, so that it can't be a count."""
    if not isinstance(name, str):
        return False
    return plain(_UNIT.sub("", name)) in _DESIGN or bool(_IDENTIFIER.search(name))


def is_metadata(name: Hashable) -> bool:
    """Whether a wide table's column of this name is neither a sample nor a species."""
    trait = isinstance(name, str) and plain(_UNIT.sub("", name)) in _TRAIT
    return trait or describes_survey(name) or is_total(name)


def is_usual(name: Hashable) -> bool:
    """Whether the name is any that the layout is told by."""
    return plain(name) in _USUAL
