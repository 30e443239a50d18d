"""Connects to a bench, pairs its probes, and records; then follows a run, and resumes or salvages it."""

import json
import time
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import heliobench
from analysis.results.quantity import significant
from daq.bench import Bench
from daq.bench.calibrated_sensors import changed_sensors
from daq.bench.rehearsals import without_rehearsals
from daq.common.errors import InputError
from daq.common.progress import report_fraction, stage
from daq.common.sentences import FormattedNumbers, joined, say
from daq.data.typed_readings import METER_TITLES, meter_row
from daq.drivers.diagnosis import serial_ports_text
from daq.options.option import like
from daq.recorder.operating_system import battery_warnings
from daq.run.status import has_typed_readings
from heliobench.api import options_of
from heliobench.api.files import read
from heliobench.app import live_views
from heliobench.app.choices import choice_word
from heliobench.app.controls import Control
from heliobench.app.jobs import Reply
from heliobench.app.saved_tests import bench_files
from heliobench.app.screens import Screen
from heliobench.app.visit import Visit, errors_on_field
from heliobench.live.status_text import reading_text

EMULATOR = "emulator"  # the port of an instrument that has none yet
_PAIRED = "-paired"
_NOTICEABLE_K = 0.5
_OPTIONS = {name: like(each, help="") for name, each in options_of(heliobench.record).options.items()}
_BENCH = Control(_OPTIONS["bench"], blank=say("The one stored in the run"))
_RESET = Control(like(_OPTIONS["reset"], title=say("Take over a busy logger, and erase the readings that it holds")))
_EMULATED = Control(like(_OPTIONS["simulate"], title=say("The emulator")), "source")
_RESUME = Control(like(_OPTIONS["resume"], title=say("Resume it")))
_SPEED = Control(like(_OPTIONS["speed"], unit=""), initial="60")
_DURATION = Control(_OPTIONS["duration"], "minutes", unit="min", needed=True, when=("kind", "timed"))
_PAIRING = Control(
    like(_OPTIONS["duration"], title=say("Duration of the pairing")),
    "pairing_minutes",
    unit="min",
    needed=True,
    initial="45",
)
_INTERVAL = Control(_OPTIONS["interval"], needed=True)
_RUN = Control(like(_OPTIONS["out"], title=say("Name of the run")), "run")


def record_page(visit: Visit) -> str:
    folder = visit.folder
    benches = list(bench_files(folder))
    name, bench, problem = visit.text("bench") or next(iter(benches), ""), None, ""
    try:
        bench = heliobench.load_bench(folder.file(name)) if name else None
    except InputError as error:
        problem = error.message
    return visit.render(
        "record.html",
        benches=benches,
        name=name,
        bench=bench,
        problem=problem,
        then=json.dumps({"page": "record"}),
        driver_word=lambda driver: choice_word("driver", driver),
        emulated=visit.text("source") == EMULATOR or (bench and _has_no_ports(bench)),
        pairing=_pairing(bench) if bench else "",
        ports=serial_ports_text(described=False),
        on_battery=battery_warnings(),
        run_name=folder.free_name(f"{visit.language(say('test'))}-{date.today()}", ".sqlite"),
    )


def _pairing(bench: Bench) -> str:
    """How far the pairing of the probes has come: "done", "rehearsed", "outdated", or nothing."""
    real = without_rehearsals(bench)
    if any(channel.correction for channel in real.with_role("outlet").values()):
        probes = real.with_channels(real.with_role("inlet") | real.with_role("outlet"))
        return "outdated" if changed_sensors(probes) else "done"
    return "rehearsed" if any(channel.correction for channel in bench.with_role("outlet").values()) else ""


def _has_no_ports(bench: Bench) -> bool:
    return any(each.resource == EMULATOR for each in bench.instruments.values())


def _connection(visit: Visit, bench: Bench | None, simulate: bool) -> dict[str, Any]:
    """The options for connecting. A port that is a path must be a device: the app opens no file outside its folder."""
    for name, instrument in bench.instruments.items() if bench and not simulate else ():
        port = instrument.serial_port or ""
        is_a_file = "/" in port and Path(port).exists() and not Path(port).is_char_device()
        if instrument.resource == EMULATOR or is_a_file:
            raise InputError.of(
                "port_missing",
                "{instrument} has no port yet.",
                "Give it one in the bench, or use the emulator.",
                instrument=name,
            )
    return {"simulate": simulate, "reset": bool(visit.value(_RESET))}


