"""Reads the gettext catalogues in `locale`. The .po file itself is read, so a correction needs no compiling."""

from functools import cache
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING

from daq.common.errors import HeliobenchError
from daq.common.sentences import TERMS

if TYPE_CHECKING:
    from babel.messages import Catalog

SOURCE_LOCALE = "en"
LOCALES = {"en": SOURCE_LOCALE, "pt": "pt_BR"}  # by the value of --lang
_FOLDER = Path(__file__).with_name("locale")


def catalogue_path(locale: str) -> Path:
    return _FOLDER / locale / "LC_MESSAGES" / "heliobench.po"


def read_catalogue(path: Path) -> "Catalog":
    from babel.messages.pofile import read_po

    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


@cache
def translations(path: Path) -> dict[str, str]:
    """Each English template's translation. One that is empty, or marked as needing work, is left out.

    Obsolete entries count too: a run keeps the templates of the release that recorded it.
    """
    catalogue, found = read_catalogue(path), {}
    for message in (*catalogue.obsolete.values(), *catalogue):
        english, translated = message.id, message.string
        if isinstance(english, str) and isinstance(translated, str) and english and translated and not message.fuzzy:
            if _field_names(translated) != _field_names(english):
                raise HeliobenchError(
                    f"{path}: the translation of '{english}' has other names in braces than the English. Copy each "
                    "{name} as it is."
                )
            found[english] = translated
    return found


def _field_names(template: str) -> set[str] | None:
    """None if its braces do not match."""
    try:
        fields = [(name, spec) for _, name, spec, _ in Formatter().parse(template) if name is not None]
    except ValueError:
        return None
    # A term's first word is a flag or a key, and is the same in every language.
    return {f"{name}:{(spec or '').partition(' ')[0]}" if name in TERMS else name for name, spec in fields}
