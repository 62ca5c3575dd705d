"""Solving for all values of the parameters at once, or at chosen points."""
from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _options
from ._described import Points
from ._library import (BAD_INPUT, FIELD_HISTORIES, FIELDS, NOT_CONVERGED, OK, OUTPUT_HISTORIES, OUTPUTS, Floats, Handle,
                       call, last_error, long, text)
from ._running import ProgressChoice, monitored
from .errors import AccuracyWarning, ConvergenceWarning, InputError, warn
from .problem import Problem
from .solution import FilePath, Solution

_NOT_REACHED = -1


@dataclass(frozen=True, eq=False)
class Batch:
    """The results at chosen points. Each array starts with the axes of the points."""

    fields: Floats | None
    """The fields, unless the outputs were asked for. They are NaN at a point that could not be solved."""
    outputs: dict[str, Any]
    """By name, each output, if they were asked for."""
    converged: NDArray[np.bool_]
    errors: Floats
    """An estimate of the largest relative error of the field and the outputs."""
    residuals: Floats


def solve(
    problem: Problem, *, error: float | None = None, tol: float | None = None,
    method: Literal["projection", "multigrid", "smoother"] | None = None,
    linear_solver: Literal["multigrid", "direct"] | None = None, threads: int | None = None, seed: int | None = None,
    initial: Solution | FilePath | None = None, progress: ProgressChoice = None, **options: float | str | None,
) -> Solution:
    """Solves for all values of the parameters. If that falls short, it warns and returns the best that was found.

    error bounds the relative error of the field and of each output, and tol the residual. Further options are the keys
    of a problem file's [solver] table, such as max_rank. progress is True or False for a bar, which by default shows on
    a terminal and in a notebook; or a function that takes a Progress.

    In time it also warns if report.time_step_error, which error does not bound, is above 1%.
    """
    _require(problem)
    chosen = _options.create({
        "error": error, "tol": tol, "method": method, "linear_solver": linear_solver, "threads": threads, "seed": seed,
        "initial": None if isinstance(initial, Solution) else initial, **options})
    if isinstance(initial, Solution):
        call("options_set_initial", chosen, initial._handle)
    return Solution(monitored(lambda monitor: Handle.make(
        "solution", "solve", problem._handle, chosen, None, monitor, allow=(NOT_CONVERGED,)), progress))._warned()


def batch(
    problem: Problem, points: Points, *, outputs: bool = False, error: float | None = None, tol: float | None = None,
    linear_solver: Literal["multigrid", "direct"] | None = None, threads: int | None = None,
    progress: ProgressChoice = None, **options: float | str | None,
) -> Batch:
    """Solves at each point by itself, to the error or tolerance at each. A point that fails gives a warning.

    Points are a dict or a data frame of values, or an array whose last axis runs over the parameters. With outputs=True
    the outputs are returned in place of the fields. In time, points without t give every step.
    """
    _require(problem)
    if outputs and not problem.output_names:
        raise InputError("The problem has no outputs. Give it some, or leave out outputs=True.")
    table = problem._points(points, {})
    shape, count = table.shape[:-1], math.prod(table.shape[:-1])
    steps = () if problem.times is None or table.shape[-1] == len(problem.parameters) else problem.times.shape
    quantity = ((OUTPUT_HISTORIES if outputs else FIELD_HISTORIES) if steps else OUTPUTS if outputs else FIELDS)
    results = np.empty((*shape, *steps, len(problem.output_names) if outputs else problem.unknowns))
    statuses, errors, residuals = np.full(shape, _NOT_REACHED, np.int32), np.empty(shape), np.empty(shape)
    chosen = _options.create(dict(options, error=error, tol=tol, linear_solver=linear_solver, threads=threads))

    def work(monitor: Handle) -> tuple[str, str]:
        solver = Handle.make("batch", "batch_create", problem._handle, chosen)
        status = call("batch_solve", solver, quantity, long(count), table, results, long(results.size), statuses,
                      residuals, None, monitor, allow=(BAD_INPUT, NOT_CONVERGED))
        if not np.isin(statuses, (OK, BAD_INPUT, NOT_CONVERGED)).all():
            raise InputError(last_error())
        return "" if status == OK else last_error(), text("batch_errors", solver, errors, long(count))

    complaint, of_step = monitored(work, progress, total=count)
    if of_step:
        warn(of_step, AccuracyWarning)
    if complaint:
        warn(f"{np.count_nonzero(statuses != OK)} of {count} points failed. {complaint}", ConvergenceWarning)
    named = {name: results[..., index][()] for index, name in enumerate(problem.output_names if outputs else ())}
    return Batch(None if outputs else results, named, statuses == OK, errors, residuals)


def _require(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"A Problem is needed, not {problem!r}. Problem.from_file reads one from a file.")
