"""A network's linopy model, with all that its `meta` describes."""

from typing import Any

import linopy
import pypsa
from pypsa.optimization.optimize import OptimizationAccessor

from sunworth.networks.base import quiet


class DescribedOptimizer(OptimizationAccessor):
    """Stands in for `network.optimize`, so that a plain call solves the whole problem."""

    def create_model(
        self,
        snapshots: Any = None,
        multi_investment_periods: bool = False,
        transmission_losses: Any = False,
        linearized_unit_commitment: bool = False,
        **options: Any,
    ) -> linopy.Model:
        meta = self._n.meta
        relaxed = linearized_unit_commitment or bool(meta.get("linearized_unit_commitment"))
        return super().create_model(
            snapshots, multi_investment_periods, transmission_losses, relaxed, **options
        )


def create_model(network: pypsa.Network, **options: Any) -> linopy.Model:
    """Works on a copy or a saved file too. `options` are those of PyPSA's `create_model`."""
    options.setdefault("include_objective_constant", False)
    if not isinstance(network.optimize, DescribedOptimizer):
        network.optimize = DescribedOptimizer(network)
    with quiet():
        return network.optimize.create_model(**options)
