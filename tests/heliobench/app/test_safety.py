"""The app needs its token, stays inside its folder, and replaces nothing unasked."""

import base64
import io
import json
import os
import re
import shutil
import socket
from pathlib import Path

import pytest
from builders import PLAIN_BENCH, plain_bench, saved, shipped_bench, steady_table
from PIL import Image

from heliobench.app.folder import Folder
from heliobench.app.routes import ACTIONS, PAGES, Routes

SECRET = "what the neighbour keeps"
needs_links = pytest.mark.skipif(os.name == "nt", reason="Windows makes links only for an administrator")


@pytest.fixture
def outside(folder):
    """Files beside the app's folder, and links to them from inside it."""
    other = folder.parent / "other"
    other.mkdir()
    steady_table(**{SECRET: 1.0}).to_csv(other / "data.csv")
    (other / "bench.toml").write_text(f"# {SECRET}\n{PLAIN_BENCH}", encoding="utf-8")
    if os.name != "nt":
        (folder / "linked").symlink_to(other)
        (folder / "linked.csv").symlink_to(other / "data.csv")
        (folder / "linked.toml").symlink_to(other / "bench.toml")
    return other


def test_every_route_needs_the_token(app, folder):
    assert app.address.startswith("127.0.0.1:")
    for route in Routes(Folder(folder), "").app().routes:
        path = route.path_format.format(view="replay", job="1", path="state").lstrip("/")
        body = None if "GET" in route.methods else {}
        assert [app.ask(path, body, token=token).status for token in ("", app.token[:-1])] == [403, 403], path


@pytest.mark.parametrize(
    "header", [{"Host": "other.example"}, {"Origin": "http://other.example"}, {"Sec-Fetch-Site": "cross-site"}]
)
def test_another_site_is_refused_even_with_the_token(app, folder, header):
    assert app.ask("do/demo", {}, header).status == 403
    assert list(folder.iterdir()) == []


def test_no_page_or_action_reaches_outside_the_folder(app, outside, files_of):
    before = files_of(outside)
    inside = {"file": saved(steady_table()), "bench": plain_bench(), "format": "html"}
    for ending, keys in ((".csv", ("file", "flow_readings", "weather")), (".toml", ("file", "bench"))):
        file = "data.csv" if ending == ".csv" else "bench.toml"
        for name in (f"../other/{file}", str(outside / file), f"linked/{file}", f"linked{ending}"):
            assert app.ask("download", file=name).status == 400
            for key in keys:
                for page in PAGES:
                    assert SECRET not in app.page(page, **inside | {key: name})
            for action in ("look", "plots", "analyse", "report", "fit", "replay", "resume", "salvage", "correct"):
                assert "folder" in app.do(action, **inside | {"file": name})["failure"], action
            for action in ("analyse", "fit", "annual", "size", "read-channels", "pair"):
                assert "folder" in app.do(action, **inside | {"bench": name})["failure"], action
            assert "folder" in app.do("analyse", **inside, flow_readings=name)["failure"]
            assert "folder" in app.do("annual", **inside, weather=name)["failure"]
    assert "linked" not in app.page("")
    assert files_of(outside) == before


def test_no_action_fails_unexpectedly_on_an_empty_form(app):
    for action in ACTIONS.keys() - {"demo"}:
        assert "unexpectedly" not in json.dumps(app.do(action)), action


@pytest.mark.parametrize("name", ["../x", "a/x", "a\\x", "C:x", ".heliobench", "NUL", "a\0x", "x" * 300, "-x"])
def test_a_name_that_is_no_plain_one_makes_no_file(app, tmp_path, files_of, name):
    bench = shipped_bench("calibrated")
    before = files_of(tmp_path)
    assert app.upload(f"{name}.csv", b"1,2").status == 400
    assert "@name" in app.do("save", **{"@text": json.dumps(PLAIN_BENCH), "@name": name})["errors"]
    assert "run" in app.do("record", bench=bench, source="emulator", run=name, minutes="1", interval="5")["errors"]
    assert files_of(tmp_path) == before


