"""One module for each screen. The app serves the `SCREENS` of every module in this folder."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from analysis.report.labels import EMULATED
from daq.options.option_set import OptionSet
from heliobench.app.controls import CommandForm, Control
from heliobench.app.jobs import Reply
from heliobench.app.reports import deliver
from heliobench.app.visit import Visit

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Screen:
    """A page at /NAME, with its actions at /do/ACTION and the options that it offers.

    One with a `link` is in the menu, under that title. The menu is in the order of `place`.
    """

    name: str
    page: Callable[[Visit], str]
    actions: Mapping[str, Callable[[Visit], Reply]] = field(default_factory=dict)
    controls: Sequence[Control] = ()
    link: str = ""
    place: int = 100


def result_page(visit: Visit, template: str, chosen: OptionSet, result: Any, **values: Any) -> str:
    """Render a result, with the banner of an emulated one, and the command that gives it in a terminal."""
    banner = EMULATED if getattr(result, "emulated", False) else ""
    return visit.render(template, result=result, banner=banner, command=visit.command(chosen), **values)


def command_screen(
    name: str,
    title: str,
    form: CommandForm[_Result],
    describe: Callable[[_Result], dict[str, Any]],
    *,
    button: str,
    waiting: str = "",
    template: str = "result.html",
    action: str = "",
) -> Screen:
    """A page with a form on one side, and its result and report on the other.

    `describe` gives the values for the result's `template`. The usual one takes `answers`, a list of sentences.
    """
    action = action or name

    def page(visit: Visit) -> str:
        return visit.render("command.html", here=name, title=title, action=action, button=button, waiting=waiting)

    def compute(visit: Visit) -> Reply:
        chosen = visit.chosen(form)
        result = form.call(chosen)
        shown = result_page(visit, template, chosen, result, report=(f"{name}-report", name), **describe(result))
        return {"swap": {name: f'<section class="card">{shown}</section>'}, "address": visit.address(name)}

    return Screen(
        name, page, {action: compute, f"{name}-report": partial(deliver, form=form, kind=name)}, form.controls, title
    )
