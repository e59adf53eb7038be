"""The notice that the wheel carries for its data."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_notice_is_packaged_and_names_every_bundled_data_file():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert "NOTICE" in project["license-files"]
    notice, data = (ROOT / "NOTICE").read_text(encoding="utf-8"), ROOT / "sunworth" / "data"
    names = [
        path.relative_to(data).as_posix()
        for path in data.rglob("*.*")
        if path.suffix != ".py" and "__pycache__" not in path.parts
    ]
    assert names
    assert [name for name in names if name not in notice] == []
