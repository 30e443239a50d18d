"""Makes a click command from a class of options."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from daq.common.errors import InputError
from daq.common.messages import error_message
from daq.options import kinds
from daq.options.importing import FILE_OPTIONS
from daq.options.option import FRACTION, Option
from daq.options.option_set import OptionSet
from daq.parsing.text import parse_number

_IMPORT_PREFIX = "import_"  # it keeps --start apart from a command's own `start`
# What stands for a number of each unit in --help.
_METAVARS = {"°": "DEG", "°C": "C", "K": "K", "%": "PCT", "W/m²": "W_M2", "m²": "M2", "m/s": "M_S", "kg/s": "KG_S"}
_METAVARS |= {"kg/(s m²)": "KG_S_M2", "L": "LITRES", "h": "H", FRACTION: "0..1"}


class _Number(click.ParamType):  # type: ignore[type-arg]
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return parse_number(str(value))
        except InputError as error:
            self.fail(str(error), param, ctx)


_PATH = click.Path(path_type=Path, readable=False)
_TYPES: dict[kinds.Kind, Any] = {kinds.NUMBER: _Number(), kinds.WHOLE: int}
_TYPES |= dict.fromkeys((kinds.FILE, kinds.FOLDER, kinds.CURVE_FILE), _PATH)


@dataclass
class Task:
    """A heading of `heliobench --help`, with its example and its commands."""

    title: str
    example: str
    commands: list[click.Command] = field(default_factory=list)

    def command(
        self,
        declared: type[OptionSet],
        summary: str,
        *,
        changed: Mapping[str, Option] | None = None,
        json: bool = True,
        cls: type[click.Command] = click.Command,
    ) -> Callable[[Callable[..., None]], click.Command]:
        """Make the decorated function into the command of these options. Its docstring is the command's help.

        It is called with the options that were given, by their names in Python, and with `as_json`. `changed` has the
        options that are different on the command line, or only there.
        """
        options = declared.options | dict(changed or {})
        parameters = [_parameter(name, each) for name, each in options.items() if each.flag]
        if json:
            parameters.append(click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON document."))
        if "import_options" in declared.options:
            parameters += map(_import_parameter, FILE_OPTIONS.values())

        def decorate(function: Callable[..., None]) -> click.Command:
            def callback(**values: Any) -> None:
                function(**_given(options, values))

            made = cls(declared.command, None, callback, parameters, function.__doc__, short_help=summary)
            self.commands.append(made)
            return made

        return decorate


def _parameter(name: str, option: Option) -> click.Parameter:
    """Make an option's click parameter. It has no default, so that only what was typed reaches the function."""
    kind = click.Choice(list(option.choices)) if option.choices else _TYPES.get(option.kind)
    if option.is_argument:
        word = f"{option.flag}..." if option.many else option.flag
        metavar, count = word if option.is_required else f"[{word}]", -1 if option.many else 1
        return click.Argument([name], option.is_required, type=kind, nargs=count, metavar=metavar)
    if option.kind is kinds.SWITCH:
        return click.Option([option.flag, name], is_flag=True, help=option.flag_help or option.help)
    return click.Option(
        [option.flag, name],
        type=kind,
        required=option.is_required,
        multiple=option.many or option.kind is kinds.NUMBERS_BY_KEY,
        callback=_numbers_by_key if option.kind is kinds.NUMBERS_BY_KEY else None,
        metavar=None if option.choices else option.metavar or _METAVARS.get(option.unit, option.kind.metavar),
        help=_help(option),
    )


def _help(option: Option) -> str:
    default = "" if option.is_required or option.default == () else option.default
    usual = option.fallback_text if default is None else f"{default:g}" if isinstance(default, float) else default
    text = (option.flag_help or option.help) + (" Repeatable." if option.many else "")
    return f"{text}  [default: {usual}]" if usual != "" else text


def _numbers_by_key(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, float]:
    if any("=" not in each for each in given):
        raise click.BadParameter(
            error_message("limit_malformed", "Write it as KEY=VALUE, such as inlet_deviation_k=0.2.")
        )
    return {key.strip(): parse_number(value) for key, _, value in (each.partition("=") for each in given)}


def _import_parameter(option: Option) -> click.Option:
    """Make an import option's flag. One that takes text has a value for all files, or FILE=VALUE for one."""
    name, text = _IMPORT_PREFIX + option.name, f"{option.title}. {_help(option)}"
    if option.kind is kinds.SWITCH:
        return click.Option([f"{option.flag}/--not-{option.key}", name], default=None, help=text)
    metavar = f"[{'|'.join(option.choices)}]" if option.choices else option.metavar or option.kind.metavar
    return click.Option([option.flag, name], type=_TYPES.get(option.kind), multiple=True, metavar=metavar, help=text)


def _given(options: Mapping[str, Option], values: dict[str, Any]) -> dict[str, Any]:
    """The values that were typed. A flag that is left out is None, False or empty, but a 0 is given."""
    given = {"import_options": _import_table(values)} if "import_options" in options else {}
    for name, value in values.items():
        if name not in options:
            given[name] = value
        elif value is not None and value is not False and value != ():
            given[name] = not options[name].default if options[name].kind is kinds.SWITCH else value
    return given


def _import_table(values: dict[str, Any]) -> Any:
    """Take the import options out of `values`, as the keys of [import]."""
    table: dict[str, Any] = {}
    for name, option in FILE_OPTIONS.items():
        typed = values.pop(_IMPORT_PREFIX + name)
        if option.kind is kinds.TEXT:
            _add_texts(table, option, typed)
        elif typed not in (None, ()):
            table[name] = list(typed) if option.many else typed
    return table


def _add_texts(table: dict[str, Any], option: Option, texts: Sequence[str]) -> None:
    for text in texts:
        if option.many:  # Its value has an equals sign of its own.
            file, _, value = text.partition("=")
            file, value = (file, value) if "=" in value and "." in file else ("", text)
            chosen = table.setdefault("files", {}).setdefault(file, {}) if file else table
            chosen.setdefault(option.name, []).append(value)
            continue
        file, _, value = text.rpartition("=")
        is_a_name = not (option.choices or option.metavar)
        if is_a_name and not Path(file).is_file():  # a title can have an equals sign of its own
            file, value = "", text
        chosen = table.setdefault("files", {}).setdefault(file, {}) if file else table
        chosen[option.name] = value.lower() if option.choices else value


def _remember_debug(ctx: click.Context, _: click.Parameter, value: bool) -> None:
    ctx.meta["debug"] = ctx.meta.get("debug") or value


debug_option = click.option(
    "--debug", is_flag=True, expose_value=False, callback=_remember_debug, help="Show a traceback on failure."
)
