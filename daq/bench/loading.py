"""Finds and loads a bench file, and explains its errors in plain words."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from importlib import resources
from os import PathLike
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from daq.bench.importing import ImportSection
from daq.bench.schema import FORMAT, Bench
from daq.common.errors import InputError, message_in, suggest
from daq.common.files import decode, read_bytes
from daq.common.messages import Message, error_message
from daq.common.sentences import joined, say

BLANK = "?"  # what a drafted bench file has where only its user knows the value
# The errors whose cause is a predicate, such as "is 0, and must be above zero". It needs a subject before it.
PREDICATES = {
    "bad_date",
    "clearness_out_of_range",
    "fluid_table_too_short",
    "interval_over_a_day",
    "number_not_positive",
    "number_out_of_range",
    "offset_over_a_year",
    "optics_given_twice",
    "request_missing",
    "twelve_months_expected",
    "uncertainty_given_twice",
    "uncertainty_without_size",
}
_MAX_BYTES = 1 << 20
_EXPECTED = {
    "float_type": say("a number, with a decimal point and no quotes or unit"),
    "bool_type": say("true or false, with no quotes"),
    "int_type": say("a whole number, with no quotes"),
    "string_type": say("text in quotes"),
    "list_type": say("a list in square brackets"),
    "dict_type": say("a table"),
    "model_type": say("a table, such as {{ key = value }}"),
}


def shipped_benches() -> dict[str, Path]:
    folder = Path(str(resources.files("bench_configs")))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find_bench(name: str | PathLike[str]) -> Path:
    """A file of that name, else the shipped bench file."""
    path, shipped = Path(name), shipped_benches()
    if path.is_file():
        return path
    if str(name) in shipped:
        return shipped[str(name)]
    raise InputError.of(
        "bench_not_found",
        "There is no bench file '{name}'.",
        "Give a file's path or a shipped name ({shipped}).",
        "To write one, use: {COMMAND_LINE:init}",
        name=name,
        shipped=", ".join(shipped),
    )


def load_bench(bench: str | PathLike[str] | Bench) -> Bench:
    """Read and validate a bench file.

    Parameters
    ----------
    bench : str, path or Bench
        Its path, or the name of a shipped one. A `Bench` is returned as it is.

    Returns
    -------
    Bench
        It can be given to any function that takes a bench file.

    Raises
    ------
    InputError
        If the file is absent or wrong. The message names each key at fault.
    """
    if isinstance(bench, Bench):
        return bench
    content = read_bytes(find_bench(bench), _MAX_BYTES + 1)
    text = decode(content)
    if len(content) > _MAX_BYTES or "\0" in text:
        raise InputError.of(
            "not_a_bench_file",
            "{bench} is not a bench file. A bench file is short TOML text.",
            "See: {COMMAND_LINE:init}",
            bench=bench,
        )
    return parse_bench(text, str(bench))


def collector_names(text: str) -> list[str]:
    """The NAME of each [collectors.NAME] in a bench file's text, which is not validated. Bad TOML has none."""
    with suppress(ValueError, RecursionError):
        return list(named) if isinstance(named := tomllib.loads(text).get("collectors"), dict) else []
    return []


def parse_bench(text: str, label: str) -> Bench:
    text = re.sub(r"\r\n?", "\n", text)
    # Text pasted from a page or a chat brings no-break spaces, and sometimes its code fence.
    text = re.sub(r"(?m)^```\w*$", "", text.replace("\xa0", " ").replace("\ufeff", ""))
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_message(label, text, error)) from error
    except ValueError:  # Python refuses to read thousands of digits.
        raise InputError.of(
            "number_too_long", "{label} has a whole number with thousands of digits.", "Correct it.", label=label
        ) from None
    except RecursionError:
        raise InputError.of(
            "bench_nested_too_deeply",
            "{label} nests its brackets too deeply to be a bench file.",
            "See: {COMMAND_LINE:init}",
            label=label,
        ) from None
    if "command" in table and "choices" in table:
        raise InputError.of(
            "saved_test_as_bench",
            "{label} is a saved test, and no bench file.",
            "Give the bench file that it names.",
            label=label,
        )
    version = table.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError.of(
            "bench_format_too_new",
            "{label} has format {version}, which is newer than this program.",
            "Upgrade heliobench.",
            label=label,
            version=version,
        )
    if version is None:
        raise InputError.of(
            "bench_format_missing",
            "{label} does not give its format.",
            "Make this its first line: format = {format}",
            label=label,
            format=FORMAT,
        )
    try:
        bench = Bench.model_validate(table)
    except ValidationError as error:
        raise _refusal(label, error) from error
    except OverflowError:
        raise InputError.of(
            "number_too_long", "{label} has a whole number with hundreds of digits.", "Correct it.", label=label
        ) from None
    bench._text, bench._label = text, label
    return bench


