"""The bundled examples: scenario files whose first comment line describes them."""

from pathlib import Path

from sunworth.errors import InputError, suggestion

_FOLDER = Path(__file__).parent / "examples"


def examples() -> dict[str, str]:
    """The name and description of each bundled example."""
    return {
        path.stem: path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
        for path in sorted(_FOLDER.glob("*.yaml"))
    }


def example_path(name: str) -> Path:
    if name not in examples():
        raise InputError(f"there is no example called {name}. {suggestion(name, examples())}")
    return _FOLDER / f"{name}.yaml"
