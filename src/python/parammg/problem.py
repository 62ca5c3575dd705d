"""Problems: from matrices, on a grid, or from a problem file."""
from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._described import Described, index_of
from ._library import Floats, Handle, call, document, long
from ._running import interruptible
from ._statement import Statement
from .errors import InputError
from .grids import Ball, Boundary, Box, Integral, RandomField
from .parameters import Distribution, Values
from .terms import Rows, Terms, Time, each_term, is_sum

Parameters = Mapping[str, "Distribution | ArrayLike"]
"""By name, a distribution, or the values themselves."""


class Problem(Described):
    """The systems A(p) u = f(p) for all values of the parameters p. It holds copies of the arrays, and never changes.

    matrix, rhs, mass and each output are sums: lists of pairs (coefficient, array), in which a coefficient is a number
    or a formula in the parameters. A bare array stands for [(1, array)]. Arrays are NumPy's or SciPy's.

    coordinates has a row for each node, and cells the nodes of each element. They serve pictures, and give multigrid
    the rigid-body modes of a solid, as near_null does with a column for each vector. Set symmetric=False to say that a
    triangular matrix is meant as it is.
    """

    def __init__(
        self, parameters: Parameters, matrix: Terms, rhs: Terms = None, outputs: Mapping[str, Terms] | None = None, *,
        mass: Terms = None, time: Time | None = None, coordinates: ArrayLike | None = None,
        cells: ArrayLike | None = None, near_null: ArrayLike | None = None, symmetric: bool | None = None,
        title: str | None = None,
    ) -> None:
        statement = _begin(title, time)
        statement.table("[system]", "", {
            "coordinates": statement.array("coordinates", coordinates), "cells": statement.array("cells", cells),
            "near-null": statement.array("near_null", near_null), "symmetric": symmetric})
        _add_parameters(statement, parameters, {})
        for key, terms in (("matrix", matrix), ("rhs", rhs), ("mass", mass)):
            for origin, keys, array in each_term(statement, key, terms):
                statement.table("[[term]]", origin, keys | {key: statement.array(origin, array)})
        _add_outputs(statement, outputs or {})
        self._open(statement)

    @classmethod
    def on_grid(
        cls, points: int | Sequence[int], parameters: Parameters | None = None, *,
        domain: Sequence[tuple[float, float]] | None = None, sigma: Terms = 1, source: Terms = 1,
        boundary: Mapping[str, Boundary] | None = None, outputs: Mapping[str, Terms] | None = None,
        log_fields: Mapping[str, Box | Ball | ArrayLike] | None = None,
        random_fields: Mapping[str, RandomField] | None = None, mass: Terms = None, time: Time | None = None,
        title: str | None = None,
    ) -> Problem:
        """The problem -div(sigma grad u) = source, with so many interior points along x, y and z.

        In the terms of sigma, source and mass, the array is a Box, a Ball, a number, or has a value for each node,
        boundary included, with x last. An output is the integral of u over a Box or a Ball, an Integral with any
        weight, or a vector over the unknowns. log_fields multiply sigma by exp(parameter * such an array).
        """
        statement = _begin(title, time)
        sides = {side: _keys(f"boundary[{side!r}]", given, Boundary) for side, given in (boundary or {}).items()}
        statement.table("[grid]", "", {
            "points": points, "domain": domain, "sigma": 0, "source": 0, "boundary": sides or None})
        _add_parameters(statement, parameters or {}, log_fields or {})
        for name, random in (random_fields or {}).items():
            origin = f"random_fields[{name!r}]"
            statement.table("[[random-field]]", origin, {"name": name} | _keys(origin, random, RandomField))
        for key, terms in (("sigma", sigma), ("source", source), ("mass", mass)):
            for origin, keys, shape in each_term(statement, key, terms):
                statement.table("[[term]]", origin, keys | (
                    _region(statement, origin, shape) if key == "sigma" else {key: _shape(statement, origin, shape)}))
        _add_outputs(statement, outputs or {})
        return cls._of(statement)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> Problem:
        """Reads a problem file. Its [solver] table gives the default options."""
        return cls._of(os.path.join(os.getcwd(), os.fsdecode(path)))

    def sample(self, count: int, seed: int = 0) -> dict[str, Floats]:
        """By name, so many values of each parameter from its distribution, for Monte Carlo by batch."""
        names = list(self.parameters)[:None if self.times is None else -1]
        points = np.empty((max(count, 0), len(names)))
        interruptible(lambda: call("problem_sample", self._handle, long(count), int(seed), points, long(points.size)))
        return dict(zip(names, points.T))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_handle"}

    @cached_property
    def _handle(self) -> Handle:
        """Made at the first use, and not by unpickling, where an exception would leave a pool waiting for ever."""
        source = self._source
        handle = interruptible(
            lambda: Handle.make("problem", "problem_read", source) if isinstance(source, str) else source.read())
        facts = document("problem_describe", handle)
        if vars(self).setdefault("_facts", facts) != facts:
            raise InputError(f"{source} has changed since this problem was read from it. Read it again.")
        return handle

    @classmethod
    def _of(cls, source: Statement | str) -> Problem:
        problem = cls.__new__(cls)
        problem._open(source)
        return problem

    def _open(self, source: Statement | str) -> None:
        self._source = source
        facts = document("problem_describe", self._handle)
        super().__init__(facts)
        self.notes: tuple[str, ...] = tuple(facts["notes"])
        """What was done to the matrices, such as eliminating boundary rows."""
        self.numbering = np.array([facts["nodes"], facts["components"]], dtype=np.int64).T
        """The node and component of each unknown, if files of Abaqus name them."""


