"""Says how a declared option appears in a form: its field's name, its widget, and the unit that is typed."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any, Generic, TypeAlias, TypeVar

from analysis.saved.file import FILE_KINDS
from daq.common.sentences import FormattedNumbers, say
from daq.importers.renamed_columns import titles_by_channel
from daq.options import kinds
from daq.options.importing import FILE_OPTIONS
from daq.options.option import FRACTION, PURE_NUMBER, Option
from heliobench.api import options_of
from heliobench.app.folder import TABLES, Folder

_Result = TypeVar("_Result")
Choices: TypeAlias = dict[str, Any]
NUMBER_KINDS = (kinds.NUMBER, kinds.WHOLE, kinds.DURATION)
# A unit that a field can have in place of its option's, and its size in the option's.
_SIZES = {(FRACTION, "%"): 0.01, ("s", "min"): 60}


@dataclass(frozen=True)
class Control:
    """An option on a page. Declare it with `like`, where the page needs another title or help.

    Attributes
    ----------
    option : Option
        The option.
    field : str
        The field's name in the form and in the page's address. Unless it is given, it is the option's flag.
    unit : str
        The unit in which a number is typed, if that is not the option's.
    blank : str
        What an empty field stands for.
    when : tuple of str, or None
        Another field and its value. With any other value, this one is hidden and not read.
    needed : bool
        Whether it must be filled in, although the option has a default.
    initial : str
        What the field holds at first, if that is not the option's default.
    ticks : str
        Makes it a box to tick, which gives this value.
    endings : tuple of str
        Those of the folder's files that it offers.
    pair : str
        For the import option `column`: the quantity whose title is typed.
    """

    option: Option
    field: str = ""
    _: KW_ONLY
    unit: str = ""
    blank: str = ""
    when: tuple[str, str] | None = None
    needed: bool = False
    initial: str = ""
    ticks: str = ""
    endings: tuple[str, ...] = TABLES
    pair: str = ""

    def __post_init__(self) -> None:
        option, settle = self.option, partial(object.__setattr__, self)
        settle("field", self.field or option.key.replace("-", "_"))
        settle("unit", self.unit or ("" if self._own_unit in (FRACTION, PURE_NUMBER) else self._own_unit))
        settle("when", self.when or option.only_with)
        if option.kind is kinds.SWITCH:
            settle("ticks", "yes")
        if option.kind in NUMBER_KINDS:
            usual = option.fallback if option.default is None or option.is_required else option.held(option.default)
            text = "" if usual is None else FormattedNumbers(f"{usual / self.unit_size:g}")
            settle("initial", self.initial or (text if self.needed or option.default is not None else ""))
            settle("blank", self.blank or (say("automatic") if option.if_unset and not self.needed else text))

    def chosen_in(self, choices: Mapping[str, Any]) -> Any:
        """Its value among a test's choices. Those of the import options are in a table of their own."""
        if not self._is_for_import:
            return choices.get(self.option.name)
        value = (choices.get("import_options") or {}).get(self.option.name)
        return titles_by_channel(value).get(self.pair) if self.pair else value

    def put_in(self, choices: Choices, value: Any) -> None:
        if not self._is_for_import:
            choices[self.option.name] = value
            return
        importing = dict(choices.get("import_options") or {})
        if self.pair:
            others = [each for each in importing.get("column", []) if not each.startswith(f"{self.pair}=")]
            value = [*others, *(f"{self.pair}={title}" for title in value or ())]
        importing[self.option.name] = value
        choices["import_options"] = {name: each for name, each in importing.items() if each} or None

    @property
    def _is_for_import(self) -> bool:
        return self.option.name in FILE_OPTIONS and self.option.flag == FILE_OPTIONS[self.option.name].flag

    @property
    def _own_unit(self) -> str:
        return "s" if self.option.kind is kinds.DURATION else self.option.unit

    @property
    def unit_size(self) -> float:
        return _SIZES.get((self._own_unit, self.unit), 1)

    @property
    def widget(self) -> str:
        """The macro of parts.html that draws it."""
        if self.ticks:
            return "tick"
        if self.option.name == "leave_out":
            return "left out"
        if self.option.name == "collector":
            return "collector"
        if self.option.kind in FILE_KINDS:
            return "files" if self.option.many else "file"
        return "choice" if self.option.choices else "number" if self.option.kind in NUMBER_KINDS else "text"

    def from_number(self, typed: float) -> float:
        """The option's value for a number in the field's unit. A refusal gives the limits in that unit."""
        option, size = self.option, self.unit_size
        if option.limits and size != 1:
            limits = replace(option.limits, low=option.limits.low / size, high=option.limits.high / size)
            replace(option, unit=self.unit, limits=limits).checked(typed)
        return typed / (1 / size) if size < 1 else typed * size  # so that 70 % is exactly 0.7


class CommandForm(Generic[_Result]):
    """The options of a public function that a page offers. One that needs no more than its name is given by it.

    Parameters
    ----------
    kind
        The word that ends the name of a new test.
    test_field
        The field that names the form's saved test.
    adjusted
        Adds what follows from the form's choices. It is given the folder, the choices, and those from before.
    """

    def __init__(
        self,
        function: Callable[..., _Result],
        *controls: Control | str,
        kind: str = "",
        test_field: str = "test",
        adjusted: Callable[[Folder, Choices, Choices], Choices] = lambda _folder, choices, _before: choices,
    ) -> None:
        self.function, self.options = function, options_of(function)
        self.kind, self.test_field, self.adjusted = kind, test_field, adjusted
        self.controls = [Control(self.options.options[each]) if isinstance(each, str) else each for each in controls]
