"""Fits three defaults of `Operation` to the prices and the fuel mix of 2018, by least squares.

Each trial is a full dispatch, so this takes a few minutes. Round what it prints into
sunworth/components/fleet.py.
"""

import numpy as np
from scipy.optimize import least_squares

import sunworth as sw

START = {"inflexible_share": 0.9, "scarcity_eur_per_mwh": 35, "heat_credit": 0.1}
# ENTSO-E's totals for both countries. Prices alone hardly tell coal from gas, but CO2 does.
OBSERVED_TWH = {"hard_coal": 73.6, "gas": 42.0}
# A miss of 1 TWh weighs as much as one of 30 EUR/MWh in a single hour.
EUR_PER_MWH_PER_TWH = 30


def errors(values: np.ndarray) -> np.ndarray:
    data = sw.run({"study": "market", "operation": dict(zip(START, values, strict=True))}).dataset
    prices = (data["price_eur_per_mwh"] - data["observed_price_eur_per_mwh"]).values
    twh = data["generation_mw"].sel(carrier=list(OBSERVED_TWH)).sum("time").values / 1e6
    print(
        values.round(3), f"price error {np.abs(prices).mean():.2f}, TWh {twh.round()}", flush=True
    )
    return np.append(prices, EUR_PER_MWH_PER_TWH * (twh - list(OBSERVED_TWH.values())))


if __name__ == "__main__":
    start = list(START.values())
    # Prices are steps in the parameters, so the differences must be wide.
    fit = least_squares(
        errors, start, bounds=(0, [1, 200, 0.9]), x_scale=start, diff_step=0.1, max_nfev=4
    )
    print(dict(zip(START, fit.x.round(2).tolist(), strict=True)))
