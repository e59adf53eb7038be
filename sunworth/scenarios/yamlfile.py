"""Reading YAML 1.2 into plain data, with the line of every key."""

import re
import warnings
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, MappingNode, SequenceNode, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError, YAMLWarning

from sunworth.data.files.text import decode
from sunworth.errors import InputError

MAX_BYTES = 1024**2
MAX_DEPTH = 40
MAX_VALUES = 200_000
"""Counted with every alias expanded."""

_MENDS = {
    "\t": "Indent with spaces, not tabs.",
    "\\": "Write a Windows path with / or in single quotes.",
    "“”„‘’": "Use straight quotation marks.",
}


def parse(text: str, name: str) -> Any:
    try:
        _check_limits(text, name)
        with warnings.catch_warnings(action="ignore", category=YAMLWarning):
            return YAML(typ="safe", pure=True).load(text)
    except InputError:
        raise
    except MarkedYAMLError as error:
        mark = error.problem_mark
        place, line = (
            (f"{name}:{mark.line + 1}", text.split("\n")[mark.line]) if mark else (name, "")
        )
        mend = "".join(f" {mend}" for signs, mend in _MENDS.items() if set(signs) & set(line))
        raise InputError(f"{place}: not valid YAML: {error.problem}.{mend}") from None
    except (YAMLError, ValueError, TypeError, AssertionError) as error:
        raise InputError(f"{name}: not valid YAML: {error}") from None


def read(path: Path, name: str) -> tuple[dict[str, Any], dict[str, int]]:
    """A scenario file's keys, and the line of each by its dotted name."""
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        mend = "Keep series in files of their own."
        raise InputError(
            f"{name} is larger than {MAX_BYTES:,} bytes, too large for a scenario. {mend}"
        )
    # Text copied from a web page is indented with no-break spaces.
    text = decode(content, name).replace("\xa0", " ")
    data = parse(text, name)
    if not isinstance(data, dict):
        raise InputError(f"{name}: a scenario is a mapping of keys, such as `study: market`.")
    with warnings.catch_warnings(action="ignore", category=YAMLWarning):
        return data, _lines(YAML(typ="safe", pure=True).compose(text), "")


def _check_limits(text: str, name: str) -> None:
    """Walk the events, before anything is built from them."""
    count = 0
    anchored: dict[str, tuple[int, int]] = {}  # Values and depth below each anchor.
    open_: list[list[Any]] = []  # Anchor, count at the start and depth below, of each collection.
    previous = None
    # The scanner looks ahead over all open brackets, so a long run of them would be slow.
    if re.search(rf"(?:[\[{{]\s*){{{MAX_DEPTH + 1}}}", text):
        raise InputError(f"{name} is nested more than {MAX_DEPTH} deep. Flatten it.")
    for event in YAML(typ="safe", pure=True).parse(text):
        place, depth = f"{name}:{event.start_mark.line + 1}", 0
        if isinstance(event, events.CollectionStartEvent):
            open_.append([event.anchor, count, 0])
            count += 1
        elif isinstance(event, events.CollectionEndEvent):
            anchor, before, depth = open_.pop()
            anchored[anchor] = count - before, (depth := depth + 1)
        elif isinstance(event, events.AliasEvent):
            if any(event.anchor == anchor for anchor, _, _ in open_):
                raise InputError(f"{place}: *{event.anchor} refers to itself. Remove it.")
            values, depth = anchored.get(event.anchor, (1, 0))
            count += values
        elif isinstance(event, events.ScalarEvent):
            count += 1
            _check_decimal_comma(previous, event, text, place)
        if open_:
            open_[-1][2] = max(open_[-1][2], depth)
        if len(open_) + depth > MAX_DEPTH:
            raise InputError(f"{place}: nested more than {MAX_DEPTH} deep. Flatten it.")
        if count > MAX_VALUES:
            what = f"more than {MAX_VALUES:,} values, with aliases expanded"
            raise InputError(f"{place}: {what}. Use fewer aliases, or a range for a sweep.")
        previous = event


def _check_decimal_comma(previous: Any, event: Any, text: str, place: str) -> None:
    """In brackets, YAML reads 0,25 as the two values 0 and 25."""
    if not isinstance(previous, events.ScalarEvent) or previous.style or event.style:
        return
    start, end = previous.start_mark.index, event.end_mark.index
    if not re.fullmatch(r"-?\d+,\d+", text[start:end]):
        return
    # [1,2,3] is a list of whole numbers; [0,25, 0,3] and {price: 0,25} are not.
    opened = max(text.rfind(bracket, 0, start) for bracket in "[{")
    items = re.split(r"[\]}]", text[opened : end + 200])[0]
    if items[0] == "{" or re.search(r",\s|;", items) or re.match(r"0\d", event.value):
        pair = text[start:end]
        mend = (
            f"Write {pair.replace(',', '.')} for one number, or {pair.replace(',', ', ')} for two."
        )
        raise InputError(f"{place}: {pair} looks like a decimal comma. {mend}")


def _lines(node: Any, prefix: str) -> dict[str, int]:
    children = []
    if isinstance(node, MappingNode):
        children = [(key.value, key, value) for key, value in node.value]
    elif isinstance(node, SequenceNode):
        children = [(index, value, value) for index, value in enumerate(node.value)]
    lines = {}
    for name, start, value in children:
        lines[f"{prefix}{name}"] = start.start_mark.line + 1
        lines |= _lines(value, f"{prefix}{name}.")
    return lines
