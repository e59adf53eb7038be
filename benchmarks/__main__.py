"""Runs the named topics, or all, and writes each one's page under docs/benchmarks."""

import importlib
import os
import pkgutil
import platform
import sys
from importlib.metadata import version
from pathlib import Path

HERE = Path(__file__).parent


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pypsa", "highspy", "numba"))
    processor = next(names, platform.machine())
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}, {libraries}"


def write_page(topic: str) -> bool:
    """The module's docstring is the page's title and method. Returns whether all was met."""
    module = importlib.import_module(f"benchmarks.{topic}")
    title, _, method = str(module.__doc__).strip().partition("\n\n")
    lines = [f"# {title.rstrip('.')}", "", method, ""]
    lines += ["| What | Measured | Target | Result |", "| --- | --- | --- | --- |"]
    verdicts = []
    for row in module.run():
        verdicts.append("" if row.met is None else "met" if row.met else "**missed**")
        lines.append(f"| {row.what} | {row.measured} | {row.target} | {verdicts[-1]} |")
        print(lines[-1], flush=True)
    lines += ["", f"`make benchmark TOPIC={topic}` wrote this page on {hardware()}.", ""]
    page = HERE.parent / "docs" / "benchmarks" / f"{topic}.md"
    page.parent.mkdir(exist_ok=True)
    page.write_text("\n".join(lines), encoding="utf-8")
    return "**missed**" not in verdicts


if __name__ == "__main__":
    known = sorted({m.name for m in pkgutil.iter_modules([str(HERE)])} - {"__main__", "harness"})
    topics = sys.argv[1:] or known
    if set(topics) - set(known):
        sys.exit(f"Choose topics from: {', '.join(known)}.")
    results = [write_page(topic) for topic in topics]
    sys.exit(0 if all(results) else 1)
