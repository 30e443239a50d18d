"""Opens a user's files: asks what is ambiguous, shows how they were read, and drafts a bench for their columns."""

import json
import tomllib
from pathlib import Path
from typing import Any

import heliobench
from analysis.monitoring.live_run import live_run_of
from daq.bench.importing import FileSection
from daq.bench.loading import BLANK
from daq.bench.roles import ROLES
from daq.common.errors import InputError
from daq.common.messages import error_message
from daq.common.sentences import FormattedNumbers
from daq.options.importing import FILE_OPTIONS
from heliobench.app.choices import choice_word, units_for
from heliobench.app.controls import Control
from heliobench.app.folder import BENCHES
from heliobench.app.forms.bench_text import rewritten
from heliobench.app.forms.tree import Form, Table
from heliobench.app.forms.validation import mark_errors
from heliobench.app.jobs import Reply
from heliobench.app.screens import Screen
from heliobench.app.visit import FieldError, Visit
from heliobench.live.page_data import plots_of_run

_NEEDED = ("inlet", "outlet", "irradiance")  # a flow can also be fixed, or read by eye
_SHARED_SECTIONS = ("lab", "site", "collector", "fluid", "profile")


def open_page(visit: Visit) -> str:
    return visit.render("open.html", files=[visit.folder.name_of(path) for path in _paths(visit)])


def preview_files(visit: Visit) -> Reply:
    """Show how the files are read. The form keeps each file's answers, under the file's number."""
    paths, forms = _paths(visit), _option_forms(visit)
    if errors := {part.name: visit.plain(part.error) for form in forms for part in mark_errors(form, FileSection)}:
        return {"errors": errors}
    values: dict[str, Any] = {"forms": list(zip(paths, forms, strict=True)), "seen": None, "problem": ""}
    try:
        seen = values["seen"] = _preview(visit)
    except InputError as error:
        return {"swap": {"understood": visit.render("understood.html", **values | {"problem": error.message})}}
    names = visit.every("file")
    if seen.kind == "points" or (seen.kind == "run" and len(paths) > 1):
        return {"go": visit.url("curve", file=names, bench=visit.text("bench")), "replace": True}
    if seen.kind == "run":
        return {"go": visit.url("analyse", file=names, bench=visit.text("bench")), "replace": True}
    page = visit.render(
        "understood.html",
        **values,
        columns=[_column(visit, index, column) for index, column in enumerate(seen.columns)],
        roles={role: choice_word("role", role) for role in ROLES},
        benches=visit.folder.names(BENCHES),
    )
    plots = seen.samples and seen.recording and plots_of_run(live_run_of(seen.recording, None), visit.language)
    return {"swap": {"understood": page}, "plots": plots}


def confirm(visit: Visit) -> Reply:
    """Draft a bench file for the columns. The next page has it in its address, so that a reload loses nothing."""
    like = tomllib.loads(heliobench.load_bench(visit.file("bench")).text) if visit.text("bench") else {}
    channels = {}
    for index, column in enumerate(_preview(visit).columns):
        if column.name and (keys := _channel(visit, index, column, like)):
            channels[column.name] = keys
    roles = {keys["role"] for keys in channels.values()}
    if lacking := [role for role in _NEEDED if role not in roles]:
        text = error_message(
            "column_role_missing",
            "No column has the role “{role}”, which the efficiency needs.",
            role=choice_word("role", lacking[0]),
        )
        raise FieldError("roles", text)
    if "flow" not in roles:
        name = next(name for name in ("flow", "flow_meter", "flow_by_hand") if name not in channels)
        channels[name] = {"role": "flow", "sensor": "fixed", "value": BLANK, "unit": BLANK}
    table = {"format": 1, **{key: like[key] for key in _SHARED_SECTIONS if key in like}, "channels": channels}
    table |= {"import": options} if (options := _options(visit)) else {}
    names = visit.every("file")
    then = json.dumps({"page": "analyse", "file": names})
    draft = rewritten("", table, {})
    return {"go": visit.url("bench", draft=draft, need="analysis", name=Path(names[0]).stem, then=then)}


def _paths(visit: Visit) -> list[Path]:
    if not visit.every("file"):
        raise InputError.of("no_file_chosen", "Choose at least one file.")
    return [visit.folder.file(name) for name in visit.every("file")]


def _option_forms(visit: Visit) -> list[Form]:
    return [Form(FileSection, {}, visit.typed, visit.language, f"file{i}") for i, _ in enumerate(visit.every("file"))]


def _options(visit: Visit) -> Table:
    """The import options. Each is for its own file, so that the bench file can be used for others too."""
    files = {
        path.name: form.table for path, form in zip(_paths(visit), _option_forms(visit), strict=True) if form.table
    }
    return {"files": files} if files else {}


def _preview(visit: Visit) -> heliobench.Preview:
    return heliobench.preview(_paths(visit), import_options=_options(visit))


def _chosen(visit: Visit, column: Any, index: int) -> tuple[str, str]:
    """A column's role and unit: what the user chose for that title, or else what was proposed."""
    typed = visit.typed if visit.text(f"title.{index}") == visit.language(column.title) else {}
    role = typed.get(f"role.{index}", column.channel.get("role", "other"))
    role = role if role in ROLES else "other"
    unit = typed.get(f"unit.{index}", column.channel.get("unit", ""))
    return role, unit if unit in units_for(role) else ""


def _column(visit: Visit, index: int, column: Any) -> dict[str, Any]:
    role, unit = _chosen(visit, column, index)
    return {
        "index": index,
        "title": column.title,
        "name": column.title.removesuffix(f" ({column.unit})"),
        "usable": bool(column.name),
        "readings": ["–" if value is None else FormattedNumbers(f"{value:.6g}") for value in column.first_values],
        "role": role,
        "stated": choice_word("unit", column.unit),
        "unit": unit,
        "units": {each: choice_word("unit", each) for each in units_for(role)},
    }


def _channel(visit: Visit, index: int, column: Any, like: Table) -> Table:
    """The keys of a column's channel, if it is used. One that the other bench reads keeps its sensor and accuracy."""
    role, unit = _chosen(visit, column, index)
    if role == "other":
        return {}
    if units_for(role) and not (unit or column.unit):
        raise FieldError(f"unit.{index}", error_message("column_unit_not_chosen", "Choose the unit of this column."))
    found_by = {key: column.channel[key] for key in ("column", "address") if key in column.channel}
    keys = dict(column.channel) if role == column.channel["role"] else {"role": role, **found_by}
    for name, other in like.get("channels", {}).items():
        if other["role"] == role and (name == column.name or found_by.items() <= other.items()):
            keys = {key: value for key, value in other.items() if key not in ("instrument", "field")} | found_by
    keys.pop("unit", None)
    keys |= {"unit": unit} if unit and not column.unit else {}
    if "sensor" not in keys:
        signal = {"V": "pyranometer", "mV": "pyranometer", "uV": "pyranometer", "Hz": "frequency"}.get(
            column.unit or unit
        )
        if signal == "pyranometer" and ROLES[role].unit == "W/m2":
            keys |= {"sensor": signal, "sensitivity_uv_per_w_m2": BLANK}
        elif signal == "frequency" and role == "flow":
            keys |= {"sensor": signal, "pulses_per_litre": BLANK}
    return keys


# Each file has a form of its own for these options, which is built from the bench file's section.
SCREENS = [
    Screen("open", open_page, {"look": preview_files, "confirm": confirm}, [*map(Control, FILE_OPTIONS.values())])
]
