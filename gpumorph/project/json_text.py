"""JSON text for people: a feature a row when written, and mistakes placed when read."""

import json
from typing import Any

from gpumorph.errors import InputError

_INDENT = "  "
_WIDTH = 100


def format_json(document: Any) -> str:
    """Indented JSON in which a list of plain values stays on one row."""
    return _format(document, "") + "\n"


def parse_json(text: str) -> Any:
    """The parsed text. NaN passes, so that validation can say which feature has it."""
    if not text.strip():
        raise InputError("The file is empty. A project needs 'version' and 'images'.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON: "
            f"{error.msg.removesuffix(' at')}. {_cure(error)}"
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            "The JSON is too deep or has too long a number to be a project."
        ) from error


def _cure(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after:
        return "The file ends too soon: restore the rest of it."
    if "escape" in error.msg:
        return "Write paths with forward slashes."
    if after.lower().startswith(("nan", "inf", "-inf")):
        return "NaN and infinity are not allowed: give a number, or null for a whole feature."
    if after.startswith(("/", "#")):
        return "JSON has no comments: remove it."
    if "trailing comma" in error.msg or (before.endswith(",") and after[0] in "]}"):
        return "Remove the comma before the closing bracket."
    return "Check the commas, brackets and straight double quotes there."


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"The key '{key}' appears twice in one object. Keep only one.")
        found[key] = value
    return found


def _format(value: Any, margin: str) -> str:
    inner = margin + _INDENT
    if isinstance(value, dict) and value:
        if _is_flat(value.values()) and len(row := _row(value)) + len(margin) <= _WIDTH:
            return row
        rows = [f"{inner}{_row(key)}: {_format(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{margin}}}"
    if isinstance(value, list | tuple) and not _is_flat(value):
        return "[\n" + ",\n".join(inner + _format(item, inner) for item in value) + f"\n{margin}]"
    return _row(value)


def _is_flat(items: Any) -> bool:
    return not any(isinstance(item, dict | list | tuple) for item in items)


def _row(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
