"""The little of HiGHS that the mechanisms need."""

import math
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from spectrum_market.market.arrays import Floats
from spectrum_market.market.market import Market

INFINITY = highspy.kHighsInf


def new_program(costs: Floats, lower: Floats, upper: Floats) -> Any:
    """A silent, single-threaded, hence repeatable, program that minimises `costs`."""
    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    program.setOptionValue("threads", 1)
    program.addVars(len(costs), lower, upper)
    set_costs(program, costs)
    return program


def set_costs(program: Any, costs: Floats) -> None:
    program.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)


def add_rows(program: Any, matrix: Any, lower: Floats | float, upper: Floats | float) -> None:
    rows = sparse.csr_array(matrix, dtype=np.float64)
    rows.eliminate_zeros()
    count = rows.shape[0]
    limits = (np.full(count, limit, dtype=np.float64) for limit in (lower, upper))
    program.addRows(count, *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def is_solved(program: Any) -> bool:
    return bool(program.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def solution(program: Any) -> Floats:
    return np.array(program.getSolution().col_value)


def money_unit(market: Market) -> float:
    """A power of two that brings the largest value near 1000, where the tolerances suit."""
    return math.ldexp(1.0, math.frexp(market.valuations.top_values.max(initial=0.0) or 1.0)[1] - 10)
