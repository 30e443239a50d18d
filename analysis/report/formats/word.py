"""Writes a document for Word. Headings are styles, numbers and references are fields, and equations can be edited."""

import io
from collections.abc import Sequence
from itertools import count
from typing import Any
from xml.sax.saxutils import escape

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT as Vertical
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor
from docx.text.run import Run as WordRun

from analysis.report.document import Block, Document
from analysis.report.formats.columns import widths
from analysis.report.formats.word_styles import SOFT, element, empty_file, half_points, set_numbering, text_width_mm
from analysis.report.lab_pictures import LOGO_IN
from analysis.report.plotting import Picture
from analysis.report.typesetting.equations import Node
from analysis.report.typesetting.runs import Run, plain_text, unbroken
from daq.common.sentences import say

_VERDICT_COLOURS = {  # of the word, and of the ground
    "agrees": ("00694E", "EEF6F3"),
    "disagrees": ("A8330B", "FBF1ED"),
    "inconclusive": ("866100", "FAF6EA"),
}
_UNBROKEN_ROWS = 24
_MATH_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_MATH_SYMBOL = f"<m:r>{_MATH_FONT}<m:t>{{text}}</m:t></m:r>"
_MATH_NODES = {
    "variable": _MATH_SYMBOL,
    "number": _MATH_SYMBOL,
    "operator": _MATH_SYMBOL,
    "word": f"<m:r><m:rPr><m:nor/></m:rPr>{_MATH_FONT}<m:t>{{text}}</m:t></m:r>",
    "brackets": '<m:d><m:dPr><m:begChr m:val="{text[0]}"/><m:endChr m:val="{text[1]}"/></m:dPr><m:e>{0}</m:e></m:d>',
    "subscript": "<m:sSub><m:e>{0}</m:e><m:sub>{1}</m:sub></m:sSub>",
    "superscript": "<m:sSup><m:e>{0}</m:e><m:sup>{1}</m:sup></m:sSup>",
    "prime": "<m:sSup><m:e>{0}</m:e><m:sup>" + _MATH_SYMBOL.format(text="′") + "</m:sup></m:sSup>",
    "frac": "<m:f><m:num>{0}</m:num><m:den>{1}</m:den></m:f>",
    "dot": '<m:acc><m:accPr><m:chr m:val="\u0307"/></m:accPr><m:e>{0}</m:e></m:acc>',
    "sum": '<m:nary><m:naryPr><m:chr m:val="∑"/><m:subHide m:val="1"/><m:supHide m:val="1"/></m:naryPr>'
    "<m:sub/><m:sup/><m:e>{0}</m:e></m:nary>",
}


def to_docx(document: Document, figures: dict[str, Picture]) -> bytes:
    writer, content = _Writer(document, figures), io.BytesIO()
    writer.write(document.blocks)
    writer.file.save(content)
    return content.getvalue()


