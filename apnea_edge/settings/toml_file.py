"""Reads a TOML settings file as any editor saves it, and says what is wrong by name."""

import codecs
import re
import tomllib
import unicodedata
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from ..errors import InputError
from .schema import Settings

EXAMPLE = Path(__file__).parents[1] / "settings.toml"
MAX_BYTES = 65536
CURLY_QUOTES = "\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark begins it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

Table = dict[str, Any]
Shape = TypeVar("Shape", bound=msgspec.Struct)


def load(path: Path) -> Settings:
    return check(read(path), Settings, f"{path}: ")


def read(path: Path) -> Table:
    """The file's tables, not yet checked. No message quotes a line, which may hold a password."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        return _parse(_decode(data))
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def check(table: Table, shape: type[Shape], source: str = "") -> Shape:
    """The table as `shape`, or an error that begins with `source` and names the setting."""
    info = inspect.type_info(shape)
    assert isinstance(info, inspect.StructType)
    try:
        _check_table(table, shape, "", _names(info))
        return msgspec.convert(table, shape)
    except (InputError, msgspec.ValidationError) as error:
        raise InputError(source + str(error).replace("`$.", "").replace("`", "")) from None


def override(settings: Settings, values: Table) -> Settings:
    """With these values, named like `camera.source`, in place. None changes nothing."""
    table = msgspec.to_builtins(settings)
    for name, value in values.items():
        section, _, key = name.rpartition(".")
        if value is not None:
            (table[section] if section else table)[key] = value
    return check(table, Settings)


def _decode(data: bytes) -> str:
    if len(data) > MAX_BYTES:
        raise InputError(f"a settings file may hold at most {MAX_BYTES // 1024} KiB")
    if data.startswith(b"{\\rtf"):
        raise InputError("this is rich text; in TextEdit, choose Format > Make Plain Text")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str) -> Table:
    lines = text.split("\n")
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"\(at line (\d+)", str(error))
        number = int(found[1]) if found else len(lines)
        reason = str(error).partition(" (at ")[0].lower()
        reason = "this is set twice" if re.search("overwrite|twice", reason) else reason
        hint = _hint(lines[number - 1]) or reason
        raise InputError(f"line {number}: {hint}") from None
    except (RecursionError, ValueError):
        raise InputError("a value is too long, or nested too deeply") from None
    if "\ufffd" in repr(table):  # an old code page does no harm in a comment
        raise InputError("a value has a letter that is not in UTF-8; save the file as UTF-8")
    return table


def _hint(line: str) -> str | None:
    """The usual reasons why a line typed by hand is not TOML."""
    code = re.sub(r"""\"(\\.|[^"\\])*"|'[^']*'|#.*""", "", line)
    for letter in code:
        if letter in CURLY_QUOTES:
            return f'{letter} is a curly quote; type a straight one, ", in its place'
        if letter == "\ufffd":
            return "a character is not in UTF-8; use straight quotes, and save the file as UTF-8"
        if not letter.isascii() and not letter.isalpha():
            return f"retype the {unicodedata.name(letter, 'hidden character').lower()} in it"
    name, equals, value = (part.strip() for part in code.partition("="))
    if not equals:
        return "write a setting as name = value" if name and name[0] != "[" else None
    if value.lower() in ("true", "false", "yes", "no", "on", "off"):
        return None if value in ("true", "false") else "write true or false, in small letters"
    if re.fullmatch(r"\d+,\d+", value):
        return "write a number with a point, not a comma"
    if not value and "\\" in line:
        return "put text that has a backslash between single quotes, '"
    if re.match(r"[A-Za-z/]", value):
        return 'put text between straight quotes, "'
    return None


def _names(shape: inspect.StructType, prefix: str = "") -> list[str]:
    names = []
    for field in shape.fields:
        names.append(prefix + field.encode_name)
        if isinstance(field.type, inspect.StructType):
            names += _names(field.type, names[-1] + ".")
    return names


def _check_table(table: Table, shape: type[msgspec.Struct], prefix: str, known: list[str]) -> None:
    fields = {field.encode_name: field.type for field in msgspec.structs.fields(shape)}
    for key, value in table.items():
        if key not in fields:
            raise InputError(f"unknown setting {prefix + key!r}; {_suggest(key, prefix, known)}")
        kind = inspect.type_info(fields[key])
        if isinstance(kind, inspect.StructType) and isinstance(value, dict):
            _check_table(value, kind.cls, f"{prefix}{key}.", known)
            continue
        try:
            msgspec.convert(value, fields[key])
        except msgspec.ValidationError:
            wanted = _describe(kind) + _contrast(value, kind)
            raise InputError(f"{prefix}{key} must be {wanted}") from None


def _suggest(key: str, prefix: str, known: list[str]) -> str:
    homes = dict(name.rpartition(".")[::-2] for name in known)
    here = [name[len(prefix) :] for name in known if name.rpartition(".")[0] == prefix[:-1]]
    word = key.lower().replace("-", "_")
    if (word in here or word not in homes) and (close := get_close_matches(word, here, 1)):
        return f"did you mean {close[0]}?"
    if close := get_close_matches(word, homes, 1, 0.8):
        home = homes[close[0]]
        return f"{close[0]} belongs " + (f"under [{home}]" if home else "above the first [table]")
    return f"choose from {', '.join(here)}"


def _contrast(value: object, kind: inspect.Type) -> str:
    """A value is shown only where text is not wanted, so it is never a password."""
    if isinstance(kind, inspect.StrType | inspect.Metadata):
        return ""
    if isinstance(value, str) and re.fullmatch(r"-?[\d.]+|true|false", value):
        return ", without quotes"
    return f", not {value}" if type(value) in (int, float) else ""


def _describe(kind: inspect.Type) -> str:
    match kind:
        case inspect.Metadata(extra_json_schema={"description": words}):
            return str(words)
        case inspect.Metadata():
            return _describe(kind.type)
        case inspect.UnionType():
            choices = [each for each in kind.types if not isinstance(each, inspect.NoneType)]
            return " or ".join(map(_describe, choices))
        case inspect.LiteralType():
            return " or ".join(msgspec.json.encode(value).decode() for value in kind.values)
        case inspect.IntType() | inspect.FloatType():
            whole = "whole " if isinstance(kind, inspect.IntType) else ""
            low = "" if kind.ge is None else f" from {kind.ge:g}"
            return f"a {whole}number{low}" + ("" if kind.le is None else f" to {kind.le:g}")
        case inspect.BoolType():
            return "true or false"
        case inspect.StrType():
            form = f" that matches {kind.pattern}" if kind.pattern else ""
            length = f" of at most {kind.max_length} characters" if kind.max_length else ""
            return f"text in quotes{length}{form}"
        case inspect.StructType():
            return "a [table] of settings"
    return "a list in [brackets]"
