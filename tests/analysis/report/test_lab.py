"""What a lab adds to its reports: its pictures, its people, and the identity of its equipment."""

import base64
import io
import re
from pathlib import Path

from builders import plain_bench, saved, steady_table
from PIL import Image

import heliobench
from analysis.report.lab_pictures import read_lab_pictures
from daq.bench import load_bench

LAB = """[lab]
approved_by = "The head of the lab"
remarks = "The glass was cleaned."
logo = "logo.png"
photos = [
  { file = 'pictures\\rig.jpg', caption = "The rig from the north." }, { file = "gone.jpg" }, { file = "bad.jpg" },
]
[site]"""
SENSOR = (
    'manufacturer = "Optica", serial_number = "G-7", '
    'calibration_certificate = "C 12/24", calibration_date = 2024-11-05,'
)


def report(bench):
    result = heliobench.analyze(saved(steady_table()), bench, out="out")
    return result, Path("out/report.html").read_text(encoding="utf-8")


def test_what_is_given_is_printed_and_a_bad_picture_only_warns():
    Path("lab/pictures").mkdir(parents=True)
    Image.new("RGBA", (300, 100)).save("lab/logo.png")
    turned = Image.Exif()
    turned[0x0112] = 6  # as a phone marks a photograph that it took upright
    Image.new("RGB", (400, 300)).save("lab/pictures/rig.jpg", exif=turned)
    Path("lab/bad.jpg").write_text("no picture")
    collector = ("[collector]", '[collector]\nmanufacturer = "Solaria"\nserial_number = "S-42"')
    result, page = report(plain_bench(("[site]", LAB), collector, ("g = {", "g = { " + SENSOR), name="lab/bench.toml"))

    given = ("The head of the lab", "The glass was cleaned.", "The rig from the north.", "Solaria", "S-42")
    for words in (*given, "Optica, serial number G-7", "certificate C 12/24, 2024-11-05"):
        assert words in page
    assert '<header>\n<img alt="" src="data:image/png' in page
    (photo,) = re.findall('data:image/jpeg;base64,(.*?)"', page)
    assert Image.open(io.BytesIO(base64.b64decode(photo))).size == (300, 400)
    gone, bad = result.warnings[-2:]
    assert ("gone.jpg is left out: there is no such file" in gone, "bad.jpg is left out: it cannot" in bad) == (
        True,
        True,
    )
    assert "gone.jpg" in page


def test_what_is_not_given_leaves_no_trace():
    _, page = report(plain_bench())
    assert (
        re.findall("<header>|Manufacturer|Serial number|Client|Remarks|>Calibration<|<dd></dd>|Photograph", page) == []
    )


def test_the_loop_shows_the_sensors_that_the_bench_has():
    report(plain_bench(("t_amb = {", 'shade = { column = "t_amb",')))
    labels = re.findall("<!-- (.*?) -->", Path("out/figures/loop.svg").read_text(encoding="utf-8"))
    assert {"Inlet", "(t_in)", "Outlet", "(t_out)", "Flow", "Irradiance (g)", "Ambient (shade)"} <= set(labels)
    assert not any(label.startswith(("Plate", "Cover", "Wind")) for label in labels)


def test_a_picture_outside_the_picture_folder_is_not_read():
    Path("inside").mkdir()
    Image.new("RGB", (9, 9)).save("logo.png")
    bench = load_bench(plain_bench(("[site]", '[lab]\nlogo = "../logo.png"\n[site]'), name="inside/bench.toml"))
    assert read_lab_pictures(bench, [], None).logo
    confined = read_lab_pictures(bench, [], Path("inside"))
    assert (confined.logo, "outside the working folder" in confined.warnings[0]) == (None, True)
