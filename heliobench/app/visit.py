"""One request to the app: its language, its fields, and how to answer it."""

import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from analysis.saved.file import FILE_KINDS
from daq.common.errors import InputError
from daq.common.messages import error_message
from daq.common.sentences import joined, say
from daq.options import kinds
from daq.options.option_set import OptionSet
from daq.parsing.text import parse_number, plain_digits
from daq.translation.language import Language
from heliobench.app import saved_tests
from heliobench.app.controls import NUMBER_KINDS, CommandForm, Control
from heliobench.app.folder import Folder
from heliobench.app.wording import AppLanguage
from heliobench.live.page_text import LIVE_PAGE, templates

APP_PAGE = Path(__file__).with_name("page")
LARGEST_UPLOAD_MB = 200
CURVE_RESULTS = "/results.json"  # a page names the curve of a report by its folder, without this


class FieldError(InputError):
    """Bad input in one field, which the page shows beside it."""

    def __init__(self, name: str, text: str) -> None:
        super().__init__(text)
        self.name = name


@dataclass(frozen=True)
class Visit:
    """One request. `fields` has a page's query, or what a form posted. A name can come several times.

    `form` has the controls of the page, also for an action that it posts. `menu` has the pages' titles by name.
    """

    folder: Folder
    token: str
    language: Language
    fields: Mapping[str, list[str]] = field(default_factory=dict)
    form: Sequence[Control] = ()
    menu: Mapping[str, str] = field(default_factory=dict)
    guide_page: str = ""  # the number of the one that explains this page

    def control(self, field: str) -> Control:
        return next(each for each in self.form if each.field == field)

    def text(self, name: str, default: str = "") -> str:
        return (self.fields.get(name) or [default])[-1]

    def every(self, name: str) -> list[str]:
        return [value for value in self.fields.get(name, []) if value]

    @property
    def typed(self) -> dict[str, str]:
        return {name: self.text(name) for name in self.fields}

    def number(self, name: str) -> float | None:
        with errors_on_field(name):
            return typed_number(self.text(name), self.language) if self.text(name).strip() else None

    def file(self, name: str) -> Path:
        return self.folder.file(self.text(name))

    def optional_file(self, name: str) -> Path | None:
        return self.file(name) if self.text(name) else None

    def value(self, control: Control) -> Any:
        """What a control gives its option, checked. It is None if the field is empty or hidden."""
        option, name = control.option, control.field
        if control.when and self.text(control.when[0]) != control.when[1]:
            return None
        texts = self.every(name) if option.many else [self.text(name)] if self.text(name).strip() else []
        if not texts:
            if control.needed or option.is_required:
                asks = {"files": say("Choose at least one file."), "file": say("Choose a file.")}
                raise FieldError(name, error_message("field_empty", asks.get(control.widget, say("Fill this in."))))
            return None
        if option.kind in FILE_KINDS:
            is_a_report = option.kind is kinds.CURVE_FILE and self.folder.has(texts[0] + CURVE_RESULTS)
            files = [self.folder.file(text + CURVE_RESULTS if is_a_report else text) for text in texts]
            return files if option.many else files[0]
        with errors_on_field(name):
            values = [self._parsed(control, text.strip()) for text in texts]
            return option.held(values if option.many else values[0])

    def _parsed(self, control: Control, text: str) -> object:
        option = control.option
        if option.kind not in NUMBER_KINDS:
            return not option.default if option.kind is kinds.SWITCH else text
        number = control.from_number(typed_number(text, self.language))
        if option.kind is kinds.WHOLE and number % 1:
            raise InputError.of("not_whole", "'{text}' is not a whole number.", text=text)
        return int(number) if option.kind is kinds.WHOLE else number

    def offered(self, control: Control) -> list[str]:
        """The folder's files for a control. Those that it holds are among them, even if they have gone."""
        is_a_bench = control.option.kind is kinds.BENCH_FILE
        names = list(saved_tests.bench_files(self.folder)) if is_a_bench else self.folder.names(control.endings)
        return list(
            dict.fromkeys(
                [*self.every(control.field), *names] if control.option.many else [*names, *self.every(control.field)]
            )
        )

    @property
    def collectors(self) -> list[str]:
        """The names of the collectors, if the page's bench has several."""
        return saved_tests.collectors_for(self.folder, self.text("bench"), self.every("file"))

    def chosen(self, form: CommandForm[Any]) -> OptionSet:
        """The options of the form's command, as its fields set them."""
        values = {each.option.name: self.value(each) for each in form.controls}
        return form.options(**{name: value for name, value in values.items() if value is not None})

    def url(self, page: str, **query: str | list[str] | None) -> str:
        given = {name: value for name, value in query.items() if value}
        return f"/{page.lstrip('/')}?{urlencode(given | {'token': self.token}, doseq=True)}"

    def plain(self, text: str) -> str:
        """Translated and worded for this page, with short names for the folder's files."""
        return AppLanguage(self.language.code, self.form)(text).replace(f"{self.folder.root}{os.sep}", "")

    def left_out_text(self, request: str) -> str:
        """A value of `--leave-out`, in words."""
        if point := re.fullmatch(r"(?:(.+)=)?(p?)(\d+)", request):
            name = say("Point {number}", number=point[3]) if point[2] else say("Row {row}", row=point[3])
            return joined(", ", [each for each in (name, point[1]) if each])
        return " – ".join(request.replace("T", " ").split(".."))

    def render(self, template: str, **values: Any) -> str:
        page = templates(self.language, APP_PAGE, LIVE_PAGE).get_template(template)
        return page.render(visit=self, url=self.url, plain=self.plain, largest_mb=LARGEST_UPLOAD_MB, **values)

    def command(self, command: str, test: Path) -> str:
        """The command line that repeats a test in a terminal, inside the folder."""
        texts = [command, self.folder.name_of(test)]
        # Double quotes suit every system's terminal, unless the name has signs that act inside them.
        quoted = (
            f'"{text}"' if re.fullmatch(r"[\w .,/()-]* [\w .,/()-]*", text) else shlex.quote(text) for text in texts
        )
        return " ".join(["heliobench", *(re.sub(r"^'([\w./-]+)'$", r"\1", text) for text in quoted)])


@contextmanager
def errors_on_field(name: str) -> Iterator[None]:
    """Show any bad input inside this block beside that field."""
    try:
        yield
    except InputError as error:
        raise FieldError(name, error.message) from error


def typed_number(text: str, language: Language) -> float:
    """Parse a number with a decimal comma or point. Where the language writes commas, 1.000 can mean two things."""
    text = plain_digits(text)
    if language.decimal_mark == ",":
        if re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d{3}", text):
            ways = {"whole": text.replace(".", ""), "fraction": text.replace(".", ",")}
            raise InputError.of(
                "typed_number_ambiguous",
                "'{text}' can mean two things.",
                "Write {whole} or {fraction}.",
                text=text,
                **ways,
            )
        if "." not in text and text.count(",") == 1:
            text = text.replace(",", ".")
    return parse_number(text)
