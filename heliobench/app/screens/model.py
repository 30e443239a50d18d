"""The models with no test: at an operating point, and along sweeps."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

import heliobench
from analysis.design.sweeps import (
    CONDITIONS,
    NEEDED_CONDITIONS,
    PARTS,
    SWEEPABLE,
    parse_sweep,
    sweepable_name,
    swept_twice,
)
from analysis.report import calculation_tables
from analysis.report.labels import left_out_text
from analysis.report.prediction import tables
from daq.common.errors import InputError
from daq.common.messages import error_message
from daq.common.sentences import say
from daq.options.option import like
from heliobench.api import options_of
from heliobench.app.controls import CommandForm, Control
from heliobench.app.jobs import Reply
from heliobench.app.screens import Action, command_screen
from heliobench.app.visit import FieldError, Visit, errors_on_field

_SWEEPS, _EXAMPLE = 3, "utfpr"
_OPTIONS = options_of(heliobench.model).options
_FORM = CommandForm(
    heliobench.model,
    Control(like(_OPTIONS["bench"], help=say("It must give the collector's construction.")), blank=say("Choose…")),
    "collector",
    *(Control(like(_OPTIONS[CONDITIONS[key].name], help="")) for key in NEEDED_CONDITIONS),
    *("plate_c", "tilt_deg", "incidence_deg", "sky_below_air_k", "sweep", "steps"),
    kind=say("prediction"),
)


def _page_values(visit: Visit) -> dict[str, Any]:
    """A sweep is shown as two fields: what varies, and its values."""
    typed = [text.partition("=") for text in visit.every("sweep")]
    rows = [(sweepable_name(key) or "", values) for key, _, values in typed]
    return {
        "sweeps": rows + [("", "")] * (_SWEEPS - len(rows)),
        "sweepable": {say("Conditions"): CONDITIONS, say("Construction"): PARTS},
        "swept_title": tables.swept_title,
    }


def _with_its_sweeps(action: Action, visit: Visit) -> Reply:
    """Join each sweep's two fields. An error in them, or a condition that is lacking, is shown beside its field."""
    sweeps = {}
    for number in range(1, _SWEEPS + 1):
        key, values = visit.text(f"swept_{number}"), visit.text(f"values_{number}").strip()
        if values and not key:
            raise FieldError(f"swept_{number}", error_message("field_empty", say("Choose what varies.")))
        if key:
            with errors_on_field(f"values_{number}"):
                if not values:
                    raise InputError.of("field_empty", say("Fill this in."))
                if key in sweeps:
                    raise swept_twice(SWEEPABLE[key].title)
                sweeps[key] = f"{key}={values}"
                parse_sweep(sweeps[key])
    visit.value(_FORM.controls[0])
    if lacking := [key for key in NEEDED_CONDITIONS if key not in sweeps and not visit.text(key).strip()]:
        raise FieldError(lacking[0], error_message("field_empty", say("Fill this in.")))
    return action(replace(visit, fields={**visit.fields, "sweep": list(sweeps.values())}))


def _describe(result: heliobench.Prediction) -> dict[str, Any]:
    from analysis.report.prediction.figures import figures_of

    columns = tables.columns_of(result)
    changes = tables.changes(columns)
    folded = [(say("Efficiency (%)"), tables.along_the_sweep(columns, "efficiency"))] if result.sweep else []
    return {
        "answers": [tables.headline(result), say("That is at {conditions}.", conditions=tables.conditions_of(columns))],
        "figures": lambda language: [(each.caption, each.drawing) for each in figures_of(result, language)],
        "captioned_tables": [
            (say("The results at the single point."), tables.at_the_point(columns)),
            *([(tables.CHANGES, changes)] if changes else []),
            *(calculation_tables.every_table(result.calculations) if result.with_steps and result.calculations else []),
        ],
        "folded_tables": [(title, table) for title, table in folded if len(table.rows) <= 500],
        "left_out": [left_out_text(*each) for each in result.left_out.items()],
    }


def use_the_example(visit: Visit) -> Reply:
    """Copy the shipped bench into the folder, where the user can edit it."""
    name = f"{_EXAMPLE}.toml"
    if not visit.folder.has(name):
        heliobench.init(_EXAMPLE, visit.folder.path(name))
    at = {"irradiance": "1000", "inlet": "42", "ambient": "24.6", "wind": "1.3", "flow": "0.0468"}
    return {"go": visit.url("model", bench=name, **{key: visit.language.digits(text) for key, text in at.items()})}


def edit_bench(visit: Visit) -> Reply:
    """Go to the form of the chosen bench, or of a new one, and come back here."""
    chosen = visit.text("bench") if visit.text("edit") else ""
    conditions = {key: visit.text(key) for key in NEEDED_CONDITIONS}
    then = json.dumps({"page": "model", "test": visit.every("test") if chosen else [], **conditions})
    return {"go": visit.url("bench", file=chosen, need="construction", then=then)}


_SCREEN = command_screen(
    "model",
    say("Models"),
    _FORM,
    _describe,
    button=say("Run the models"),
    waiting=say("Choose a collector and its conditions. What the two models predict appears here, with no test."),
    page_template="model.html",
    action="predict",
    page_values=_page_values,
)
_ACTIONS: dict[str, Action] = {
    **_SCREEN.actions,
    "keep-predict": partial(_with_its_sweeps, _SCREEN.actions["keep-predict"]),
    "model-example": use_the_example,
    "model-bench": edit_bench,
}
SCREENS = [replace(_SCREEN, actions=_ACTIONS, place=4, guide_page=12)]
