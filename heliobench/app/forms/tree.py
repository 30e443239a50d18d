"""Builds a form from a section's declarations, from what its file has, and from what was typed since.

The same walk gives the fields to show and the table to validate. A field that was not touched keeps the file's value.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import PydanticUndefined

from daq.bench import Channel
from daq.bench.instrument_types import INSTRUMENT_TYPES
from daq.bench.instruments import InstrumentSection
from daq.bench.loading import BLANK
from daq.bench.rewriting import Place, Table
from daq.bench.section import KeyCheck
from daq.common.errors import InputError
from daq.common.messages import error_message
from daq.common.sentences import say
from daq.translation.language import Language
from heliobench.app.choices import choice_word
from heliobench.app.forms import kinds, special_keys


@dataclass
class Field:
    name: str  # of its main input
    place: Place
    kind: str
    title: str
    help: str = ""
    unit: str = ""
    required: bool = False
    seldom: bool = False
    texts: kinds.Texts = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)  # each value's words
    usual: str = ""  # what holds if it is left empty
    note: str = ""
    reshapes: bool = False  # whether other fields come and go with it
    error: str = ""

    @property
    def key(self) -> str:
        return str(self.place[-1])

    @property
    def filled(self) -> bool:
        return any(text for suffix, text in self.texts.items() if suffix not in (".k", ".unit"))


@dataclass
class Group:
    """A section; or the "cards" of a key that holds several sections, such as the channels; or one "card"."""

    name: str
    place: Place
    kind: Literal["section", "cards", "card"] = "section"
    title: str = ""
    help: str = ""
    seldom: bool = False
    fields: list[Field] = field(default_factory=list)
    groups: list["Group"] = field(default_factory=list)
    error: str = ""

    def walk(self) -> Iterator["Group | Field"]:
        yield self
        yield from self.fields
        for group in self.groups:
            yield from group.walk()

    @property
    def filled(self) -> bool:
        return any(each.filled for each in self.walk() if isinstance(each, Field))

    @property
    def ids(self) -> list[str]:
        return [card.name.rpartition(".")[2] for card in self.groups]

    def at(self, *place: str) -> "Group":
        return next(each for each in self.walk() if isinstance(each, Group) and each.place == place)


class Form:
    """The fields of a section. A card's id is "o" and its place in the file, or "n" and a number if it is new."""

    def __init__(
        self, section: type[BaseModel], old: Table, typed: Mapping[str, str], language: Language, name: str = "bench"
    ) -> None:
        self._typed, self._language = typed, language
        self.table: Table = {}
        self.renamed: dict[Place, str] = {}  # by a card's new place, its name in the file
        self.root = Group(name, ())
        self._fill(self.root, section, old, self.table)

    def _fill(self, group: Group, section: type[BaseModel], old: Table, table: Table) -> None:
        def current(key: str) -> str:
            return self._typed.get(f"{group.name}.{key}", kinds.text_of(old.get(key), self._language))

        if issubclass(section, InstrumentSection) and current("driver") in INSTRUMENT_TYPES:
            section = INSTRUMENT_TYPES[current("driver")].keys
        declared = {each.alias or key: each for key, each in section.model_fields.items()}
        reshaped = any(current(key) != str(old.get(key, "")) for key in declared if special_keys.reshapes(section, key))
        for key in special_keys.in_order(declared):
            kind = kinds.bare(declared[key].annotation)[0]
            item = kinds.bare(get_args(kind)[-1])[0] if get_origin(kind) in (dict, list) else None
            if key == "format":
                table[key] = old.get(key, 1)
            elif _is_section(kind) or _is_section(item):
                child = Group(f"{group.name}.{key}", (*group.place, key), **_words(key, declared[key], False))
                group.groups.append(child)
                inner = (
                    self._cards(child, item, kind, old.get(key)) if item else self._section(child, kind, old.get(key))
                )
                # A section that the file leaves empty stays.
                if inner or declared[key].is_required() or old.get(key) in ({}, []):
                    table[key] = inner
                if key == "collectors" and inner and "collector" not in old:
                    del table["collector"]  # The named ones stand in its place.
            elif special_keys.applies(section, key, current, self.table) or (key in old and not reshaped):
                self._field(group, section, key, declared[key], old, table, current)
        for key in [] if reshaped else [key for key in old if key not in declared]:
            stray = Field(f"{group.name}.{key}", (*group.place, key), "text", key)
            stray.help = error_message(
                "unknown_key_in_form", "heliobench does not know this key.", "Empty it to remove it."
            )
            self._read(stray, kinds.AS_IN_THE_FILE, kinds.AS_IN_THE_FILE.write(old[key], self._language), old, table)
            group.fields.append(stray)

    def _section(self, group: Group, section: type[BaseModel], old: Any) -> Table:
        table: Table = {}
        self._fill(group, section, old if isinstance(old, dict) else {}, table)
        return table

    def _cards(self, group: Group, section: type[BaseModel], holder: Any, old: Any) -> Any:
        group.kind, named = "cards", get_origin(holder) is dict
        entries = list(old.items() if isinstance(old, dict) else enumerate(old if isinstance(old, list) else []))
        before = {f"o{index}": entry for index, entry in enumerate(entries)}
        tables: dict[str | int, Table] = {}
        for index, card_id in enumerate(self._typed.get(f"{group.name}.@ids", " ".join(before)).split()):
            was, old_table = before.get(card_id, ("", {}))
            name = f"{group.name}.{card_id}"
            title = self._typed.get(f"{name}.@name", str(was))
            key = title.strip() if named and title != was else was if named else index
            card = Group(name, (*group.place, key), "card", title * named)
            if named:
                label = Field(f"{name}.@name", (*card.place, "@name"), "text", say("Name"), required=True)
                label.texts, label.help = {"": title}, special_keys.NAME_HELP.get(str(group.place[-1]), "")
                label.reshapes = section is not Channel
                if key in tables or not key:
                    label.error, key = error_message("name_not_unique", "Give it a name of its own."), name
                    card.place = (*group.place, key)
                elif was and key != was:
                    self.renamed[card.place] = str(was)
                card.fields.append(label)
            group.groups.append(card)
            tables[key] = self._section(card, section, old_table)
        return tables if named else list(tables.values())

    def _field(
        self,
        group: Group,
        section: type[BaseModel],
        key: str,
        declared: FieldInfo,
        old: Table,
        table: Table,
        current: Any,
    ) -> None:
        kind = kinds.kind_of(declared.annotation, monthly=group.place[-1:] == ("climate",))
        made = Field(f"{group.name}.{key}", (*group.place, key), kind.name, **_words(key, declared, True))
        made.required = declared.is_required()
        made.reshapes = special_keys.reshapes(section, key) or kind is kinds.ACCURACY
        shown = kind.write(old.get(key), self._language)
        values = special_keys.values_of(section, key, current, self.table)
        values = _declared_values(declared) if values is None else values
        if kind is kinds.ACCURACY:
            made.choices, made.unit = special_keys.accuracy_choices(current, shown[""]), special_keys.own_unit(current)
            shown[""] = shown[""] or ("class" if old.get("class") else "")
            shown[".unit"] = shown[".unit"] or ("own" if made.unit == "K" else "%")
        self._read(made, kind, shown, old, table)
        if values:
            made.kind = "choice"
            made.choices = {value: choice_word(key, value) for value in filter(None, [*values, made.texts[""]])}
        usual = special_keys.usual_value(section, key, current, declared.default)
        if usual not in (None, "", PydanticUndefined):
            text = kinds.text_of(usual, self._language)
            made.usual = made.choices.get(text, text)
        made.note = kinds.spread_word(old.get(key))
        group.fields.append(made)

    def _read(self, made: Field, kind: kinds.Kind, shown: kinds.Texts, old: Table, table: Table) -> None:
        made.texts = {suffix: self._typed.get(made.name + suffix, shown[suffix]) for suffix in kind.suffixes}
        value = old.get(made.key)
        if made.texts != shown:
            try:
                value = kind.read(made.texts, value, self._language)
            except InputError as error:
                made.error, value = error.message, None
            if made.key == "resource" and (address := re.fullmatch(r"([\w.-]+):(\d+)", value or "")):
                value = f"TCPIP::{address[1]}::{address[2]}::SOCKET"
        if value == BLANK:
            made.required = True
            table[made.key] = value
        elif value is not None:
            table[made.key] = value


def _is_section(kind: Any) -> bool:
    """Whether a type is a section. A `Number`, a correction and an uncertainty entry are each one field."""
    is_model = isinstance(kind, type) and not get_args(kind) and issubclass(kind, BaseModel)
    return is_model and all(kinds.kind_of(each) is kinds.AS_IN_THE_FILE for each in (kind, list[kind]))


def _words(key: str, declared: FieldInfo, with_unit: bool) -> dict[str, Any]:
    extra = declared.json_schema_extra if isinstance(declared.json_schema_extra, dict) else {}
    words = {"title": declared.title or key, "help": declared.description or "", "seldom": bool(extra.get("seldom"))}
    return words | ({"unit": extra.get("unit", "")} if with_unit else {})


def _declared_values(declared: FieldInfo) -> list[str]:
    kind, notes = kinds.bare(declared.annotation)
    for note in (*declared.metadata, *notes):
        if isinstance(check := getattr(note, "func", None), KeyCheck):
            return list(check.table)
    return ["true", "false"] if kind is bool else list(map(str, get_args(kind))) if get_origin(kind) is Literal else []
