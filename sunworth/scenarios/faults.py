"""Turning pydantic's errors into faults that name the key and the mend."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from sunworth.errors import Fault, InputError, suggestion

_KeyPath = tuple[str | int, ...]
_KINDS = {
    "model_type": "a mapping of keys",
    "model_attributes_type": "a mapping of keys",
    "dict_type": "a mapping of keys",
    "tuple_type": "a list",
    "list_type": "a list",
    "float_type": "a number",
    "float_parsing": "a number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "string_type": "text",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


def explain(error: ValidationError, model: type[BaseModel], data: dict[str, Any]) -> list[Fault]:
    """One fault per wrong key. Of the forms a key may take, the one that fits best speaks."""
    found: dict[_KeyPath, list[ErrorDetails]] = {}
    for detail in error.errors():
        found.setdefault(_key_path(detail, data), []).append(detail)
    faults = []
    for path, details in found.items():
        key = ".".join(map(str, path))
        specific = [message for d in details for message in _specific(d, key, model, path)]
        if specific:
            faults += specific
        elif not any(len(other) > len(path) and other[: len(path)] == path for other in found):
            faults.append(Fault(_expected(details), key))
    return faults


def _key_path(detail: ErrorDetails, data: Any) -> _KeyPath:
    """The error's location without the labels that pydantic adds for union members."""
    path = []
    for part in detail["loc"]:
        in_list = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        if in_list or (isinstance(data, dict) and part in data):
            path.append(part)
            data = data[part]
    if detail["type"] == "missing":
        path.append(detail["loc"][-1])
    return tuple(path)


def _specific(detail: ErrorDetails, key: str, model: type, path: _KeyPath) -> list[Fault]:
    kind = detail["type"]
    if kind == "missing":
        return [Fault("is missing. Add it.", key)]
    if kind in ("extra_forbidden", "invalid_key"):
        known = list(_keys_at(model, path[:-1]))
        return [Fault(f"unknown key. {suggestion(str(path[-1]), known)}", key)]
    if kind == "literal_error" and detail["loc"][-1] == "[key]":
        known = re.findall(r"'(.+?)'", detail["ctx"]["expected"])
        return [Fault(f"unknown key. {suggestion(str(path[-1]), known)}", key)]
    if kind == "value_error":
        cause = detail["ctx"]["error"]
        inner = cause.faults if isinstance(cause, InputError) else [Fault(str(cause))]
        return [Fault(_sentence(f.message), f"{key}.{f.key}".strip(".")) for f in inner]
    return []


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


def _expected(details: list[ErrorDetails]) -> str:
    value = details[0]["input"]
    # A bound that was missed says more than the other forms that the key could take.
    bounds = [d for d in details if d["type"] not in (*_KINDS, "literal_error")]
    if bounds and not bounds[0]["msg"].startswith("Input should be "):
        return _sentence(bounds[0]["msg"][0].lower() + bounds[0]["msg"][1:])
    forms = dict.fromkeys(
        _KINDS.get(d["type"]) or d["msg"].removeprefix("Input should be ")
        for d in bounds or details
    )
    given = "empty" if value is None else repr(value)[:60]
    comma = isinstance(value, str) and value.replace(",", "", 1).lstrip("-").isdigit()
    mend = " Write numbers without quotes, with a decimal point." if comma else ""
    return f"must be {' or '.join(forms)}, not {given}.{mend}"


def _keys_at(annotation: Any, path: Sequence[str | int]) -> Iterator[str]:
    """The keys allowed in the mapping at `path` below a type."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        if not path:
            yield from fields
        elif path[0] in fields:
            yield from _keys_at(fields[str(path[0])].annotation, path[1:])
        return
    is_container = get_origin(annotation) in (tuple, list, dict)
    if path or not is_container:
        for member in get_args(annotation):
            yield from _keys_at(member, path[1:] if is_container else path)
