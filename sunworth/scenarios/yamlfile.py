"""Reading YAML 1.2 into plain data, with the line of every key."""

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, MappingNode, SequenceNode
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from sunworth.errors import InputError


def parse(text: str | bytes, name: str) -> Any:
    try:
        return YAML(typ="safe", pure=True).load(text)
    except MarkedYAMLError as error:
        line = f":{error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{name}{line}: not valid YAML: {error.problem}.") from None
    except (YAMLError, ValueError) as error:
        raise InputError(f"{name}: not valid YAML: {error}") from None


def read(path: Path, name: str) -> tuple[dict[str, Any], dict[str, int]]:
    """A scenario file's keys, and the line of each by its dotted name."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}.") from None
    data = parse(content, name)
    if not isinstance(data, dict):
        raise InputError(f"{name}: a scenario is a mapping of keys, such as `study: market`.")
    return data, _lines(YAML(typ="safe", pure=True).compose(content), "")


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
