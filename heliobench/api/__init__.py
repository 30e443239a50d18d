"""The functions behind the commands. Each imports what it needs when called, to keep start-up quick.

Each takes one object, of a class that declares its options. `public` turns it into a function of those options.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeAlias, TypeVar, cast

from analysis.options.saving import Saveable
from daq.common.sentences import say
from daq.options import kinds
from daq.options.kinds import FilePath
from daq.options.option import like, option
from daq.options.option_set import OptionSet
from heliobench.api.saving import call_with_saved_test

if TYPE_CHECKING:
    from analysis.curve.results import Curve
    from daq.bench import Bench

BenchSource: TypeAlias = "FilePath | Bench"
CurveSource: TypeAlias = "FilePath | Curve"
_Parameters = ParamSpec("_Parameters")
_Options = TypeVar("_Options", bound=OptionSet)
_Result = TypeVar("_Result")

DATA = option("DATA", kinds.FILE, say("Data"), say("A run file, a logger's export, or a USB stick's folder of them."))
BENCH = option(
    "--bench",
    kinds.BENCH_FILE,
    say("Bench"),
    say("A bench file: its path, or the name of a shipped one."),
    if_unset=say("the one stored in the run"),
)
BENCH_ARGUMENT = like(BENCH, flag="BENCH", if_unset="")
CURVE = option(
    "--curve",
    kinds.CURVE_FILE,
    say("Measured curve"),
    say("A measured curve: its saved test, its results.json, or that file's folder."),
)


def public(
    options: Callable[_Parameters, _Options],
) -> Callable[[Callable[[_Options], _Result]], Callable[_Parameters, _Result]]:
    """Give a function the parameters that a class of options declares, and add them to its docstring."""
    declared: Any = options

    def decorate(function: Callable[[_Options], _Result]) -> Callable[_Parameters, _Result]:
        @wraps(function)
        def with_options(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Result:
            if issubclass(declared, Saveable):
                return call_with_saved_test(cast(Any, function), declared, arguments, keywords)
            return function(options(*arguments, **keywords))

        returns = function.__annotations__["return"]
        signature = declared.signature().replace(return_annotation=returns)
        summary, heading, rest = inspect.cleandoc(function.__doc__ or "").partition("Returns\n---")
        with_options.__doc__ = f"{summary}{declared.documentation()}\n\n{heading}{rest}"
        with_options.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
        with_options.__annotations__["return"] = returns
        vars(with_options).update(__signature__=signature, options=declared)
        declared.__init__.__qualname__ = function.__name__  # which a TypeError about the arguments names
        return with_options

    return decorate


def options_of(function: Callable[..., object]) -> type[OptionSet]:
    """The class that declares the options of a public function."""
    return vars(function)["options"]


def new_file(meaning: str, **more: Any) -> Any:
    """Declare the option --out, for the one file that a command writes."""
    return option("--out", kinds.FILE, say("File to write"), meaning, **more)


def callback(meaning: str) -> Any:
    """Declare a function that only a caller in Python can give."""
    return option("", kinds.CALLBACK, "", meaning)


def optional_bench(bench: "BenchSource | None") -> "Bench | None":
    from daq.bench import load_bench

    return None if bench is None else load_bench(bench)
