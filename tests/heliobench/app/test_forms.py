"""The forms for a bench file."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from builders import PLAIN_BENCH, plain_bench, shipped_bench

from daq.bench import Bench, shipped_benches
from daq.bench.rewriting import rewritten
from daq.bench.section import Section, described
from daq.translation.language import Language
from heliobench.app.folder import version_of
from heliobench.app.forms.tree import Field, Form
from heliobench.app.forms.validation import mark_errors
from heliobench.app.wording import sections


def form_of(typed, lang="en", text=PLAIN_BENCH):
    return Form(Bench, tomllib.loads(text), {f"bench.{key}": value for key, value in typed.items()}, Language(lang))


def opened(name):
    content = Path(name).read_bytes()
    return {"@file": name, "@version": version_of(content), "@text": json.dumps(content.decode().replace("\r\n", "\n"))}


def test_every_key_has_a_title_and_a_line_of_help():
    in_one_field = {"Number", "Correction", "EarlierCalibration", "FittedData", "UncertaintyEntry"}
    lacking = [
        f"{section.__name__}.{key}"
        for section in sections()
        for key, declared in section.model_fields.items()
        if section.__name__ not in in_one_field and key != "format" and not (declared.title and declared.description)
    ]
    assert lacking == []


def test_a_new_key_needs_no_second_description():
    class Pump(Section):
        head_m: float = described("Head", "Its lift.", "m", gt=0)

    form = Form(Pump, {}, {"bench.head_m": "-2,5"}, Language("pt"))
    (field,) = mark_errors(form, Pump)
    assert (field.title, field.help, field.unit, field.error) == (
        "Head",
        "Its lift.",
        "m",
        "Give more than 0.",
    )
    assert form.table == {"head_m": -2.5}


@pytest.mark.parametrize("lang", ["en", "pt"])
@pytest.mark.parametrize("name", shipped_benches())
def test_a_form_that_is_posted_untouched_changes_no_letter(name, lang):
    text = shipped_benches()[name].read_text(encoding="utf-8")
    fields = [part for part in form_of({}, lang, text).root.walk() if isinstance(part, Field)]
    posted = {field.name + suffix: value for field in fields for suffix, value in field.texts.items()}
    form = Form(Bench, tomllib.loads(text), posted, Language(lang))
    assert mark_errors(form, Bench) == []
    assert rewritten(text, form.table, form.renamed) == text


@pytest.mark.parametrize(
    ("lang", "typed", "area"),
    [
        ("pt", {"": "1,875"}, 1.875),
        ("pt", {"": "1.87"}, 1.87),
        ("en", {"": "1,87"}, 1.87),
        ("en", {"": "1.875"}, 1.875),
        ("pt", {".spread": "0,01"}, {"value": 2, "half_width": 0.01}),
        ("pt", {".spread": "± 0,5 %"}, {"value": 2, "half_width_pct": 0.5}),
    ],
)
def test_a_number_takes_a_decimal_comma_and_a_limit(lang, typed, area):
    form = form_of({f"collector.area_m2{suffix}": text for suffix, text in typed.items()}, lang)
    assert form.table["collector"]["area_m2"] == area


@pytest.mark.parametrize(
    ("lang", "key", "text"),
    [
        ("pt", "collector.area_m2", "1.875"),
        ("en", "collector.area_m2", "1,875"),
        ("en", "collector.area_m2", "two"),
        ("en", "collector.area_m2", "-2"),
        ("en", "collector.tilt_deg", ""),
        ("en", "site.latitude_deg", "100"),
        ("en", "site.timezone", "Curitiba"),
        ("en", "channels.o1.@name", "t_in"),
    ],
)
def test_an_error_is_beside_its_field(lang, key, text):
    assert [part.name for part in mark_errors(form_of({key: text}, lang), Bench)] == [f"bench.{key}"]


@pytest.mark.parametrize(
    ("answers", "keys"),
    [
        ({"uncertainty": ""}, {}),
        ({"uncertainty": "class", "sensor": "rtd", "class": "A"}, {"sensor": "rtd", "class": "A"}),
        (
            {"uncertainty": "certificate", "uncertainty.size": "0,1"},
            {"uncertainty": [{"source": "calibration certificate", "expanded": 0.1, "k": 2}]},
        ),
        (
            {"uncertainty": "limit", "uncertainty.size": "3", "uncertainty.unit": "%"},
            {"uncertainty": [{"source": "maker's limit", "half_width_pct": 3}]},
        ),
    ],
)
def test_accuracy_is_asked_in_the_users_terms(answers, keys):
    form = form_of({f"channels.o0.{key}": text for key, text in answers.items()})
    assert form.table["channels"]["t_in"] == {"role": "inlet", "unit": "C", **keys}


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_saving_changes_only_what_was_edited(app, line_end):
    path = Path(shipped_bench("starter"))
    before = path.read_text(encoding="utf-8").replace("\n", line_end)
    path.write_bytes(before.encode())
    app.goes_to("save", **opened(path.name), **{"bench.site.latitude_deg": "-23,5"})
    assert path.read_bytes().decode() == before.replace("-25.44", "-23.5")


def test_removing_and_renaming_channels_loses_no_comment(app):
    path = Path(shipped_bench("starter"))
    comments = re.findall("#.*", path.read_text(encoding="utf-8"))
    edits = {"bench.channels.@ids": "o0 o1 o2 o6 o7", "bench.channels.o6.@name": "sun"}
    app.goes_to("save", **opened(path.name), **edits)
    after = path.read_text(encoding="utf-8")
    assert list(tomllib.loads(after)["channels"]) == ["t_in", "t_out", "t_amb", "flow", "sun"]
    assert [comment for comment in comments if comment not in after] == []


def test_a_change_made_outside_is_never_overwritten(app):
    form = opened(plain_bench()) | {"bench.collector.tilt_deg": "30"}
    theirs = Path(plain_bench(extra="# measured again\n")).read_bytes()
    assert "changed outside the app" in app.do("save", **form)["swap"]["editor"]
    assert "exists already" in app.do("save", **form | {"@file": "", "@name": "bench"})["errors"]["@name"]
    app.goes_to("save", **form | {"@file": "", "@name": "mine"})
    assert Path("bench.toml").read_bytes() == theirs
    assert "tilt_deg = 30" in Path("mine.toml").read_text()


def test_what_the_bench_can_reach_is_the_budgets(app, run):
    reach = json.loads(run("budget", shipped_bench("calibrated"), "--json").stdout)["reach"]
    assert f"± {reach['measured_pct']:.1f} %" in app.do("forecast", **opened("bench.toml"))["swap"]["reach"]


@pytest.mark.parametrize("name", shipped_benches())
def test_an_example_opens_with_no_port(app, name):
    assert set(re.findall(r'\.resource" value="(.*?)" placeholder', app.page("bench", example=name))) <= {"emulator"}
    assert app.ask("bench", example=name).status == 200
