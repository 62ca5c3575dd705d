"""Solutions: the surrogate for all values of the parameters."""
from __future__ import annotations

import html
import math
import os
import tempfile
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _options
from ._described import Described, Points, index_of
from ._library import FIELDS, OUTPUTS, Floats, Handle, call, dense, document, long, text
from ._running import interruptible
from .errors import AccuracyWarning, ConvergenceWarning, InputError, warn
from .history import History
from .statistics import Statistics

FilePath = str | os.PathLike[str]

# One call into the library evaluates no more than this, so that Ctrl-C is noticed soon.
_NUMBERS_AT_ONCE, _POINTS_AT_ONCE = 1 << 22, 4096


class SobolFields(NamedTuple):
    """The first-order and total index at each unknown. At so many unresolved ones u hardly varies, and both are 0."""

    first: Floats
    total: Floats
    unresolved: int


class Solution(Described):
    """u(p) for all p. It comes from solve or load, never changes, and may be shared by threads or pickled.

    Points are given by name, as evaluate(k=2.0, load=[1, 2]), as a dict or a data frame, or as an array whose last axis
    runs over the parameters. Values broadcast as in NumPy, and results have their shape and then the field's length.
    In time, t is given like a parameter. Without it, an axis for the steps comes between the two.
    """

    def __init__(self, handle: Handle) -> None:
        vars(self)["_handle"] = handle
        facts = document("solution_describe", handle)
        super().__init__(facts)
        self.report = SimpleNamespace(**facts["report"])
        """The members of 'parammg solve --json', such as error, output_errors, worst, residual and notes."""
        self.converged: bool = self.report.converged
        self._shortfall: str | None = facts["shortfall"]
        self._step_warning: str | None = facts["step_warning"]

    def evaluate(self, points: Points = None, /, **values: ArrayLike) -> Floats:
        """The field at a point, or a row for each point."""
        return self._evaluate(FIELDS, None, points, values)

    def outputs(self, points: Points = None, /, **values: ArrayLike) -> dict[str, Any]:
        """By name, each output at a point, or an array of it. This costs far less than the field."""
        return self._by_output(self._evaluate(OUTPUTS, None, points, values))

    def derivative(self, parameter: str, points: Points = None, /, **values: ArrayLike) -> Floats:
        """The derivative of the field with respect to one parameter."""
        return self._evaluate(FIELDS, parameter, points, values)

    def output_derivatives(self, parameter: str, points: Points = None, /, **values: ArrayLike) -> dict[str, Any]:
        return self._by_output(self._evaluate(OUTPUTS, parameter, points, values))

    def statistics(self, output: str, vector: ArrayLike | None = None) -> Statistics:
        """The statistics of an output; or, under that name, of vector @ u."""
        self._require_steady()
        weights = None if vector is None else self._require_field(dense(vector, "The vector"), "The vector")
        handle = interruptible(lambda: Handle.make("statistics", "statistics_create", self._handle, output, weights))
        return Statistics(handle, output, self.parameters)

    def at(self, t: float) -> Solution:
        """A solution in time at one time, as a steady one of the other parameters."""
        return Solution(Handle.make("solution", "solution_at", self._handle, float(t)))

    def history(self, output: str) -> History:
        """The statistics of an output over time."""
        if self.times is None:
            raise InputError("The solution is steady. Use statistics, or give the problem a time.")
        return History(self._handle, output, self.times, list(self.parameters)[:-1])

    def mean(self) -> Floats:
        """The mean of the field over the parameters; in time, a row for each step."""
        if self.times is not None:
            return np.array([self.at(t).mean() for t in self.times])
        mean = np.empty(self.unknowns)
        interruptible(lambda: call("field_statistics", self._handle, mean, None, long(mean.size)))
        return mean

    def variance(self) -> Floats:
        if self.times is not None:
            return np.array([self.at(t).variance() for t in self.times])
        variance = np.empty(self.unknowns)
        interruptible(lambda: call("field_statistics", self._handle, None, variance, long(variance.size)))
        return variance

    def std(self) -> Floats:
        return np.asarray(np.sqrt(self.variance()))

    def sobol_fields(self, *names: str) -> SobolFields:
        """Where some parameters or groups matter: their joint Sobol indices at each unknown."""
        self._require_steady()
        (first, total), unresolved = np.empty((2, self.unknowns)), np.empty(1, np.int32)
        interruptible(lambda: call(
            "field_sobol", self._handle, "\n".join(names), first, total, long(self.unknowns), unresolved))
        return SobolFields(first, total, int(unresolved[0]))

    def save(self, path: FilePath) -> None:
        """Writes the .npz file that load and the command line read. It appears whole or not at all."""
        interruptible(lambda: call("solution_save", self._handle, os.fsdecode(path)))

    def save_field(self, path: FilePath, field: ArrayLike, name: str = "u") -> None:
        """Writes any field on this solution's grid or mesh as .vtu, .vti, .png, .npy, .csv or .mtx.

        A field for each of the times, or any other stack of fields, may also go to a series for ParaView: .pvd.
        """
        values, file = dense(field, "The field"), os.fsdecode(path)
        if values.ndim > 1 and not self._is_field(values.shape) and self._is_field(values.shape[1:]):
            times = self.times if self.times is not None and len(self.times) == len(values) else None
            interruptible(lambda: call("field_save_series", self._handle, file, name, len(values), times, values))
        else:
            self._require_field(values, "The field")
            interruptible(lambda: call("field_save", self._handle, file, name, values))

    def save_html(self, path: FilePath, title: str | None = None) -> None:
        """Writes the page of 'parammg report'."""
        interruptible(lambda: call("solution_save_html", self._handle, os.fsdecode(path), title))

    def html(self, title: str | None = None) -> str:
        """That page as text. A notebook shows it when a cell ends with the solution."""
        return _written(lambda path: self.save_html(path, title)).decode()

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's style and the notebook's leave each other alone.
        return (f'<iframe sandbox srcdoc="{html.escape(self.html())}" title="ParamMg report" '
                'style="width: 100%; height: 50em; border: 0; resize: vertical"></iframe>')

    def __repr__(self) -> str:
        summary = super().__repr__()[:-1] + (">" if self.converged else "; NOT CONVERGED>")
        return "\nnote: ".join([summary, *self.report.notes])

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        if state.pop("_handle", None):
            state["_saved"] = _written(self.save)
        return state

    @cached_property
    def _handle(self) -> Handle:
        """After unpickling it is made at the first use, as for a problem."""
        with tempfile.NamedTemporaryFile(prefix="parammg-") as file:
            Path(file.name).write_bytes(vars(self)["_saved"])
            handle = Handle.make("solution", "solution_load", file.name, None)
        return handle

    def _warned(self) -> Solution:
        if self._shortfall:
            warn(self._shortfall, ConvergenceWarning)
        if self._step_warning:
            warn(self._step_warning, AccuracyWarning)
        return self

    def _require_steady(self) -> None:
        if self.times is not None:
            raise InputError("The solution depends on time. Take statistics of at(t), or the history of an output.")

    def _is_field(self, shape: tuple[int, ...]) -> bool:
        return [n for n in shape if n != 1] in ([n for n in self.shape if n != 1], [self.unknowns])

    def _require_field(self, field: Floats, name: str) -> Floats:
        if not self._is_field(field.shape):
            raise InputError(f"{name} has shape {field.shape}. It needs an entry for each of {self.unknowns} unknowns.")
        return field

    def _by_output(self, table: Floats) -> dict[str, Any]:
        return {name: table[..., index][()] for index, name in enumerate(self.output_names)}

    def _evaluate(self, quantity: int, by: str | None, points: Points, values: dict[str, ArrayLike]) -> Floats:
        if quantity == OUTPUTS and not self.output_names:
            raise InputError("The problem has no outputs. Give it some, or use evaluate.")
        table = self._points(points, values)
        if self.times is not None and table.shape[-1] < len(self.parameters):
            steps = np.empty((*table.shape[:-1], len(self.times), len(self.parameters)))
            steps[..., :-1], steps[..., -1] = table[..., None, :], self.times
            table = steps
        width = len(self.output_names) if quantity == OUTPUTS else self.unknowns
        rows = table.reshape(math.prod(table.shape[:-1]), table.shape[-1])
        doubts = partial(text, "solution_warning", self._handle, long(len(rows)), rows)
        if warning := (interruptible(doubts) if len(rows) > _POINTS_AT_ONCE else doubts()):
            warn(warning, AccuracyWarning)
        results = np.empty((len(rows), width))
        if by is None:
            most = max(1, min(_POINTS_AT_ONCE, _NUMBERS_AT_ONCE // width))
            for first in range(0, len(rows), most):
                some = results[first:first + most]
                call("evaluate", self._handle, quantity, long(len(some)), rows[first:], some, long(some.size))
        else:
            index = index_of(by, self.parameters, "parameter")
            for point, result in zip(rows, results):
                call("derivative", self._handle, quantity, index, point, result, long(width))
        return results.reshape(*table.shape[:-1], width)


def load(path: FilePath, *, backend: str | None = None, threads: int | None = None) -> Solution:
    """Reads a saved solution, with a warning if it did not converge or its time step is too long."""
    options = _options.create({"backend": backend, "threads": threads})
    handle = interruptible(lambda: Handle.make("solution", "solution_load", os.fsdecode(path), options))
    return Solution(handle)._warned()


def _written(write: Callable[[Path], None]) -> bytes:
    with tempfile.TemporaryDirectory(prefix="parammg-") as folder:
        write(Path(folder, "file"))
        return Path(folder, "file").read_bytes()