class _Writer:
    """Writes a document for Word. It has a method for each kind of block."""

    def __init__(self, document: Document, figures: dict[str, Picture]) -> None:
        self.file, self._document = empty_file(document), document
        self._images = {name: picture.png for name, picture in figures.items()}
        self._images |= {name: picture.content for name, picture in document.lab_pictures.by_file_name.items()}
        self._bookmarks, self._starts_a_page, self._in_appendices = count(1), False, False
        self._lead: Any = None  # the block before, if it was a paragraph: it stays on the page of its table
        self._scale = document.first_page_space.type_pt / document.body_space.type_pt
        # Looking a style up by its name is slow.
        self._styles = {style.name: (style.style_id, style.font.size) for style in self.file.styles if style.type == 1}
        self._width_mm, self._soft = text_width_mm(document), "" if document.abnt else SOFT
        header, footer = self.file.sections[0].header.paragraphs[0], self.file.sections[0].footer.paragraphs[0]
        if document.abnt:
            header.text = f"{document.banner}\t"
            _field(header, "PAGE", "1")
            return
        header.text, header.alignment = document.banner, Align.CENTER
        subtitle = " ".join(document.subtitle.split())
        footer.add_run(f"{subtitle[:110]}{'…' * (len(subtitle) > 110)}\t{document.language(say('Page'))} ")
        _field(footer, "PAGE", "1")
        footer.add_run(" / ")
        _field(footer, "NUMPAGES", "1")

    def write(self, blocks: list[Block]) -> None:
        for block in blocks:
            body = self.file.element.body
            before = len(body) - 1  # Its last element describes the section.
            self._lead = getattr(self, f"_{block['kind'].replace('-', '_')}")(block)
            for added in body[before:-1] if block["keep_with_next"] else ():
                for paragraph in added.iter(qn("w:p")):
                    paragraph.get_or_add_pPr().keepNext_val = True

    def _title(self, block: Block) -> None:
        logo = self._document.lab_pictures.logo
        if logo or block["lab"] or block["address"] or block["number"]:
            size_in = logo.size_within(*LOGO_IN) if logo else (0.0, 0.0)
            share = 25.4 * (size_in[0] + 0.2) / self._width_mm if logo else 0
            (cells,) = self._grid(([share] if logo else []) + [0.76 - share, 0.24], 1)
            for cell in cells:
                cell.vertical_alignment = Vertical.CENTER
            if logo:
                self._picture(cells[0].paragraphs[0], logo.file_name, size_in[0], size_in[1], "")
            self._fill(cells[-2].paragraphs[0], block["lab"], "Fact", bold=True)
            if block["address"]:
                self._fill(cells[-2].add_paragraph(), block["address"], "Note")
            self._fill(cells[-1].paragraphs[0], block["number"], "Fact").alignment = Align.RIGHT
        self._new([Run(self._document.title)], "Title")

    def _page_break(self, _: Block) -> None:
        self._starts_a_page, self._scale = True, 1.0

    def _heading(self, block: Block) -> None:
        paragraph = self._new(block["text"], f"Heading {block['level']}")
        if block["level"] == 1 and not block["number"]:
            if self._document.abnt:
                paragraph.alignment, paragraph.paragraph_format.page_break_before = Align.CENTER, True
            set_numbering(paragraph._p, 0)
            paragraph.paragraph_format.left_indent = paragraph.paragraph_format.first_line_indent = 0

    def _appendix(self, block: Block) -> None:
        self._starts_a_page, self._in_appendices = not self._in_appendices, True
        label = block["label"] + (" – " if self._document.abnt else "  ")
        self._heading({"text": [Run(label), *block["text"]], "level": 1, "number": ""})
        self.write(block["blocks"])

    def _paragraph(self, block: Block) -> Any:
        styles = {"plain": "Body Text" if self._document.abnt else "Normal", "soft": "Note", "headline": "Headline"}
        paragraph = self._new(block["text"], styles[block["style"]])
        # Word would stretch a line that ends with a break.
        if block["style"] == "plain" and "\n" not in plain_text(block["text"]):
            paragraph.alignment = Align.JUSTIFY
        return paragraph

    def _verdict(self, block: Block) -> None:
        colour, ground = _VERDICT_COLOURS.get(block["result"], (SOFT, "F4F5F7"))
        paragraph = self._new(block["title"], "Normal", bold=True, colour=colour)
        self._fill(paragraph, [Run("\t"), *block["text"]], "Normal")
        sides = f'<w:left w:val="single" w:sz="18" w:space="6" w:color="{colour}"/>'
        paragraph._p.pPr.extend([element("w:pBdr", sides), element("w:shd", val="clear", fill=ground)])
        paragraph.paragraph_format.left_indent, paragraph.paragraph_format.first_line_indent = Mm(28), Mm(-25)

    def _bullets(self, block: Block) -> None:
        for entry in block["entries"]:
            self._new(entry, "List Bullet", scale=0.9 if block["small"] else 1.0)

    def _sources(self, block: Block) -> None:
        for number, entry in enumerate(block["entries"], start=1):
            self._new(entry if self._document.abnt else [Run(f"[{number}]\t"), *entry], "Bibliography")

    def _code(self, block: Block) -> None:
        self._new([Run(block["text"])], "Code")._p.pPr.append(element("w:shd", val="clear", fill="F4F5F7"))

    def _table(self, block: Block) -> None:
        if self._lead is not None:
            self._lead.paragraph_format.keep_with_next = True
        self._caption(self._new([], "Caption"), block).paragraph_format.keep_with_next = True
        rows = [block["titles"], *block["rows"]]
        borders = "".join(
            f'<w:{side} w:val="single" w:sz="{eighths}" w:color="{colour}"/>'
            for side, eighths, colour in (("top", 8, "000000"), ("bottom", 8, "000000"), ("insideH", 2, "C9CED4"))
            if not (self._document.abnt and side == "insideH")
        )
        grid = self._grid(widths(block)[0], len(rows), borders)
        grid[0][0]._tc.getparent().get_or_add_trPr().append(element("w:tblHeader"))
        for y, (cells, texts) in enumerate(zip(grid, rows, strict=True)):
            for x, (cell, text) in enumerate(zip(cells, texts, strict=True)):
                paragraph = self._fill(cell.paragraphs[0], text, "Table Text", bold=y == 0 or y - 1 in block["bold"])
                paragraph.alignment = Align.LEFT if x < block["text_columns"] else Align.RIGHT
                if y < (len(rows) - 1 if len(rows) <= _UNBROKEN_ROWS + 1 else 2):
                    paragraph.paragraph_format.keep_with_next = True
                if y == 0:
                    rule = '<w:bottom w:val="single" w:sz="4" w:color="000000"/>'
                    cell._tc.get_or_add_tcPr().append(element("w:tcBorders", rule))
                    cell.vertical_alignment = Vertical.BOTTOM
        for text in filter(None, (block["source"], block["note"])):
            self._new(text, "Note")
        if not (block["source"] or block["note"]):
            self._gap()

    def _facts(self, block: Block) -> None:
        columns, height = block["columns"], -(-len(block["rows"]) // block["columns"])
        style = "Table Text" if block["small"] else "Fact"
        longest = max(len(plain_text(name)) for name, _ in block["rows"])
        name = min(max(0.035 + 0.0088 * longest, 0.09), 0.5 / columns)
        grid = self._grid([name, 1 / columns - name] * columns, height)
        for index, (title, value) in enumerate(block["rows"]):
            cells = grid[index % height][2 * (index // height) :]
            self._fill(cells[0].paragraphs[0], title, style, colour=self._soft)
            self._fill(cells[1].paragraphs[0], value, style)
        self._gap()

    def _figures(self, block: Block) -> None:
        entries = block["entries"]
        if len(entries) == 1:
            self._figure(entries[0], self._new([], "Fact"), self.file, keep_together=True)
            return
        for entry, cell in zip(entries, self._grid([1 / len(entries)] * len(entries), 1)[0], strict=True):
            self._figure(entry, cell.paragraphs[0], cell, keep_together=False)
        self._gap()

    def _figure(self, entry: Block, first: Any, place: Any, keep_together: bool) -> None:
        """Write a figure into `place`, which is the file or a cell, from its paragraph `first`."""
        paragraphs = [first, place.add_paragraph()]
        picture, caption = paragraphs[::-1] if self._document.abnt else paragraphs
        self._fill(picture, [], "Fact").paragraph_format.space_before = Pt(4)
        size_in = entry["width_in"], entry["height_in"]
        self._picture(picture, entry["photo"] or entry["name"], *size_in, plain_text(entry["caption"]))
        picture.alignment = self._caption(caption, entry).alignment = Align.CENTER
        paragraphs += [
            self._fill(place.add_paragraph(), text, "Note") for text in (entry["source"], entry["note"]) if text
        ]
        for paragraph in paragraphs[:-1]:
            paragraph.paragraph_format.keep_with_next = keep_together

    def _equation(self, block: Block) -> None:
        ((formula, number),) = self._grid([0.93, 0.07], 1)
        formula.paragraphs[0]._p.append(element("m:oMathPara", f"<m:oMath>{_office_math(block['nodes'])}</m:oMath>"))
        formula.paragraphs[0].alignment = Align.CENTER
        number.vertical_alignment, number.paragraphs[0].alignment = Vertical.CENTER, Align.RIGHT
        self._number(number.paragraphs[0], block, "(", ")")

    def _signatures(self, block: Block) -> None:
        entries = block["entries"]
        (cells,) = self._grid([0.94 / len(entries), 0.03] * (len(entries) - 1) + [0.94 / len(entries)], 1)
        for cell, (role, name) in zip(cells[::2], entries, strict=True):
            line = self._fill(cell.paragraphs[0], [Run("\n\n")], "Fact")
            line._p.pPr.append(element("w:pBdr", '<w:bottom w:val="single" w:sz="4" w:color="000000"/>'))
            self._fill(cell.add_paragraph(), role, "Fact", colour=SOFT)
            self._fill(cell.add_paragraph(), name, "Fact")
        self._gap()

    def _new(self, runs: list[Run], style: str, **look: Any) -> Any:
        paragraph = self._fill(self.file.add_paragraph(), runs, style, **look)
        if self._starts_a_page:
            paragraph.paragraph_format.page_break_before, self._starts_a_page = True, False
        return paragraph

    def _fill(
        self, paragraph: Any, runs: list[Run], style: str, bold: bool = False, colour: str = "", scale: float = 1.0
    ) -> Any:
        paragraph._p.style, size = self._styles[style]
        for run in unbroken(runs):
            before = len(paragraph._p)
            # A section's number is Word's own, and is no part of a text that a field could copy.
            if run.style == "reference" and not run.target.startswith("section"):
                word, space, number = run.text.partition("\N{NO-BREAK SPACE}")
                if is_equation := run.target.startswith("equation"):
                    paragraph.add_run(word + space)
                shown = number if is_equation else run.text
                _field(paragraph, rf"REF {_bookmark(run.target)} \h \* MERGEFORMAT", shown)
            else:
                paragraph.add_run(run.text)
            for each in (WordRun(added, paragraph) for added in paragraph._p[before:]):
                if run.style in ("italic", "bold", "subscript", "superscript"):
                    setattr(each.font, run.style, True)
                if bold:
                    each.bold = True
                if colour:
                    each.font.color.rgb = RGBColor.from_string(colour)
                if scale * self._scale != 1:
                    each.font.size = half_points(size.pt * scale * self._scale)
        return paragraph

    def _caption(self, paragraph: Any, item: Block) -> Any:
        self._fill(paragraph, [], "Caption")
        self._number(paragraph, item, f"{item['word']} ", "")
        return self._fill(paragraph, [Run(" – " if self._document.abnt else ". "), *item["caption"]], "Caption")

    def _number(self, paragraph: Any, item: Block, before: str, after: str) -> None:
        """Word counts it afresh when the block is pasted elsewhere, and a reference follows its bookmark."""
        bookmark = next(self._bookmarks)
        paragraph._p.append(element("w:bookmarkStart", id=bookmark, name=_bookmark(item["anchor"])))
        paragraph.add_run(before)
        _field(paragraph, rf"SEQ {item['word']} \* ARABIC", str(item["number"]))
        paragraph.add_run(after)
        paragraph._p.append(element("w:bookmarkEnd", id=bookmark))
        if self._scale != 1:
            for run in paragraph.runs:
                run.font.size = half_points(self._styles[paragraph.style.name][1].pt * self._scale)

    def _picture(self, paragraph: Any, name: str, width_in: float, height_in: float, description: str) -> None:
        shape = paragraph.add_run().add_picture(io.BytesIO(self._images[name]), Inches(width_in), Inches(height_in))
        shape._inline.docPr.set("descr", description)
        shape._inline.attrib.update({"distL": "0", "distR": "0"})  # LibreOffice's default is a wide margin

    def _grid(self, shares: Sequence[float], rows: int, borders: str = "") -> list[list[Any]]:
        table = self.file.add_table(rows, len(shares))
        table.autofit = False
        margins = '<w:left w:w="45" w:type="dxa"/><w:right w:w="45" w:type="dxa"/>'
        (layout,) = table._tbl.tblPr.xpath("w:tblLayout")
        layout.addprevious(element("w:tblBorders", borders))
        layout.addnext(element("w:tblCellMar", margins))
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Mm(share * self._width_mm)
        grid = []
        for row in table.rows:
            row._tr.get_or_add_trPr().append(element("w:cantSplit"))
            grid.append(list(row.cells))
            for cell, share in zip(grid[-1], shares, strict=True):
                cell.width, cell.paragraphs[0]._p.style = Mm(share * self._width_mm), self._styles["Fact"][0]
        return grid

    def _gap(self) -> None:
        """Word joins two tables that have no paragraph between them."""
        spacing = self.file.add_paragraph().paragraph_format
        spacing.line_spacing, spacing.space_after = Pt(5), Pt(0)


def _bookmark(anchor: str) -> str:
    """Word takes 40 characters, and no hyphen."""
    return anchor.replace("-", "_")[:40]


def _field(paragraph: Any, instruction: str, result: str) -> None:
    paragraph.add_run()._r.append(element("w:fldChar", fldCharType="begin"))
    paragraph.add_run()._r.append(element("w:instrText", instruction))
    paragraph.add_run()._r.append(element("w:fldChar", fldCharType="separate"))
    paragraph.add_run(result)
    paragraph.add_run()._r.append(element("w:fldChar", fldCharType="end"))


def _office_math(nodes: list[Node]) -> str:
    """A formula as Office Math (ECMA-376, part 1, section 22.1), which Word and LibreOffice can edit."""
    return "".join(
        _MATH_NODES[node.kind].format(*map(_office_math, node.parts), text=escape(node.text)) for node in nodes
    )
