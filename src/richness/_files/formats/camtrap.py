"""Read Camtrap DP. A deployment is a sample, and an animal is counted once in each event."""

from __future__ import annotations

import json

import pandas as pd

from richness._base.problems import TableError, leave_out, warn
from richness._files import delimited
from richness._files.formats import _records
from richness._files.options import Options
from richness._files.unpacking import Folder, refuse_if_damaged
from richness._tables.reading import format_info

_SAMPLE, _SPECIES, _COUNT = "deploymentID", "scientificName", "count"


def from_folder(folder: Folder) -> pd.DataFrame | None:
    descriptor = folder.find("datapackage.json") or ""
    if descriptor:
        with refuse_if_damaged("datapackage.json"):
            resources = json.load(folder.open(descriptor).rewind())["resources"]
            paths = {resource["name"]: resource.get("path") for resource in resources}
    else:
        paths = {name: folder.find(f"{name}.csv") for name in ("observations", "deployments")}
    observations_path, deployments_path = paths.get("observations"), paths.get("deployments")
    if not isinstance(observations_path, str) or not isinstance(deployments_path, str):
        return None
    observations = delimited.read_standard_table(folder.open(observations_path, descriptor))
    deployments = delimited.read_standard_table(folder.open(deployments_path, descriptor))
    if not _records.has_columns(deployments, _SAMPLE):
        raise TableError("The deployments have no deploymentID.")
    return from_table(observations, folder.options, deployments)


def from_table(
    table: pd.DataFrame, options: Options, deployments: pd.DataFrame | None = None
) -> pd.DataFrame | None:
    if not _records.has_columns(table, _SAMPLE, _SPECIES, "observationType"):
        return None
    samples = table[[_SAMPLE]]
    if deployments is not None:
        samples = pd.concat([deployments, samples])
    is_media = _records.lowercase_column(table, "observationLevel") == "media"
    types = _records.lowercase_column(table, "observationType")
    is_repeat = is_media & _is_covered_by(table, ~is_media & (types != "unclassified"))
    if is_repeat.any():
        leave_out(["media"], "observations that repeat those of the events")
    is_animal = (types == "animal") & table[_SPECIES].notna()
    other_types = types[~is_animal & ~is_repeat].replace("animal", "animal without a name")
    leave_out(other_types.unique().tolist(), "no identified animal")

    animals = table[is_animal & ~is_repeat]
    if _COUNT not in animals:
        animals = animals.reindex(columns=[*animals.columns, _COUNT])
    animals = _records.with_presences(animals, _COUNT, animals[_COUNT].isna())
    if is_media[animals.index].any():
        animals = _one_picture_per_event(animals, is_media[animals.index])
    return format_info.attach(
        _records.with_empty_samples(animals.reset_index(drop=True), samples, _SAMPLE, _COUNT),
        format="Camtrap DP, in which a deployment is a sample and events are counted",
        species=_SPECIES,
        count=_COUNT,
        sample=_SAMPLE,
        uncounted=_records.PRESENCE_ONLY,
    )


def _is_covered_by(table: pd.DataFrame, is_event_record: pd.Series[bool]) -> pd.Series[bool]:
    """Which rows share their event with an event's record or, without events, their deployment."""
    event = _records.lowercase_column(table, "eventID")
    shares_deployment = table[_SAMPLE].isin(table[_SAMPLE][is_event_record])
    if (event[is_event_record] == "").all():
        return shares_deployment
    shares_event = event.isin(event[is_event_record])
    return shares_event.where(event != "", shares_deployment)


def _one_picture_per_event(animals: pd.DataFrame, is_media: pd.Series[bool]) -> pd.DataFrame:
    """Of an event's pictures of a species, keep the one that shows the most individuals."""
    event = _records.lowercase_column(animals, "eventID")
    picture = _records.lowercase_column(animals, "mediaID")
    is_in_event = is_media & (event != "") & (picture != "")
    if not is_in_event[is_media].all():
        warn(
            "Some observations are of pictures that belong to no event, so an animal may count "
            "several times. Prefer incidence methods."
        )
    keys = [animals[_SAMPLE], event, animals[_SPECIES]]
    counts = pd.to_numeric(animals[_COUNT], errors="coerce").fillna(0)
    in_picture = counts.groupby([*keys, picture], dropna=False).transform("sum")
    order = in_picture.sort_values(ascending=False, kind="stable").index
    best = picture[order].groupby([key[order] for key in keys], dropna=False).transform("first")
    is_kept = ~is_in_event | (picture == best[animals.index])
    if not is_kept.all():
        leave_out(["media"], "another picture of the event shows at least as many of the species")
    return animals[is_kept]
