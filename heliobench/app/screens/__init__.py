"""One module for each screen. The app serves the `SCREENS` of every module in this folder."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias, TypeVar

from analysis.report.labels import EMULATED
from analysis.saved.file import SavedTest
from daq.common.sentences import joined, say
from heliobench.app import keeping, saved_tests
from heliobench.app.controls import CommandForm, Control
from heliobench.app.jobs import Reply
from heliobench.app.reports import deliver, pictures_of
from heliobench.app.visit import CURVE_RESULTS, Visit

_Result = TypeVar("_Result")
Action: TypeAlias = Callable[[Visit], Reply]
PAGE_OF_COMMAND: dict[str, str] = {}  # where each kind of saved test is opened
_MOST_NAMED = 6  # of a test's files


@dataclass(frozen=True)
class Screen:
    """A page at /NAME, with its actions at /do/ACTION and the options that it offers.

    One with a `link` is in the menu, under that title. The menu is in the order of `place`. The page links to
    the guide's page of the number `guide_page`, or else to its contents.
    """

    name: str
    page: Callable[[Visit], str]
    actions: Mapping[str, Action] = field(default_factory=dict)
    controls: Sequence[Control] = ()
    link: str = ""
    place: int = 100
    guide_page: int | None = None


def link_to(visit: Visit, test: SavedTest) -> str:
    """The address of a test's page. A sizing by the short formula has none, nor has a comparison of designs."""
    of_designs = test.command == "model" and isinstance(test.choices.get("bench"), list)
    page = "" if of_designs or "latitude_deg" in test.choices else PAGE_OF_COMMAND.get(test.command)
    return visit.url(page, test=visit.folder.name_of(test.path)) if page else ""


def dates_of(figures: Mapping[str, Any]) -> str:
    """The day, or the first and the last day, of a result's readings."""
    first, last = figures.get("date"), figures.get("last_date")
    if first and last and first != last:
        return say("{first:%Y-%m-%d} to {last:%Y-%m-%d}", first=first, last=last)
    return say("{day:%Y-%m-%d}", day=first) if first else ""


def inputs_of(visit: Visit, test: SavedTest, titles: Mapping[str, str]) -> str:
    """The files of a test. `titles` has the name to show for a file that is a saved test."""
    choices, names = saved_tests.choices_in(visit.folder, test), list[str]()
    for option in sorted(test.file_options, key=lambda option: option.name not in ("data", "join")):
        own = choices[option.name] if isinstance(choices[option.name], list) else [choices[option.name]]
        own = [titles.get(name, name.removesuffix(CURVE_RESULTS)) for name in own]
        names += own if len(own) <= _MOST_NAMED else [say("{first} and {count} more", first=own[0], count=len(own) - 1)]
    return joined(", ", names)


def result_page(visit: Visit, template: str, test: SavedTest, result: Any, **values: Any) -> str:
    """Render a result, with its date and its files, the banner of an emulated one, and the command that repeats it."""
    names = saved_tests.tests_read_by(visit.folder, test)
    titles = {name: saved_tests.open_test(visit.folder, name).title for name in names}
    return visit.render(
        template,
        result=result,
        banner=EMULATED if getattr(result, "emulated", False) else "",
        command=visit.command(test.command, test.path),
        origin=(
            test.title,
            dates_of(result.headline_figures) or dates_of({"date": test.saved}),
            inputs_of(visit, test, titles),
        ),
        changed=keeping.has_changed(result),
        choices=test.choices,
        **values,
    )


def actions_of(
    page: str,
    action: str,
    form: CommandForm[Any],
    show: Callable[[Visit, SavedTest], Reply],
    others: tuple[str, ...] = (),
) -> dict[str, Action]:
    """The actions of a form whose result is a saved test: to write it, show it, accept a change, and keep its texts.

    `others` are the fields that name the page's other tests.
    """
    PAGE_OF_COMMAND[form.options.command] = page

    def keep(visit: Visit) -> Reply:
        test = keeping.keep_form(visit, form)
        reply = keeping.kept_reply(visit, form, test, page, others)
        if any(each.option.name == "leave_out" for each in form.controls):
            saved = keeping.with_saved_fields(visit, form, test)
            reply.setdefault("swap", {})["left-out"] = saved.render("left_out.html")
            # The fields are replaced only if they were adjusted, because the user may have added one meanwhile.
            if saved.every("leave_out") != visit.every("leave_out"):
                reply["swap"]["requests"] = saved.render("left_out_fields.html")
        return reply

    def compute(visit: Visit) -> Reply:
        test = keeping.present_test(visit, form)
        named = {} if visit.text(form.test_field) else keeping.kept_reply(visit, form, test, page, others)
        shown = show(visit, test)
        return named | shown | {"swap": named.get("swap", {}) | shown.get("swap", {}), "quiet": True}

    return {
        f"keep-{action}": keep,
        action: compute,
        f"accept-{action}": partial(keeping.accept, form=form),
        f"texts-{action}": partial(keeping.keep_texts, form=form, action=action),
    }


def command_screen(
    name: str,
    title: str,
    form: CommandForm[_Result],
    describe: Callable[[_Result], dict[str, Any]],
    *,
    button: str,
    waiting: str = "",
    page_template: str = "command.html",
    template: str = "result.html",
    action: str = "",
    page_values: Callable[[Visit], dict[str, Any]] = lambda _visit: {},
) -> Screen:
    """A page with a form on one side, and its result and report on the other.

    `describe` gives the values for the result's `template`. The usual one takes `answers`, a list of sentences. It
    can take `captioned_tables`, `folded_tables`, and `figures`: a function of the language. Each has its caption.
    `page_values` gives more values for the `page_template`.
    """
    action = action or name

    def page(visit: Visit) -> str:
        test = keeping.named_test(visit, form)
        visit = keeping.with_saved_fields(visit, form, test) if test else visit
        words = {"here": name, "title": title, "action": action, "button": button, "waiting": waiting}
        return visit.render(page_template, **words, **page_values(visit))

    def show(visit: Visit, test: SavedTest) -> Reply:
        result = keeping.result_of(test, form)
        values = describe(result)
        if figures := values.pop("figures", None):
            values["pictures"] = pictures_of(
                figures(visit.language), visit.language, getattr(result, "emulated", False)
            )
        shown = result_page(visit, template, test, result, action=action, report=(f"{name}-report", name), **values)
        return {"swap": {name: f'<section class="card">{shown}</section>'}}

    actions = actions_of(name, action, form, show) | {f"{name}-report": partial(deliver, form=form, place=name)}
    return Screen(name, page, actions, form.controls, title)
