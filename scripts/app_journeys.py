"""Ways through the app, by clicks and typing alone. `seen` is told the name of each screen that is reached."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np
from app_driver import User

Seen: TypeAlias = Callable[[str], None]

SITE = {"Name of the site": "Curitiba", "Latitude": "-25,44", "Longitude": "-49,27"}
COLLECTOR = {"Area": "2,0", "Tilt": "25", "Azimuth": "0"}
DATA_SHEET = {"Peak efficiency η0": "0,71", "Loss coefficient a1": "4,3", "Loss coefficient a2": "0,015"}
CONSTRUCTION = {
    "Number of covers": "1",
    "Cover material": "Low-iron glass",
    "Plate coating": "Black paint",
    "Plate material": "Aluminium",
    "Tube material": "Copper",
    "Insulation material": "Glass wool",
    "Length": "2",
    "Width": "1",
    "Depth of the box": "70",
    "Air gap": "25",
    "Cover thickness": "3,2",
    "Plate thickness": "0,5",
    "Number of tubes": "10",
    "Tube inner diameter": "7,94",
    "Tube outer diameter": "9,52",
    "Back insulation": "30",
}
CLIMATE = {  # invented, for a place like Curitiba
    "Daily irradiation": "5,4 5,2 4,6 3,8 3,0 2,8 3,0 3,9 4,0 4,5 5,3 5,6",
    "Air temperature": "21 21 20 18 15 14 13 15 16 17 19 20",
}


def brazilian_spreadsheet(path: Path, day: str = "05/03/2025", rise_k: float = 8) -> Path:
    """As Excel saves it in Brazil. 2.4 L/min warm from 30 °C by `rise_k` at 1000 W/m², and a cloud passes."""
    minutes, noise = np.arange(0, 120, 0.5), np.random.default_rng(1).normal(size=(5, 240))
    sun = 1000 * np.cos((minutes - 60) / 260) - 450 * np.exp(-(((minutes - 18) / 3) ** 4))
    columns = np.array([30 + 0 * sun, 30 + rise_k / 1000 * sun, 23.5 + minutes / 120, sun, 2.4 + 0 * sun])
    columns += noise * [[0.02], [0.02], [0.1], [3], [0.006]]
    lines = ["Data;Hora;Temp. entrada (°C);Temp. saída (°C);Temp. ambiente (°C);Radiação (W/m²);Vazão (L/min)"]
    for minute, row in zip(minutes, columns.T, strict=True):
        clock = f"{11 + (minute + 30) // 60:.0f}:{int(minute + 30) % 60:02}:{minute % 1 * 60:02.0f}"
        lines.append(";".join([day, clock, *(f"{value:.2f}".replace(".", ",") for value in row)]))
    path.write_text("\n".join(lines) + "\n", encoding="cp1252", newline="\r\n")
    return path


def table_of_points(path: Path) -> Path:
    """On the curve of η0 = 0.76, a1 = 4 and a2 = 0.012, each point of a pair 0.003 above or below it."""
    lines = ["inlet_c,outlet_c,ambient_c,irradiance_w_m2,efficiency"]
    for excess_k in (0, 20, 40, 60):
        for scatter in (-0.003, 0.003):
            efficiency = 0.76 - 4 * excess_k / 1000 - 0.012 * excess_k**2 / 1000 + scatter
            lines.append(f"{21 + excess_k},{29 + excess_k},25,1000,{efficiency:.4f}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def _site(user: User, **more: str) -> None:
    user.fill(SITE | more)
    user.press("Use this computer's")


def _certificate(user: User, card_index: int, figure: str) -> None:
    card = user.page.locator(".item:visible").nth(card_index)
    user.fill({"How accurate is it?": "I have a certificate"}, card)
    card.get_by_label(user.words("The certificate's expanded uncertainty")).fill(figure)


def spreadsheet_to_verdict(user: User, spreadsheet: Path, seen: Seen) -> None:
    seen("start")
    user.choose_files("Choose files", spreadsheet)
    seen("question")
    user.press("Day first")
    seen("columns")
    user.press("Continue")
    _site(user)
    user.fill(COLLECTOR)
    for index, figure in enumerate(("0,05", "0,05", "0,3", "2", "1")):
        _certificate(user, index, figure)
    user.press("I have its data sheet")
    user.fill(DATA_SHEET)
    seen("describe")
    user.press("Save and see the result")
    user.drag(0.45, 0.85)
    seen("verdict")


def another_day_to_a_comparison(user: User, spreadsheet: Path, seen: Seen) -> None:
    """From the first page, with one test of the same bench in the folder."""
    user.choose_files("Choose files", spreadsheet)
    user.page.locator(".rigs button").first.click()
    user.settle()
    user.page.locator("#efficiency").wait_for()
    user.press("Home")
    for box in user.page.locator('.tests input[name="file"]').all():
        box.check()
    user.press("Compare the ticked ones")
    seen("compare")


def describe_a_bench(user: User, seen: Seen) -> None:
    user.press("Set up a recording")
    seen("no-bench")
    user.press("Describe a new bench")
    _site(user, **{"Usual wind speed": "2"})
    seen("site")
    user.press("Collector")
    user.fill(COLLECTOR)
    user.press("Construction")
    user.fill(CONSTRUCTION)
    user.press("Instruments")
    user.press("Add an instrument")
    user.page.get_by_label(user.words("Kind of instrument")).select_option("34970a")
    user.settle()
    user.press("None yet: use the emulator")
    seen("instruments")
    user.press("Channels")
    user.press("Add the five that a test needs")
    probe = {"Kind of sensor": "Thermocouple", "Thermocouple type": "T"}
    pyranometer = {"Kind of sensor": "Pyranometer", "Sensitivity": "8,5"}
    meter = {"Kind of sensor": "Pulses, read as a frequency", "Pulses per litre": "450"}
    for index, answers in enumerate((probe, probe, probe, pyranometer, meter)):
        user.fill(answers, user.page.locator(".item:visible").nth(index))
    seen("channels")
    user.press("Construction")
    seen("construction")
    user.press("Save and continue")


def pair_the_probes(user: User, seen: Seen) -> None:
    user.press("Show the readings")
    user.page.wait_for_selector("#readings table")
    seen("connect")
    user.fill({"Speed of the emulator": "600×"})
    user.press("Record the pairing")
    user.page.get_by_text(user.words("The pairing is recorded")).wait_for()
    user.press("Write the correction")
    seen("correction")
    user.press("Record a test with it")


def start_recording(user: User) -> None:
    user.fill({"Name of the run": "sol", "Duration": "180", "Speed of the emulator": "60×"})
    user.press("Start recording")
    user.page.frame_locator("iframe").locator("#efficiency .tile").first.wait_for()


def points_to_panels(user: User, points: Path, seen: Seen) -> None:
    user.choose_files("Choose files", points)
    seen("curve")
    user.press("Go on to a year's yield")
    seen("no-site")
    user.press("Describe the installation")
    _site(user)
    user.fill(COLLECTOR)
    for title, values in CLIMATE.items():
        user.field(title).click()
        for value in values.split():
            user.page.keyboard.insert_text(value)
            user.page.keyboard.press("Tab")
    user.settle()
    seen("installation")
    user.press("Save and continue")
    user.fill({"Number of people": "6"})
    user.press("Find the number of panels")
    seen("year")
