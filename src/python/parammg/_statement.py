"""A problem as the library reads it: the text of a problem file, and the arrays that it names."""
from __future__ import annotations

import json
import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import Handle, call, dense, floats
from .errors import InputError

_PLACE = re.compile(r"^text(?:, line (\d+)(?:, key '[^']*'|, \[[^:]*\]|, '[^']*')?)?: ")


class Statement:
    """Remembers which argument each line comes from, so that errors can name that."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._origins: list[str] = []
        self._arrays: dict[str, tuple[tuple[int, ...], list[NDArray[Any]]]] = {}

    def table(self, heading: str, origin: str, keys: Mapping[str, object]) -> None:
        """Adds a table, such as "[[term]]", without the keys whose value is None."""
        lines = [heading] + [f"{_toml(key)} = {_toml(value)}" for key, value in keys.items() if value is not None]
        self._lines += lines
        self._origins += [origin] * len(lines)

    def array(self, origin: str, values: Any) -> str | None:
        """Takes a copy of a NumPy or SciPy array, and returns the name that stands for it."""
        if values is None:
            return None
        if hasattr(values, "tocsr") and len(values.shape) == 2:
            rows = values.tocsr()
            if max(rows.nnz, *rows.shape) >= 2**31:
                raise InputError(f"{origin} is too large. It may have {2**31 - 1} entries.")
            parts = [rows.indptr.astype(np.int32), rows.indices.astype(np.int32), floats(rows.data, origin)]
            self._arrays[origin] = (rows.shape, parts)
        else:
            copy = dense(values, origin)
            self._arrays[origin] = (copy.shape, [copy])
        return origin

    def number_or_array(self, origin: str, values: Any) -> object:
        return values if isinstance(values, numbers.Real) else self.array(origin, values)

    def read(self) -> Handle:
        arrays = Handle.make("arrays", "arrays_create")
        for name, (shape, parts) in self._arrays.items():
            if len(parts) == 1:
                call("arrays_add", arrays, name, len(shape), np.array(shape, dtype=np.int32), *parts)
            else:
                call("arrays_add_sparse", arrays, name, *map(int, shape), 0, *parts)
        try:
            return Handle.make("problem", "problem_parse", "\n".join(self._lines) + "\n", arrays)
        except InputError as error:
            raise InputError(self._in_terms_of_arguments(str(error))) from None

    def _in_terms_of_arguments(self, message: str) -> str:
        origin = ""
        while place := _PLACE.match(message):
            origin, message = self._origins[int(place[1]) - 1] if place[1] else "", message[place.end():]
        message = re.sub(r"on line (\d+)", lambda line: "in " + self._origins[int(line[1]) - 1], message)
        return f"{origin}: {message}" if origin and message.split(": ")[0] not in self._arrays else message


def _toml(value: object) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items() if v is not None) + " }"
    if isinstance(value, np.ndarray):
        return _toml(value.tolist())
    if isinstance(value, (list, tuple, range)):
        return "[" + ", ".join(map(_toml, value)) + "]"
    raise InputError(f"{value!r} is neither a number nor text.")
