"""Shows the control characters in a user's text as text, so that they cannot act on a terminal or break a report."""

import re

# Controls but the tab and the line feed; the marks that reverse text; and what XML or UTF-8 cannot hold.
UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# A backslash that is typed in a bench file's quotes, as in "pair\bath", makes one of these. It is shown as typed.
_AS_TYPED = {"\b": r"\b", "\f": r"\f", "\r": r"\r"}


def visible(text: str) -> str:
    return UNPRINTABLE.sub(lambda found: _AS_TYPED.get(found[0]) or ascii(found[0])[1:-1], text)