def _chosen_connection(visit: Visit) -> dict[str, Any]:
    return _connection(visit, heliobench.load_bench(visit.file("bench")), visit.text("source") == EMULATOR)


def read_channels(visit: Visit) -> Reply:
    """Read each channel once. The page sends back the first readings, so that a probe that is warmed stands out."""
    with stage(say("reading the channels")):
        result = heliobench.check(visit.file("bench"), **_chosen_connection(visit))
    first = json.loads(visit.text("first") or "{}")
    rows = []
    for channel in result.channels:
        if channel.value is not None:
            first.setdefault(channel.name, channel.value)
        change_k = channel.value - first[channel.name] if channel.unit == "C" and channel.value is not None else None
        rows.append(
            {
                "channel": channel,
                "role": choice_word("role", channel.role),
                "reading": channel.problem or reading_text(channel.value, channel.unit),
                "change": "" if change_k is None else FormattedNumbers(f"{change_k:+z.2f} K"),
                "warming": change_k is not None and change_k > _NOTICEABLE_K,
            }
        )
    page = visit.render("readings.html", result=result, rows=rows, first=json.dumps(first))
    return {"swap": {"readings": page}}


def pair(visit: Visit) -> Reply:
    run = visit.folder.path(visit.folder.free_name(f"{visit.language(say('pairing'))}-{date.today()}", ".sqlite"))
    connection = _chosen_connection(visit)
    scene = {"scene": "paired"} if connection["simulate"] else {}
    return _start(visit, run, pairing=True, duration=visit.value(_PAIRING), **scene, **connection)


def record(visit: Visit) -> Reply:
    with errors_on_field("run"):
        run = visit.folder.new(visit.text("run").strip(), ".sqlite")
    plan, find_faults = (visit.text("kind") == kind for kind in ("plan", "faults"))
    timing = {
        "duration": None if plan or find_faults else visit.value(replace(_DURATION, when=None)),
        "interval": visit.value(_INTERVAL),
    }
    return _start(visit, run, plan=plan, find_faults=find_faults, **timing, **_chosen_connection(visit))


def _start(visit: Visit, run: Path, **options: Any) -> Reply:
    name = visit.text("bench")
    remember: dict[str, Any] = {"bench": name}
    if options["simulate"]:
        remember |= {"speed": visit.value(_SPEED), "hardware": _unpaired(visit, name)}
    live_views.start_recorder(visit, run, remember, bench=visit.file("bench"), **_emulation(visit, remember), **options)
    return {"go": visit.url("run", file=visit.folder.name_of(run))}


def _unpaired(visit: Visit, name: str) -> str | None:
    """The bench file from before the pairing. The emulated probes must keep the errors that come from it."""
    original = f"{name.partition(_PAIRED)[0]}.toml"
    if _PAIRED not in name or not visit.folder.has(original):
        return None

    def wiring(file: str) -> object:
        channels = heliobench.load_bench(visit.folder.file(file)).channels
        return {key: (each.instrument, each.address, each.sensor) for key, each in channels.items()}

    return original if wiring(original) == wiring(name) else None


def _emulation(visit: Visit, remembered: dict[str, Any]) -> dict[str, Any]:
    hardware = remembered.get("hardware")
    return {"speed": remembered.get("speed"), "hardware": visit.folder.file(hardware) if hardware else None}


def run_page(visit: Visit) -> str:
    folder, run = visit.folder, live_views.run_named(visit.folder, visit.text("file"))
    name, view = folder.name_of(run), live_views.view_of(folder, run)
    state, failure = live_views.state_of(folder, view), live_views.failure_of(visit, run)
    if is_recording := live_views.is_recording(folder, run):
        status = heliobench.RunStatus("recording")
    elif failure and not run.is_file():
        raise InputError(failure)  # which says where the scans are
    else:
        status = heliobench.run_status(folder.file(name))
    pairing = status.pairing or bool(state.get("pairing"))  # Older runs do not say it themselves.
    return visit.render(
        "run.html",
        name=name,
        status=status,
        heading=_heading(status, pairing),
        view=view if "port" in state else "",
        pairing=pairing,
        failure=failure,
        bench=state["bench"] if folder.has(str(state.get("bench", ""))) else "",
        **_meter(run) if not is_recording and status.state != "damaged" and has_typed_readings(run) else {},
    )


def _heading(status: "heliobench.RunStatus", pairing: bool) -> str:
    if status.salvaged:
        return say("This run was salvaged")
    if status.state == "cut off":
        return say("This run was cut off")
    if status.plan_unfinished:
        return say("The plan is not finished")
    if pairing:
        return say("The pairing is recorded")
    if status.complete:
        return say("The run is complete")
    return say("The run is not complete") if status.warnings else say("The run has fewer scans than planned")


