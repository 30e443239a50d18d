"""The bench file's [lab] section: who made the test, and for whom."""

from daq.bench.section import Section


class LabSection(Section):
    name: str = ""
    address: str = ""
    operator: str = ""
    client: str = ""
    report_number: str = ""
