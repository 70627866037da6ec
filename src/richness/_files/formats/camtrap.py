"""Camtrap DP: a deployment is a sample, and an animal is counted once, in its event."""

from __future__ import annotations

import json

import pandas as pd

from richness._base.problems import TableError, leave_out, warn
from richness._files import delimited
from richness._files.formats import _records
from richness._files.options import Options
from richness._files.unpacking import Folder, damaged
from richness._tables.reading import format_info

_SAMPLE, _SPECIES, _COUNT = "deploymentID", "scientificName", "count"


def of_folder(folder: Folder) -> pd.DataFrame | None:
    paths = {name: folder.find(f"{name}.csv") for name in ("observations", "deployments")}
    beside = folder.find("datapackage.json") or ""
    if beside:
        with damaged("datapackage.json"):
            resources = json.load(folder.open(beside).rewound())["resources"]
            listed = {each["name"]: each.get("path") for each in resources}
        paths = {name: listed.get(name) for name in paths}
    if not all(isinstance(path, str) for path in paths.values()):
        return None
    observations, deployments = (
        delimited.plain(folder.open(str(p), beside)) for p in paths.values()
    )
    if not _records.has(deployments, _SAMPLE):
        raise TableError("The deployments have no deploymentID.")
    return of_table(observations, folder.opener.options, deployments)


def of_table(
    table: pd.DataFrame, options: Options, deployments: pd.DataFrame | None = None
) -> pd.DataFrame | None:
    if not _records.has(table, _SAMPLE, _SPECIES, "observationType"):
        return None
    taken = table[[_SAMPLE]] if deployments is None else pd.concat([deployments, table[[_SAMPLE]]])
    is_media = _records.words(table, "observationLevel") == "media"
    kinds, event = _records.words(table, "observationType"), _records.words(table, "eventID")
    is_told = ~is_media & (kinds != "unclassified")
    has_event = (event != "") & bool((event[is_told] != "").any())
    in_deployment = table[_SAMPLE].isin(table[_SAMPLE][is_told])
    is_repeat = is_media & event.isin(event[is_told]).where(has_event, in_deployment)
    leave_out(["media"] * bool(is_repeat.any()), "observations that repeat those of the events")
    is_animal = (kinds == "animal") & table[_SPECIES].notna()
    others = kinds[~is_animal & ~is_repeat].replace("animal", "animal without a name")
    leave_out(others.unique().tolist(), "no identified animal")
    animals = table[is_animal & ~is_repeat].reindex(columns=[*dict.fromkeys([*table, _COUNT])])
    animals = _records.with_presences(animals, _COUNT, animals[_COUNT].isna())
    if is_media[animals.index].any():
        animals = _once_an_event(animals, is_media[animals.index])
    return format_info.attach(
        _records.with_empty_samples(animals.reset_index(drop=True), taken, _SAMPLE, _COUNT),
        format="Camtrap DP, in which a deployment is a sample and events are counted",
        species=_SPECIES,
        count=_COUNT,
        sample=_SAMPLE,
        uncounted=_records.PRESENCE_ONLY,
    )


def _once_an_event(animals: pd.DataFrame, is_media: pd.Series[bool]) -> pd.DataFrame:
    """Of an event's pictures of a species, the one that shows the most."""
    event, picture = _records.words(animals, "eventID"), _records.words(animals, "mediaID")
    grouped = is_media & (event != "") & (picture != "")
    if not grouped[is_media].all():
        warn(
            "Some observations are of pictures that belong to no event, so an animal may count "
            "several times. Prefer incidence methods."
        )
    keys = [animals[_SAMPLE], event, animals[_SPECIES]]
    counts = pd.to_numeric(animals[_COUNT], errors="coerce").fillna(0)
    shown = counts.groupby([*keys, picture], dropna=False).transform("sum")
    order = shown.sort_values(ascending=False, kind="stable").index
    best = picture[order].groupby([key[order] for key in keys], dropna=False).transform("first")
    is_kept = ~grouped | (picture == best[animals.index])
    leave_out(["media"] * (not is_kept.all()), "all but an event's fullest picture of a species")
    return animals[is_kept]