@needs_links
def test_nothing_is_written_through_a_link(app, folder, outside, files_of):
    before = files_of(outside)
    (folder / "new.csv").symlink_to(outside / "new.csv")
    assert json.loads(app.upload("new.csv", b"1,2").text) == {"name": "new-2.csv"}
    edited = {"@text": json.dumps(PLAIN_BENCH), "bench.site.name": "here"}
    assert "folder" in app.do("save", **edited, **{"@file": "linked.toml"})["failure"]
    assert "exists already" in app.do("save", **edited, **{"@name": "linked"})["errors"]["@name"]
    shutil.rmtree(folder / ".heliobench")
    (folder / ".heliobench").symlink_to(outside)
    assert app.upload("more.csv", b"1,2").status == 400
    assert files_of(outside) == before


@pytest.mark.parametrize("logo", ["logo.png", "{outside}/logo.png", "linked/logo.png"])
def test_a_report_takes_pictures_only_from_the_folder(app, folder, outside, logo):
    for place in (folder, outside):
        Image.new("RGB", (40, 20), "red").save(place / "logo.png")
    bench = plain_bench(extra=f"[lab]\nlogo = '{logo.format(outside=outside)}'")
    assert "download" in app.do("report", file=saved(steady_table()), bench=bench, format="html")
    pictures = re.findall(rb"data:image/png;base64,([^\"]+)", Path("data-report/report.html").read_bytes())
    sizes = [Image.open(io.BytesIO(base64.b64decode(picture))).size for picture in pictures]
    assert ((40, 20) in sizes) == (logo == "logo.png")


@needs_links
def test_a_port_that_is_a_file_is_not_opened(app, outside, files_of):
    before = files_of(outside)
    for port in (f"{outside}/data.csv", f"ASRL{outside}/data.csv::INSTR", "ASRL../other/data.csv::INSTR"):
        bench = shipped_bench("calibrated", ("ASRL3::INSTR", port))
        assert "has no port yet" in app.do("read-channels", bench=bench)["failure"]
    assert files_of(outside) == before


def test_an_upload_never_replaces_a_file(app):
    names = [json.loads(app.upload("day.csv", content).text)["name"] for content in (b"first", b"second", b"first")]
    assert names == ["day.csv", "day-2.csv", "day.csv"]
    assert [Path(name).read_bytes() for name in names[:2]] == [b"first", b"second"]


def test_an_upload_over_the_limit_is_refused_before_it_is_sent(app, folder):
    host, port = app.address.split(":")
    with socket.create_connection((host, int(port)), timeout=60) as connection:
        head = f"POST /upload?name=big.csv&token={app.token} HTTP/1.1\r\nHost: {app.address}\r\n"
        connection.sendall(f"{head}Content-Length: 200000001\r\n\r\n".encode())
        answer = connection.makefile().read()
    assert answer.startswith("HTTP/1.1 413")
    assert "larger than 200 MB" in answer
    assert "200 MB" in app.page("")
    assert list(folder.iterdir()) == []


def test_a_report_in_the_folder_can_run_no_script(app):
    Path("old").mkdir()
    Path("old/report.html").write_text("<script>alert(1)</script>")
    assert app.ask("download", file="old/report.html", view="yes").headers["Content-Security-Policy"][:8] == "sandbox;"


def test_users_text_stays_text(app):
    markup = "<img src=x onerror=alert(1)>"
    bench = plain_bench(("t_amb = {", f'"{markup}" = {{ column = "t_amb",'), ("[site]", f'[site]\nname = "{markup}"'))
    data = saved(steady_table(**{markup: 1.0}))
    pages = [app.ask("bench", file=bench).text, app.ask("analyse", file=markup).text]
    pages += app.do("look", file=data)["swap"].values()
    for page in pages:
        assert "&lt;img src=x" in page
        assert "<img" not in page