def import_settings(bench: Bench | None, options: Mapping[str, object] | None) -> ImportSection:
    """The bench file's [import] section, overridden by the `options` that are not None."""
    given = {key: value for key, value in (options or {}).items() if value is not None}
    try:
        return ImportSection.model_validate((bench.importing.model_dump() if bench else {}) | given)
    except ValidationError as error:
        raise _refusal(say("The options for reading the file"), error) from error


def _refusal(label: str, error: ValidationError) -> InputError:
    problems = [_describe(problem) for problem in error.errors()]
    if len(problems) == 1:
        return InputError(problems[0].under(label, label=label))
    listed = joined("\n  ", (joined("", (label, ":")), *problems))
    return InputError.of("several_keys_wrong", listed, label=label, keys=[each.about.get("key") for each in problems])


def _syntax_message(label: str, text: str, error: tomllib.TOMLDecodeError) -> Message:
    found = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(found[1]) - 1].strip() if found else text.strip().split("\n")[-1]
    if re.search(r"=\s*-?\d+,\d", line):
        cure = say("This looks like a decimal comma. Write numbers with a point, as in 0.5.")
    elif re.search("[“”‘’]", line):
        cure = say('Replace the curly quotes with straight ones: "text".')
    elif "\\" in line:
        cure = say("Put text with a backslash in single quotes.")
    else:
        cure = say('Write key = value, with text in "quotes" and numbers without a unit.')
    return error_message(
        "bench_not_toml",
        "{label} is not valid TOML: {error}.\n  {text}\n",
        cure,
        label=label,
        error=error,
        text=line[:200],
    )


def _describe(problem: ErrorDetails) -> Message:
    key_path = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"])
    kind, given = problem["type"], problem["input"]
    if kind == "missing":
        return error_message("key_missing", "{key} is missing.", "Add it.", key=key_path[1:])
    key_path = key_path[1:].removesuffix(".value")
    if given == BLANK and kind != "float_type":
        text = error_message("key_left_blank", "is still to be filled in.", "Replace the question mark.")
    elif kind == "value_error":
        text = message_in(problem["ctx"]["error"])
    elif kind == "literal_error":
        choices = re.split(r", | or ", problem["ctx"]["expected"].replace("'", ""))
        hint = say("Write it with no quotes.") if given in choices else suggest(str(given), choices)
        text = error_message("unknown_choice", "cannot be {given}.", hint, given=repr(given))
    elif kind == "float_type" and given == BLANK:
        text = error_message(
            "key_left_blank", "is still to be filled in.", "Replace the question mark and its quotes with a number."
        )
    elif kind == "float_type" and isinstance(given, str) and re.fullmatch(r"\s*-?\d+,\d+\s*", given):
        text = error_message(
            "decimal_comma",
            "has a decimal comma.",
            "Write {number}, with a point and no quotes.",
            number=given.strip().replace(",", "."),
        )
    elif kind == "too_long" and problem["ctx"]["max_length"] == 2:
        text = error_message(
            "two_numbers_expected",
            "is {given}, and must be two numbers.",
            "A decimal comma splits a number in two: write 0.5, not 0,5.",
            given=repr(given),
        )
    elif kind in _EXPECTED:
        text = error_message(
            "wrong_kind_of_value", "must be {expected}, not {given}.", expected=_EXPECTED[kind], given=repr(given)
        )
    else:
        text = error_message("value_outside_rule", "is {given}. {rule}.", given=repr(given), rule=broken_rule(problem))
    key = ".".join(filter(None, (key_path, text.about["key"] if text.code == "unknown_key" else "")))
    return text.under(key_path, key=key) if key_path else text


def broken_rule(problem: ErrorDetails) -> str:
    """What pydantic asks of a value. Its rarer rules stay in its own English."""
    limits = {key: f"{value:g}" for key, value in problem.get("ctx", {}).items() if isinstance(value, int | float)}
    rules = {
        "greater_than": say("Input should be greater than {limit}", limit=limits.get("gt")),
        "greater_than_equal": say("Input should be greater than or equal to {limit}", limit=limits.get("ge")),
        "less_than": say("Input should be less than {limit}", limit=limits.get("lt")),
        "less_than_equal": say("Input should be less than or equal to {limit}", limit=limits.get("le")),
        "too_short": say("The list should have at least {count} items", count=limits.get("min_length")),
        "too_long": say("The list should have at most {count} items", count=limits.get("max_length")),
        "finite_number": say("Input should be a finite number"),
    }
    return rules.get(problem["type"], problem["msg"])
