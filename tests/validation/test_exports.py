"""Reading real exports

44 files as grid operators, inverter portals, market platforms and weather services write them.
The right total of one column in each is model-labelled. Each file is read with its column
alone, then with its quantity, and then with its unit too. The reader was written with these
files in view, so they show coverage, not how it fares on a portal that it has not seen.
"""

import json

import pandas as pd
import pytest

pytestmark = pytest.mark.validation

# Irregular samples, whose total depends on how they are integrated.
TOLERANCES = {"senec_week.csv": 0.01}


def test_totals(real_data, cli, figure):
    expected = pd.read_csv(real_data / "exports/expected.csv", index_col="file")
    found, needed = {}, {}
    for name, row in expected.iterrows():
        column = () if row.column.startswith("(no header") else ("--column", row.column)
        more = ("--quantity", row.quantity, "--unit", row.unit)
        for count in range(3):
            options = (*column, *more[: 2 * count])
            status, out, err = cli("inspect", real_data / "exports" / name, "--json", *options)
            if status == 0:
                break
        assert status == 0, err
        found[name], needed[name] = json.loads(out), count
    found = pd.DataFrame(found).T
    error = (found["total"] / expected["total"] - 1).abs()
    right = int((error <= pd.Series(TOLERANCES).reindex(error.index, fill_value=1e-3)).sum())
    figure(
        "Totals within 0.1 %",
        published=len(expected),
        ours=right,
        accept="all",
        met=right == len(expected),
    )
    figure("Largest error of a total", published="", ours=f"{error.max():.3%}", accept="", met=None)
    figure(
        "Files that need no option but the column",
        published="",
        ours=sum(count == 0 for count in needed.values()),
        accept="",
        met=None,
        why="The others state no unit, or hold import and export in one column.",
    )
    # Where the file does not say which end a stamp marks, the reference is a guess as well.
    sure = ~expected["notes"].str.contains("LABEL ASSUMED")
    same = int(
        (found["first_interval_start_utc"] == expected["first_interval_start_utc"])[sure].sum()
    )
    figure(
        "First interval right, where the file settles it",
        published=int(sure.sum()),
        ours=same,
        accept="all",
        met=same == sure.sum(),
    )
