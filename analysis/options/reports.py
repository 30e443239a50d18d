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
FORMS = ("pdf", "docx", "full", "abnt")  # the switches that ask for a form of the report
AUTHORS_TEXTS = ("objective", "conclusion")  # A saved test keeps them, though they change no result.
_LONGEST_OBJECTIVE, _LONGEST_CONCLUSION, _LINE = 500, 2000, 110  # characters, in a report that keeps to its pages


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
    abnt: bool = option(
        "--abnt",
        SWITCH,
        say("In ABNT's form"),
        say(
            "Give PDF and Word the customary form of a Brazilian thesis. The text of ABNT's standards was not at hand, "
            "so check your institution's rules."
        ),
        default=False,
    )
    objective: str | None = option(
        "--objective", TEXT, say("Objective"), say("Your own words, for the report's start."), metavar="TEXT"
    )
    conclusion: str | None = option(
        "--conclusion", TEXT, say("Conclusion"), say("Your own words, for the report's end."), metavar="TEXT"
    )
    picture_folder: OptionalPath = PICTURE_FOLDER
    lang: str = LANG

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in FORMS:
            if getattr(self, name) and not (self.report and self.out):
                raise InputError.of(
                    "report_option_without_report",
                    "{flag} needs a report in a folder.",
                    "Leave out {OPTION:no-report}, or {flag}; from Python, give `out`.",
                    flag=self.options[name].flag,
                )
        if self.abnt and not (self.pdf or self.docx):  # It is a form of those two.
            for name in ("pdf", "docx"):
                object.__setattr__(self, name, True)

    @property
    def keeps_to_its_pages(self) -> bool:
        """Whether the report has a first page of its own, and a limit. ABNT's form and long texts need more room."""
        objective, conclusion = (
            len(text) + _LINE * text.count("\n") for text in (self.objective or "", self.conclusion or "")
        )
        return not self.abnt and objective <= _LONGEST_OBJECTIVE and conclusion <= _LONGEST_CONCLUSION

    @cached_property
    def language(self) -> Language:
        return Language(self.lang)
