"""An empty A4 Word document with the report's styles. They are Word's own, so pasted text takes on a thesis's look."""

from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from analysis.report.document import Document

ACCENT, SOFT = "17405E", "4D5560"
_SECTION_NUMBERING = 90  # an id that the template does not use
# Each style's size as a share of the body's, its points before and after, whether it is bold, and its colour.
_STYLES = {
    "Normal": (1.0, 0, 4, False, None),
    "Title": (2.0, 6, 6, True, ACCENT),
    "Heading 1": (1.26, 10, 4, True, ACCENT),
    "Heading 2": (1.05, 7, 3, True, ACCENT),
    "Caption": (0.9, 4, 4, False, "000000"),
    "List Bullet": (1.0, 0, 2, False, None),
    "Header": (0.9, 0, 0, True, "866100"),
    "Footer": (0.8, 0, 0, False, SOFT),
    "Headline": (1.3, 2, 5, False, None),
    "Note": (0.9, 2, 4, False, SOFT),
    "Table Text": (0.85, 1, 1, False, None),
    "Fact": (0.95, 0.5, 1, False, None),
    "Bibliography": (0.85, 0, 1, False, None),
    "Code": (0.7, 2, 4, False, None),
}
# In ABNT's customary form, all is black. The body has 12 points, and what goes with a figure or a table has 10.
_ABNT_PT = 12
_ABNT_STYLES = {
    **{name: (10 / _ABNT_PT, *look[1:4], None) for name, look in _STYLES.items()},
    **dict.fromkeys(("Title", "Heading 1", "Heading 2"), (1.0, 18, 12, True, "000000")),
    "Normal": (1.0, 0, 4, False, None),
    "Body Text": (1.0, 0, 0, False, None),
    "Headline": (1.0, 0, 4, True, None),
    "Caption": (10 / _ABNT_PT, 8, 4, False, "000000"),
    "List Bullet": (1.0, 0, 4, False, None),
    "Table Text": (9 / _ABNT_PT, 1, 1, False, None),
    "Bibliography": (1.0, 0, 12, False, None),
    "Code": (8 / _ABNT_PT, 2, 4, False, None),
}


def text_width_mm(document: Document) -> float:
    return 160 if document.abnt else 170


def element(tag: str, inside: str = "", **attributes: object) -> Any:
    """An element of WordprocessingML. `inside` is XML, and never a user's text."""
    values = " ".join(f'w:{name}="{value}"' for name, value in attributes.items())
    return parse_xml(f"<{tag} {nsdecls('w', 'm')} {values}>{inside}</{tag}>")


def half_points(size_pt: float) -> Pt:
    """Word has no finer sizes. Rounding down keeps the pages that were measured."""
    return Pt(int(2 * size_pt + 0.01) / 2)


def empty_file(document: Document) -> Any:
    file: Any = docx.Document()
    section = file.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = Mm(20)
    section.top_margin = section.bottom_margin = Mm(18)
    section.header_distance = section.footer_distance = Mm(10)
    properties = file.core_properties
    properties.title, properties.subject, properties.language = (
        document.title,
        document.subtitle[:250],
        document.language.tag,
    )
    properties.author, properties.comments = "heliobench", ""
    properties.created = properties.modified = datetime.now(UTC)
    for language in file.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "en-GB" if document.language.code == "en" else document.language.tag)
    # Without this, Word opens the file in the compatibility mode of Word 2010.
    for setting in file.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")
    for name, look in (_ABNT_STYLES if document.abnt else _STYLES).items():
        _set_style(file, name, _ABNT_PT if document.abnt else document.body_space.type_pt, *look)
    tabs = file.styles["Footer"].paragraph_format.tab_stops
    tabs.clear_all()
    tabs.add_tab_stop(Mm(text_width_mm(document)), WD_TAB_ALIGNMENT.RIGHT)
    file.styles["Bibliography"].paragraph_format.left_indent = Mm(7)
    file.styles["Bibliography"].paragraph_format.first_line_indent = Mm(-7)
    file.styles["List Bullet"].paragraph_format.left_indent = Mm(4)
    file.styles["List Bullet"].paragraph_format.first_line_indent = Mm(-4)
    for border in file.styles["Title"].element.iter(qn("w:bottom")):
        border.attrib.pop(qn("w:themeColor"), None)
        border.set(qn("w:color"), ACCENT)
    _number_the_sections(file)
    if document.abnt:
        _set_abnt_layout(file)
    return file


def _set_abnt_layout(file: Any) -> None:
    section, styles = file.sections[0], file.styles
    section.left_margin = section.top_margin = Mm(30)
    section.right_margin = section.bottom_margin = section.header_distance = Mm(20)
    for name in ("Body Text", "Headline"):
        styles[name].paragraph_format.line_spacing, styles[name].paragraph_format.first_line_indent = 1.5, Mm(12.5)
    styles["Bibliography"].paragraph_format.left_indent = styles["Bibliography"].paragraph_format.first_line_indent = 0
    styles["Title"].font.all_caps = styles["Heading 1"].font.all_caps = True
    styles["Title"].paragraph_format.alignment = styles["Caption"].paragraph_format.alignment = (
        WD_ALIGN_PARAGRAPH.CENTER
    )
    for border in styles["Title"].element.xpath("w:pPr/w:pBdr"):
        border.getparent().remove(border)
    tabs = styles["Header"].paragraph_format.tab_stops
    tabs.clear_all()
    tabs.add_tab_stop(section.page_width - section.left_margin - section.right_margin, WD_TAB_ALIGNMENT.RIGHT)
    styles["Header"].font.bold = False


def _set_style(
    file: Any, name: str, body_pt: float, size: float, before: float, after: float, bold: bool, colour: str | None
) -> None:
    if name not in file.styles:
        file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
    style = file.styles[name]
    for unwanted in style.element.xpath("w:rPr | w:pPr/w:contextualSpacing"):
        unwanted.getparent().remove(unwanted)
    style.font.name = "Courier New" if name == "Code" else "Times New Roman"
    style.font.size, style.font.bold = half_points(size * body_pt), bold
    if colour:
        style.font.color.rgb = RGBColor.from_string(colour)
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0


def _number_the_sections(file: Any) -> None:
    level = (
        '<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="decimal"/><w:pStyle w:val="Heading1"/>'
        '<w:lvlText w:val="%1"/><w:lvlJc w:val="left"/><w:pPr><w:ind w:left="340" w:hanging="340"/></w:pPr></w:lvl>'
    )
    numbering = file.part.numbering_part.element
    numbering.insert(0, element("w:abstractNum", level, abstractNumId=_SECTION_NUMBERING))
    numbering.append(element("w:num", f'<w:abstractNumId w:val="{_SECTION_NUMBERING}"/>', numId=_SECTION_NUMBERING))
    set_numbering(file.styles["Heading 1"].element, _SECTION_NUMBERING)


def set_numbering(owner: Any, numbering: int) -> None:
    """Set the numbering of a style or a paragraph. Zero is no number."""
    owner.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = numbering
