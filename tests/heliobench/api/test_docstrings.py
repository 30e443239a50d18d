"""The public API documents itself: each parameter's meaning, unit and default, and what is returned and raised."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import heliobench
from heliobench.live.player import Player

PINNED = (Path(__file__).parents[2] / "product/interface.txt").read_text(encoding="utf-8")
CLASSES = {name: getattr(heliobench, name) for name in heliobench.__all__} | {"Player": Player}
FUNCTIONS = {name: item for name, item in CLASSES.items() if inspect.isfunction(item)}
METHODS = {
    f"{owner}.{name}": getattr(CLASSES[owner], name)
    for owner, name in re.findall(r"(?m)^python (\w+)\.(\w+)\(", PINNED)
}
# The unit that each ending of a name stands for; the longer endings first.
UNITS = {
    "_kg_s_m2": "kg/(s m²)",
    "_w_m2": "W/m²",
    "_kg_s": "kg/s",
    "_m_s": "m/s",
    "_m2": "m²",
    "_pct": "%",
    "_deg": "°",
    "_c": "°C",
    "_k": "K",
    "_l": "L",
    "_h": "h",
    "_s": "s",
}


def section(function, title):
    """The entries under a numpydoc heading: each one's first line, and the text below it."""
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?:\n\n|\Z)", inspect.getdoc(function) or "")
    entries = re.findall(r"(?m)^(\S.*)((?:\n +.*)*)", found[1] if found else "")
    return {head: " ".join(text.split()) for head, text in entries}


@pytest.mark.parametrize("name", [*FUNCTIONS, *METHODS])
def test_each_parameter_has_its_meaning_unit_and_default(name):
    function = (FUNCTIONS | METHODS)[name]
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    entries = section(function, "Parameters")
    assert [head.partition(" : ")[0].lstrip("*") for head in entries] == [each.name for each in parameters]
    for parameter, (head, meaning) in zip(parameters, entries.items(), strict=True):
        assert len(meaning.split()) >= 3, head
        default = head.partition(", default ")[2]
        assert (ast.literal_eval(default) if default else parameter.empty) == parameter.default, head
        unit = next((unit for ending, unit in UNITS.items() if parameter.name.endswith(ending)), None)
        if unit:
            assert meaning.endswith(f"[{unit}]"), head
        elif "float" in head and "*" not in head:
            assert re.search(r"\[.+\]$|unit", meaning), head


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_says_what_it_returns_and_raises(name):
    function = FUNCTIONS[name]
    ((returned, meaning),) = section(function, "Returns").items()
    classes = re.findall(r"[A-Za-z]\w+", str(function.__annotations__["return"]).replace("AbstractContextManager", ""))
    assert meaning
    assert returned.split()[-1] in classes
    raised = section(function, "Raises")
    assert all(
        issubclass(getattr(heliobench, error), heliobench.HeliobenchError) and when for error, when in raised.items()
    )
    assert "InputError" in raised or name in ("to_json", "serial_ports")
