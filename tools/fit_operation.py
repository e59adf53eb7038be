"""Fits three defaults of `Operation` to the day-ahead prices of 2018, by least squares.

Each trial is a full dispatch, so this takes a few minutes. Round what it prints into
sunworth/components/fleet.py.
"""

import numpy as np
from scipy.optimize import least_squares

import sunworth as sw

START = {"inflexible_share": 0.8, "scarcity_eur_per_mwh": 35, "heat_credit": 0.3}


def price_errors(values: np.ndarray) -> np.ndarray:
    result = sw.run({"study": "market", "operation": dict(zip(START, values, strict=True))})
    figures = result.summary.filter(regex="price|^value_factor").iloc[0]
    print(values.round(3), figures.round(3).to_dict(), flush=True)
    return (
        result.dataset["price_eur_per_mwh"] - result.dataset["observed_price_eur_per_mwh"]
    ).values


if __name__ == "__main__":
    # Prices are steps in the parameters, so the differences must be wide.
    fit = least_squares(
        price_errors,
        [*START.values()],
        bounds=(0, [1, 200, 0.9]),
        x_scale=[*START.values()],
        diff_step=0.1,
        xtol=0.01,
        max_nfev=4,
    )
    print(dict(zip(START, fit.x.round(2).tolist(), strict=True)))
