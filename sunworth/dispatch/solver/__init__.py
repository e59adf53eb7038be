"""The general engine: any network or linear programme, on the banded method or on HiGHS."""

from sunworth.dispatch.solver.engines import solve_programme
from sunworth.dispatch.solver.matrices import Matrices
from sunworth.dispatch.solver.network import Solved, solve
from sunworth.dispatch.solver.programme import Programme, Solution
from sunworth.dispatch.solver.reuse import ReusedModel

__all__ = ["Matrices", "Programme", "ReusedModel", "Solution", "Solved", "solve", "solve_programme"]
