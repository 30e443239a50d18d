"""Checks the answers about opened files, and writes them into the rig's description and into the test."""

import json
import tomllib
from pathlib import Path

import heliobench
from daq.bench import parse_bench
from daq.bench.loading import BLANK
from daq.bench.rewriting import Table, rewritten
from daq.common.errors import InputError
from daq.common.messages import error_message
from daq.common.sentences import say
from daq.options.importing import FILE_OPTIONS
from daq.run.file import is_database
from heliobench.app import columns, descriptions, onward
from heliobench.app.choices import choice_word
from heliobench.app.columns import IN_A_COLUMN, Row
from heliobench.app.folder import version_of
from heliobench.app.forms.collectors import with_one_collector
from heliobench.app.jobs import Reply
from heliobench.app.lights import has_a_stated_irradiance, with_light
from heliobench.app.opened_files import OF_ONE_FILE, OF_THE_RUN, OpenedFiles
from heliobench.app.visit import FieldError

_SHARED_SECTIONS = ("lab", "site", "collector", "fluid", "profile")


def write_answers(opening: OpenedFiles) -> Reply:
    """Write the answers into the rig's description and the test. What only the user knows is asked on the next page."""
    visit, (rows, meter) = opening.visit, opening.rows_and_meter
    _require_answers(rows, meter, opening.light != "sun" or has_a_stated_irradiance(opening.table))
    like = (
        tomllib.loads(heliobench.load_bench(visit.file("bench")).text)
        if visit.text("bench") and not opening.bench
        else {}
    )
    channels, pairs = columns.channels_of(
        rows, meter, _meter_keys(opening, meter), opening.rig, like.get("channels", {})
    )
    if like.get("collectors"):  # The new columns are not yet given to collectors.
        like = with_one_collector(like, next(iter(like["collectors"])))
        channels = {name: {k: v for k, v in keys.items() if k != "collector"} for name, keys in channels.items()}
    table = opening.table or {"format": 1, **{key: like[key] for key in _SHARED_SECTIONS if key in like}}
    importing = _shared_options(opening)
    table = {
        key: each
        for key, each in (table | {"channels": channels, "import": importing}).items()
        if each != {} or key != "import"
    }
    table = _with_its_tank(with_light(table, opening.light), opening.table)
    own = opening.own_options(importing)
    if pairs and len(opening.paths) == 1 and not opening.paths[0].is_dir():
        own.setdefault("files", {}).setdefault(opening.paths[0].name, {})["column"] = pairs
    elif pairs:
        own["column"] = pairs
    then = opening.then(own, flow_readings=opening.meter_file["name"] if meter == "file" else None)
    file = opening.rig_name if visit.folder.has(opening.rig_name) else None
    if opening.bench and table == opening.table:
        return onward.go_on(visit, then, None if opening.rig_name == OF_THE_RUN else opening.rig_name)
    text = rewritten(opening.bench.text if opening.bench else "", table, {})
    try:
        bench = parse_bench(text, file or visit.language(say("This bench")))
    except InputError:
        name = Path(opening.names[0]).stem
        return {"go": visit.url("bench", file=file, draft=text, need="analysis", name=name, then=json.dumps(then))}
    version = version_of(visit.folder.file(file).read_bytes()) if file else ""
    stem = Path(file or opening.names[0]).stem
    return descriptions.save_description(visit, bench, file, version, stem, then, "confirm")


def _with_its_tank(table: Table, old: Table) -> Table:
    """A tank comes with its first probe, and goes with its last."""
    has_probes, had_probes = (
        any(keys["role"] == "tank" for keys in t.get("channels", {}).values()) for t in (table, old)
    )
    if has_probes and not had_probes:
        return {**table, "tank": table.get("tank", {"volume_l": BLANK})}
    return {key: each for key, each in table.items() if key != "tank" or has_probes or not had_probes}


def _require_answers(rows: list[Row], meter: str, can_state_the_light: bool) -> None:
    roles = {row.role for row in rows}
    for row in rows:
        if row.units and not row.unit:
            raise FieldError(
                f"unit.{row.index}", error_message("column_unit_not_chosen", "Choose the unit of this column.")
            )
    needed = ["tank"] if meter == "tank" else ["inlet", "outlet", *([] if can_state_the_light else ["irradiance"])]
    if lacking := [role for role in (*needed, *(["flow"] if meter in IN_A_COLUMN else [])) if role not in roles]:
        text = error_message(
            "column_role_missing",
            "No column has the role “{role}”, which the efficiency needs.",
            say("If the test was made under lamps, say so above.") if lacking[0] == "irradiance" else "",
            role=choice_word("role", lacking[0]),
        )
        raise FieldError("roles", text)
    if meter in ("noted", "dial") and sum(row.role == "flow" for row in rows) > 1:
        raise FieldError(
            "roles",
            error_message(
                "two_meter_columns",
                "A meter that is read by eye has one column.",
                "Give only that one the role of the flow.",
            ),
        )


def _meter_keys(opening: OpenedFiles, meter: str) -> Table:
    if meter != "file":
        return {"sensor": "fixed", "value": BLANK, "unit": BLANK} if meter == "fixed" else {"sensor": "manual"}
    chosen = opening.meter_file
    if chosen["problem"] or not chosen["name"]:
        raise FieldError("flow_readings", chosen["problem"] or error_message("field_empty", "Choose a file."))
    if not chosen["title"]:
        raise FieldError("meter_column", error_message("meter_column_not_chosen", "Choose the column of the readings."))
    if not chosen["unit"]:
        raise FieldError("meter_unit", error_message("column_unit_not_chosen", "Choose the unit of this column."))
    old = (
        opening.rig.channels.get(opening.bench.manual_flow or "", {})
        if opening.bench and opening.rig.meter == "file"
        else {}
    )
    keys = {"sensor": "manual"} | {key: old[key] for key in ("column", "unit", "misstated_unit") if key in old}
    keys |= {"column": chosen["title"]} if len(chosen["titles"]) > 1 else {}
    return columns.with_chosen_unit(keys, chosen["stated"], chosen["unit"])


def _shared_options(opening: OpenedFiles) -> Table:
    """The description's [import] after these answers. It takes those on which all the files agree."""
    old, tables = opening.table.get("import", {}), [form.table for form in opening.forms]
    shared = {key: each for key, each in old.items() if key != "files"}
    if not any(map(is_database, filter(Path.is_file, opening.paths))):
        for key in FILE_OPTIONS.keys() - {"column"}:
            values = [table.get(key) for table in tables]
            if values.count(values[0]) == len(values) and (key not in OF_ONE_FILE or values[0] is None):
                shared = {name: each for name, each in (shared | {key: values[0]}).items() if each is not None}
    # What the description says of one of these files stays only while it is the user's answer too.
    answers = {path.name: table for path, table in zip(opening.paths, tables, strict=True)}
    by_file = {
        name: {key: each for key, each in own.items() if name not in answers or answers[name].get(key) == each}
        for name, own in old.get("files", {}).items()
    }
    return shared | ({"files": kept} if (kept := {name: own for name, own in by_file.items() if own}) else {})
