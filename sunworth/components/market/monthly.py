"""Fuel and CO2 prices, which change by the month."""

from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from sunworth import notes
from sunworth.components.base import Component, File, NonNegative, Positive
from sunworth.data.inputs import Inputs
from sunworth.data.records import read_records
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.errors import InputError, suggestion


class MonthlyColumn(Component):
    """One column of a table that has a column `month`, written like 2023-01."""

    file: File
    """Path, relative to the scenario file."""
    column: str
    """The column to read."""
    factor: Positive = 1
    """Multiplies the values: 1.11 turns a gas price per gross calorific value into net."""

    def on(self, axis: TimeAxis, inputs: Inputs, key: str) -> Floats:
        name, table = self.file.name, read_records(self.file, inputs, key)
        for column in ("month", self.column):
            if column not in table:
                raise InputError(f"{name} has no column {column}. {suggestion(column, table)}", key)
        months = table["month"].astype(str).str.extract(r"^(\d{4}-\d\d)(?:-01\b.*)?$")[0]
        for line in table.index[months.isna() | months.duplicated()][:1]:
            found = table["month"][line]
            mend = "Write each month once, like 2023-01."
            raise InputError(f"{name}:{line}: month {found} is unclear or repeated. {mend}", key)
        prices = pd.to_numeric(table[self.column], errors="coerce").set_axis(months)
        steps, needed = pd.factorize(axis.local.tz_localize(None).to_period("M"))
        prices = prices.reindex(needed.astype(str))
        # On another zone's clock, a year begins or ends a few hours outside its twelve months.
        is_sliver = prices.isna() & (np.bincount(steps) * axis.step_hours < 24)
        if axis.is_year and is_sliver.any():
            notes.assume("The few hours beyond a table of monthly prices take the nearest month's.")
            prices = prices.mask(is_sliver, prices.ffill().bfill())
        for month in prices.index[~(prices >= 0)][:1]:
            raise InputError(f"{name} has no {self.column} of 0 or more for {month}. Add it.", key)
        return prices.to_numpy(float)[steps] * self.factor


TwelveMonths = Annotated[tuple[NonNegative, ...], Field(min_length=12, max_length=12)]
Monthly = NonNegative | TwelveMonths | MonthlyColumn


def monthly_on(price: Monthly, axis: TimeAxis, inputs: Inputs, key: str) -> Floats:
    """One number, twelve from January on, or a table's column, as a value for each step."""
    if isinstance(price, MonthlyColumn):
        return price.on(axis, inputs, key)
    return np.broadcast_to(price, 12)[axis.local.month - 1].astype(float)
