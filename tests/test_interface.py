"""What a user meets in `help()`, and the names behind it."""

import ast
import inspect
import os
import pydoc
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import sunworth as sw
from sunworth import schema

PUBLIC = {name: getattr(module, name) for module in (sw, schema) for name in module.__all__}
PUBLIC["Result.save"] = sw.Result.save


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - {"SolveError", "SunworthWarning"}))
def test_help_documents_each_parameter(name):
    text = pydoc.render_doc(PUBLIC[name], renderer=pydoc.plaintext)
    for parameter in inspect.signature(PUBLIC[name]).parameters.keys() - {"self"}:
        assert f"{parameter} : " in text


def test_help_gives_unit_and_default():
    assert "wear_eur_per_kwh : EUR/kWh, default 0" in schema.Battery.__doc__
    assert "kwp : kWp, required" in schema.PV.__doc__


def test_no_class_name_has_two_meanings():
    trees = (
        ast.parse(p.read_text(encoding="utf-8")) for p in Path(sw.__file__).parent.rglob("*.py")
    )
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    """A file in place of each folder stops root too."""
    for name in ("__pycache__", "home"):
        (tmp_path / name).touch()
    script = tmp_path / "kernel.py"
    script.write_text(
        "from sunworth.compiled import compiled\n@compiled()\ndef twice(x): return 2 * x\n"
        "print(twice(21), twice.stats.cache_path)"
    )
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    done = subprocess.run(
        [sys.executable, script], env=os.environ | places, capture_output=True, text=True
    )
    assert done.stdout.split() == ["42", "None"], done.stderr
