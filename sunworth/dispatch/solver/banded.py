"""The banded engine on a presolved programme."""

import numpy as np

from sunworth.dispatch.solver import interior
from sunworth.dispatch.solver.clock import Clock
from sunworth.dispatch.solver.programme import Point, Programme
from sunworth.dispatch.solver.standard import StandardForm


def minimise(programme: Programme, flow: float, clock: Clock) -> Point:
    """A point amid all optima, not yet proven. Raises Unsuited if there is none."""
    if not len(programme.cost):
        return Point(np.empty(0), np.zeros(len(programme.row_lower)))
    form = StandardForm(programme, flow)
    primal, dual = form.restore(interior.minimise(form.programme, clock))
    return Point(np.clip(primal, programme.lower, programme.upper), dual)
