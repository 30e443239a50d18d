"""The bench file's [lab] section, which the reports print."""

from daq.bench.section import Section, described
from daq.common.sentences import say


class Photo(Section):
    file: str = described(say("Picture"), say("A picture in the bench file's folder."))
    caption: str = described(say("Caption"), say("It is printed below the photograph."), default="")


class LabSection(Section):
    """Who made the test, and for whom. `logo` and each photo's `file` start from the bench file's folder."""

    name: str = described(say("Name of the lab"), say("It heads the reports."), default="")
    address: str = described(say("Postal address"), say("The lab's, on one line."), default="")
    operator: str = described(say("Operator"), say("Who makes the test."), default="")
    client: str = described(say("Client"), say("Who the report is for."), default="")
    report_number: str = described(say("Report number"), say("In your lab's own numbering."), default="")
    approved_by: str = described(say("Approved by"), say("Who signs the report."), default="")
    remarks: str = described(say("Remarks"), say("Anything else that the report should say."), default="")
    logo: str = described(say("Logo"), say("A picture in the bench file's folder."), default="")
    photos: list[Photo] = described(
        say("Photographs"), say("Pictures of the collector and the bench, for the report."), default_factory=list
    )
