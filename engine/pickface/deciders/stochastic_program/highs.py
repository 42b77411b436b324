"""Running HiGHS. It raises nothing, and tells of a refusal or a failure only in the status that it returns."""

import os
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
from highspy import HighsModelStatus, HighsStatus
from scipy import sparse

from pickface.notes import Note
from pickface.runtime.arrays import Array, Flags
from pickface.runtime.notices import Notice

Range = tuple[Array, Array]
LARGEST = 1e12  # Costs and coefficients are cut off here. HiGHS refuses far larger ones.

# HiGHS keeps one pool of threads, whose size is fixed by the first solve. A fork has its state but not its threads.
os.register_at_fork(after_in_child=lambda: highspy.Highs.resetGlobalScheduler(False))


class SolverError(RuntimeError):
    @property
    def notice(self) -> Notice:
        return Note.SOLVER_FAILED.notice(error=self)


def highs_options(gap: float, seconds: float) -> dict[str, float | int | bool | str]:
    """One thread: workers already share the cores, and it keeps a solve repeatable."""
    return {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": gap,
        "mip_abs_gap": 1e-7,
        "time_limit": max(seconds, 1e-3),
    }


def check(status: HighsStatus, what: str) -> None:
    if status == HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")


def solver_with(options: dict[str, float | int | bool | str]) -> highspy.Highs:
    solver = highspy.Highs()
    for name, value in options.items():
        check(solver.setOptionValue(name, value), f"the option {name} = {value}")
    return solver


def model_of(costs: Array, matrix: sparse.csc_array, rows: Range, most: Array, whole: Flags) -> highspy.HighsLp:
    """The least cost with each row in its range, and each variable from 0 to `most`."""
    model, kinds = highspy.HighsLp(), highspy.HighsVarType
    model.num_row_, model.num_col_ = matrix.shape
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    model.row_lower_, model.row_upper_ = rows
    model.col_lower_, model.col_upper_, model.col_cost_ = np.zeros(len(costs)), most, costs
    model.integrality_ = [kinds.kInteger if each else kinds.kContinuous for each in whole.tolist()]
    return model


def run(solver: highspy.Highs, *other_endings: HighsModelStatus) -> bool:
    """Whether the optimum is proven. Any ending but that, the time limit and the others given is an error."""
    status, ending = solver.run(), solver.getModelStatus()
    expected = HighsModelStatus.kOptimal, HighsModelStatus.kTimeLimit, *other_endings
    if status == HighsStatus.kError or ending not in expected:
        raise SolverError(f"HiGHS failed with the status {solver.modelStatusToString(ending)!r}")
    return ending == HighsModelStatus.kOptimal


def run_apart(solver: highspy.Highs, *other_endings: HighsModelStatus) -> bool:
    """For a solve outside a fork. Each thread has its own pool, so a caller's solves may ask for another size."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(run, solver, *other_endings).result()