def _keys(origin: str, given: Any, kind: type) -> dict[str, object]:
    if not isinstance(given, kind):
        raise InputError(f"{origin} is {given!r}. Give a parammg.{kind.__name__}.")
    return asdict(given)


def _begin(title: str | None, time: Time | None) -> Statement:
    statement = Statement()
    statement.table("", "title", {"title": title})
    if time:
        statement.table("[time]", "time", time._keys(statement))
    return statement


def _add_parameters(statement: Statement, parameters: Parameters, log_fields: Mapping[str, Any]) -> None:
    if not isinstance(parameters, Mapping):
        raise InputError('Give the parameters as a dict, such as {"k": parammg.Uniform(1, 2)}.')
    for name in log_fields:
        index_of(name, parameters, "parameter")
    for name, given in parameters.items():
        origin = f"parameters[{name!r}]"
        if isinstance(given, tuple) and len(given) == 2:
            raise InputError(f"{origin} is ambiguous. Write Uniform{given} for a range, or a list for two values.")
        if hasattr(given, "ppf"):
            raise InputError(f"{origin} is a distribution of SciPy. Give one of ours, such as parammg.Normal.")
        law = given if isinstance(given, Distribution) else Values(given)
        field = _shape(statement, f"log_fields[{name!r}]", log_fields.get(name))
        common = {"name": name, "group": law.group, "log-field": field}
        statement.table("[[parameter]]", origin, common | law._keys(statement, origin))


def _add_outputs(statement: Statement, outputs: Mapping[str, Terms]) -> None:
    for name, given in outputs.items():
        origin = f"outputs[{name!r}]"
        keys: dict[str, object]
        if isinstance(given, Rows):
            keys = {"rows": statement.array(origin, given.matrix)}
        else:
            terms = [factor | _measure(statement, place, array)
                     for place, factor, array in each_term(statement, origin, given)]
            keys = {"terms": terms} if is_sum(given) or len(terms) != 1 else terms[0]
        statement.table("[[output]]", origin, {"name": name} | keys)


def _measure(statement: Statement, origin: str, given: Any) -> dict[str, object]:
    if isinstance(given, (Box, Ball, Integral)):
        return _region(statement, origin, given.weight if isinstance(given, Integral) else given)
    return {"vector": statement.array(origin, given)}


def _shape(statement: Statement, origin: str, shape: Any) -> object:
    """As the value of a key, where _region gives keys of their own."""
    region = _region(statement, origin, shape)
    return region.get("field", region)


def _region(statement: Statement, origin: str, shape: Any) -> dict[str, object]:
    if isinstance(shape, Box):
        return {"box": shape.sides}
    return {"ball": asdict(shape)} if isinstance(shape, Ball) else {"field": statement.number_or_array(origin, shape)}
