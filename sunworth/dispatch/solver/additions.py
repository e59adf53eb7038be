"""Telling whether what `network.meta` adds to PyPSA's model is the same for the next network.

Additions may depend on any number: a negative price brings binaries, for example. So the code that
makes them runs again for each network, on a model that holds only PyPSA's variables.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import linopy
import numpy as np
import pypsa
from pypsa.optimization.optimize import OptimizationAccessor

from sunworth.networks.model import DescribedOptimizer, create_model


class OwnModel:
    """The part of a model that PyPSA made."""

    def __init__(self, network: pypsa.Network) -> None:
        model, window = network.model, network.optimize._window
        self.constraints = list(model.constraints)
        self._variables = dict(model.variables.items())
        self._labels = max(variable.range[1] for variable in self._variables.values())
        self._window = (type(window), window.network_index, window.model_index)
        self._linearized = network._linearized_uc

    def lend(self, model: linopy.Model, network: pypsa.Network) -> None:
        """Leave the network as PyPSA's `create_model` would, with this model."""
        window, *indexes = self._window
        network._model, network._optimize_window = model, window(network, *indexes)
        network._linearized_uc, network._multi_invest = self._linearized, 0
        network._objective_constant = 0.0

    def outline(self) -> linopy.Model:
        """The same variables, without constraints or costs."""
        model = linopy.Model(force_dim_names=True)
        for name, variable in self._variables.items():
            model.variables.add(linopy.Variable(variable.data.copy(), model, name))
        model._xCounter = self._labels
        # One term, because linopy refuses an empty objective.
        first = next(variable for _, variable in model.variables.items() if variable.size)
        model.objective = 1 * first.isel(dict.fromkeys(first.dims, 0))
        return model


class _Own(OptimizationAccessor):
    """Takes the place of PyPSA's own build, under the code that adds to it."""

    own: OwnModel | None = None
    request: str = ""

    def create_model(self, *arguments: Any, **options: Any) -> linopy.Model:
        self.request = repr((arguments, options))
        if self.own:
            self.own.lend(self.own.outline(), self._n)
        else:
            super().create_model(*arguments, **options)
            self.own = OwnModel(self._n)
        return self._n.model


class _Watched(DescribedOptimizer, _Own):
    pass


@contextmanager
def watched(network: pypsa.Network) -> Iterator[_Watched]:
    """After a build inside the block, `.own` is PyPSA's part of the model."""
    network.optimize = optimizer = _Watched(network)
    try:
        yield optimizer
    finally:
        network.optimize = DescribedOptimizer(network)


def can_watch(network: pypsa.Network) -> bool:
    return type(network.optimize) in (OptimizationAccessor, DescribedOptimizer)


def fingerprint(network: pypsa.Network, own: OwnModel, options: dict[str, Any]) -> bytes | None:
    """Equal for networks with equal additions. None if they need more than the variables."""
    with watched(network) as optimizer:
        optimizer.own = own
        try:
            model = create_model(network, **options)
        except KeyError:
            return None
        finally:
            del network.model
    parts = model.matrices
    names = (optimizer.request, list(model.variables), list(model.constraints), model.sense)
    digest = hashlib.blake2b(repr(names).encode())
    arrays = [parts.lb, parts.ub, parts.c, np.flatnonzero(parts.vtypes != "C")]
    if parts.A is not None:
        arrays += [parts.A.indptr, parts.A.indices, parts.A.data, parts.b, parts.sense]
    for array in arrays:
        digest.update(np.ascontiguousarray(array).tobytes())
    return digest.digest() if parts.Q is None else None
