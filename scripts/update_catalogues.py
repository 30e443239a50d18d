"""Brings the gettext catalogues up to date with the sentences in the source. Run: python start.py translate"""

import ast
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import write_po

from daq.translation.catalogue import LOCALES, SOURCE_LOCALE, catalogue_path, read_catalogue
from heliobench.live.page_text import sentences_of_page

ROOT = Path(__file__).resolve().parents[1]
# The functions that build a message. Each takes its code, its cause and its cures.
_MESSAGE_BUILDERS = ("of", "warn", "error_message")


def calls_in(root: Path) -> Iterator[tuple[str, ast.Call, str]]:
    """Each call that builds a sentence or a message: the function's name, the call, and its file."""
    for package in ("analysis", "daq", "heliobench"):
        for path in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            calls = [n for n in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(n, ast.Call)]
            for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
                owner, _, name = ast.unparse(call.func).rpartition(".")
                # Other classes have a method `of` too, but only an error's begins with a code and a cause.
                is_message = name in _MESSAGE_BUILDERS and len(call.args) > 1 and isinstance(call.args[0], ast.Constant)
                if name == "say" or (is_message and (name == "of") == bool(owner)):
                    yield name, call, path.relative_to(root).as_posix()


def sentences_in(root: Path) -> Iterator[tuple[str, str]]:
    """Each template in the source, and its file. Unlike Babel's extractor, this refuses a computed one."""
    for name, call, file in calls_in(root):
        for template in call.args[:1] if name == "say" else call.args[1:]:
            if isinstance(template, ast.Constant):
                yield str(template.value), file
            elif name == "say" or isinstance(template, ast.JoinedStr):
                raise ValueError(f"{file}, line {call.lineno}: give `{name}` its template as a plain string.")
    for path in sorted((root / "heliobench").rglob("*"), key=Path.as_posix):
        if path.suffix in (".html", ".js"):
            yield from ((sentence, path.relative_to(root).as_posix()) for sentence in sentences_of_page(path))


def update(path: Path, root: Path) -> int:
    """Returns how many sentences still need a translation."""
    catalogue, template = read_catalogue(path), Catalog()
    for sentence, file in sentences_in(root):
        template.add(sentence, locations=[(file, 0)])
        if sentence in catalogue.obsolete:
            catalogue[sentence] = catalogue.obsolete.pop(sentence)
    for message in list(catalogue):
        # What `daq` says may be stored in runs, so it becomes an obsolete entry. The rest goes with its code.
        if message.id not in template and not any(file.startswith("daq/") for file, _ in message.locations):
            catalogue.delete(message.id)
    catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
    for message in (*catalogue, *catalogue.obsolete.values()):
        # Babel takes "95 % bands" for a printf format, and Poedit would then refuse its translation.
        message.flags &= {"fuzzy"}
    with path.open("wb") as output:
        write_po(output, catalogue, width=120, include_lineno=False)
    return sum(message.fuzzy or not message.string for message in catalogue if message.id)


if __name__ == "__main__":
    for locale in sorted({*LOCALES.values()} - {SOURCE_LOCALE}):
        print(f"{catalogue_path(locale)}: {update(catalogue_path(locale), ROOT)} sentences to translate")
