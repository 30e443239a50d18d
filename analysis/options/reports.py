"""The options that say where a result is written, and in which forms."""

from dataclasses import KW_ONLY
from functools import cached_property

from daq.common.errors import InputError
from daq.common.sentences import say
from daq.options.kinds import FOLDER, SWITCH, TEXT, OptionalPath
from daq.options.option import option
from daq.options.option_set import OptionSet
from daq.translation.catalogue import LOCALES
from daq.translation.language import Language

OUT = option(
    "--out", FOLDER, say("Folder"), say("The folder for results.json and the report."), if_unset=say("no folder")
)
LANG = option(
    "--lang",
    TEXT,
    say("Language of the report"),
    say("The report's language."),
    default="en",
    choices={code: code for code in LOCALES},
)
PICTURE_FOLDER = option(
    "",
    FOLDER,
    "",
    "The only folder from which the bench file's logo and photographs are read. None starts from the bench file's.",
)


class ReportOptions(OptionSet):
    _: KW_ONLY
    out: OptionalPath = OUT
    report: bool = option(
        "--no-report",
        SWITCH,
        say("Report"),
        say("Write report.html, the figures and the tables, besides results.json."),
        default=True,
        flag_help="Write nothing; with --out, only results.json.",
    )
    pdf: bool = option("--pdf", SWITCH, "PDF", say("Write report.pdf too."), default=False)
    docx: bool = option("--docx", SWITCH, "Word", say("Write report.docx too, for Word."), default=False)
    full: bool = option(
        "--full",
        SWITCH,
        say("With all appendices"),
        say("Add the appendices. Without them, a report takes at most six pages."),
        default=False,
    )
    picture_folder: OptionalPath = PICTURE_FOLDER
    lang: str = LANG

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("pdf", "docx", "full"):
            if getattr(self, name) and not (self.report and self.out):
                raise InputError.of(
                    "report_option_without_report",
                    "{flag} needs a report in a folder.",
                    "Leave out {OPTION:no-report}, or {flag}; from Python, give `out`.",
                    flag=self.options[name].flag,
                )

    @cached_property
    def language(self) -> Language:
        return Language(self.lang)