def _meter(run: Path) -> dict[str, Any]:
    """The values of meter.html. The reading that is chosen is the first that does not fit."""
    readings = heliobench.meter(run).readings
    return {
        "meter_titles": METER_TITLES,
        "meter_rows": [meter_row(each) for each in readings],
        "meter_choices": {str(each.number): joined(": ", (str(each.number), each.text)) for each in readings},
        "meter_chosen": next((str(each.number) for each in readings if each.reason), ""),
    }


def change_reading(visit: Visit, remove: bool) -> Reply:
    number = visit.text("reading")
    with errors_on_field("value"):
        if not (remove or visit.text("value").strip()):
            raise InputError.of("field_empty", "Type the reading's right value.")
        if remove:
            heliobench.meter(visit.file("file"), remove=int(number) if number.isdecimal() else 0)
        else:
            heliobench.meter(visit.file("file"), correct=f"{number}={visit.text('value')}")
    return {"reload": True}


def watch(visit: Visit) -> Reply:
    """Reload a run's page once the recording has ended, or the run has got another name. The page repeats this."""
    run = live_views.run_named(visit.folder, visit.text("file"))
    name = visit.folder.name_of(run)
    stays = live_views.is_recording(visit.folder, run) and run == visit.folder.path(visit.text("file"))
    return {} if stays else {"go": visit.url("run", file=name), "replace": True}


def stop(visit: Visit) -> Reply:
    run = live_views.run_named(visit.folder, visit.text("file"))
    if live_views.is_recording(visit.folder, run):
        live_views.stop_recorder(visit.folder, run)
    with stage(say("storing the last scans")):
        while live_views.is_recording(visit.folder, run):
            time.sleep(0.2)
            report_fraction(None)
    return watch(visit)


def resume(visit: Visit) -> Reply:
    run, bench = visit.file("file"), visit.optional_file("bench")
    status, state = heliobench.run_status(run), live_views.state_of(visit.folder, live_views.view_of(visit.folder, run))
    remember: dict[str, Any] = {key: state[key] for key in ("bench", "pairing", "speed", "hardware") if key in state}
    options = _connection(visit, read(run, bench)[1], status.simulate)
    live_views.start_recorder(visit, run, remember, bench=bench, resume=True, **_emulation(visit, remember), **options)
    return {"go": visit.url("run", file=visit.text("file")), "replace": True}


def salvage(visit: Visit) -> Reply:
    run = visit.file("file")
    with visit.folder.scratch() as work:
        heliobench.import_files(run, work / "saved.sqlite", visit.optional_file("bench"), salvage=True)
        return {
            "go": visit.url("run", file=visit.folder.keep(work / "saved.sqlite", f"{run.stem}-salvaged", ".sqlite"))
        }


def correct(visit: Visit) -> Reply:
    """Write the pairing's correction into a new bench file. The old one stays as it was."""
    run, bench = visit.file("file"), visit.optional_file("bench")
    with visit.folder.scratch() as out:
        result = heliobench.calibrate(run, out, bench)
        name = visit.folder.keep(out, (bench or run).stem.partition(_PAIRED)[0] + _PAIRED, ".toml")
    rows = [
        (
            channel,
            *(reading_text(value, "C") for value in (p.reading, p.reference)),
            FormattedNumbers(f"{p.reference - p.reading:+z.3f} K"),
        )
        for channel, each in result.channels.items()
        for p in each.points
    ]
    source = EMULATOR if heliobench.run_status(run).simulate else None
    values = {"name": name, "rows": rows, "u": significant(result.difference_u_k or 0), "source": source}
    return {
        "swap": {"correction": visit.render("correction.html", warnings=result.warnings, **values)},
        "focus": "use-correction",
    }


SCREENS = [
    Screen(
        "record",
        record_page,
        {"read-channels": read_channels, "pair": pair, "record": record},
        (_BENCH, _EMULATED, _RESET, _SPEED, _DURATION, _PAIRING, _INTERVAL, _RUN),
        link=say("Record"),
        place=1,
        guide_page=9,
    ),
    Screen(
        "run",
        run_page,
        {
            "watch": watch,
            "stop": stop,
            "resume": resume,
            "salvage": salvage,
            "correct": correct,
            "correct-reading": partial(change_reading, remove=False),
            "remove-reading": partial(change_reading, remove=True),
        },
        (_BENCH, _RESET, _RESUME),
        guide_page=9,
    ),
]
