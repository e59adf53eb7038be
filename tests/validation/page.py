"""Writes the validation page from the figures that the tests record."""

import inspect
from itertools import groupby

INTRODUCTION = """\
# Validation

Published and measured figures beside sunworth's. Each row is a test in `tests/validation`, and
`make validate` writes this page from them. The papers' own input series are not available, so the
tolerances allow for other data. Third-party series cannot ship with the project: the tests read
them from the folder that `SUNWORTH_TEST_DATA` names, and skip without it.
"""
HEADER = ["Figure", "Reference", "Ours", "Difference", "Accepted", "Result", "Why"]


class Page:
    def __init__(self, path):
        self.path = path
        self.rows = []
        self.complete = True

    def pytest_runtest_logreport(self, report):
        self.complete &= report.passed
        if report.when == "call":
            self.rows += [row for name, row in report.user_properties if name == "figure"]

    def pytest_sessionfinish(self, session, exitstatus):
        if exitstatus or not self.complete:
            print(f"\n{self.path} is unchanged: a test failed, or SUNWORTH_TEST_DATA is not set.")
            session.exitstatus = exitstatus or 1
            return
        lines = [INTRODUCTION]
        self.rows.sort(key=lambda row: row["order"])
        for section, rows in groupby(self.rows, lambda row: row["section"]):
            title, _, method = inspect.cleandoc(section).partition("\n\n")
            table = [HEADER, ["---"] * len(HEADER), *(row["cells"] for row in rows)]
            lines += [f"## {title.rstrip('.')}\n", f"{method}\n"]
            lines += [*(f"| {' | '.join(cells)} |" for cells in table), ""]
        self.path.write_text("\n".join(lines), encoding="utf-8")
