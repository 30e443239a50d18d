"""Writes a formula as Office Math (ECMA-376, part 1, section 22.1), which Word and LibreOffice can edit."""

from xml.sax.saxutils import escape

from analysis.report.typesetting.equations import Node

_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_SYMBOL = f"<m:r>{_FONT}<m:t>{{text}}</m:t></m:r>"
_NODES = {
    "variable": _SYMBOL,
    "number": _SYMBOL,
    "operator": _SYMBOL,
    "word": f"<m:r><m:rPr><m:nor/></m:rPr>{_FONT}<m:t>{{text}}</m:t></m:r>",
    "brackets": '<m:d><m:dPr><m:begChr m:val="{text[0]}"/><m:endChr m:val="{text[1]}"/></m:dPr><m:e>{0}</m:e></m:d>',
    "subscript": "<m:sSub><m:e>{0}</m:e><m:sub>{1}</m:sub></m:sSub>",
    "superscript": "<m:sSup><m:e>{0}</m:e><m:sup>{1}</m:sup></m:sSup>",
    "frac": "<m:f><m:num>{0}</m:num><m:den>{1}</m:den></m:f>",
    "dot": '<m:acc><m:accPr><m:chr m:val="\u0307"/></m:accPr><m:e>{0}</m:e></m:acc>',
    "sum": '<m:nary><m:naryPr><m:chr m:val="∑"/><m:subHide m:val="1"/><m:supHide m:val="1"/></m:naryPr>'
    "<m:sub/><m:sup/><m:e>{0}</m:e></m:nary>",
}


def office_math(nodes: list[Node]) -> str:
    return "".join(_NODES[node.kind].format(*map(office_math, node.parts), text=escape(node.text)) for node in nodes)
