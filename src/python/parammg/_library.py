"""Calls into libparammg. parammg.h documents the functions."""
from __future__ import annotations

import ctypes
import json
import os
import threading
import weakref
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import Error, ForkError, InputError, OutOfMemory, SystemFailure

Floats = NDArray[np.float64]

OK, SYSTEM_ERROR, BAD_INPUT, NOT_CONVERGED, CANCELLED, BAD_HANDLE, OUT_OF_MEMORY = range(7)
FIELDS, OUTPUTS, FIELD_HISTORIES, OUTPUT_HISTORIES = range(4)

_ERRORS = {SYSTEM_ERROR: SystemFailure, BAD_INPUT: InputError, OUT_OF_MEMORY: OutOfMemory}


class _Loader:
    """Loads the library at the first call, so that a process may still fork after importing the package."""

    def __init__(self) -> None:
        self._library: ctypes.CDLL | None = None
        self._process = 0
        self._lock = threading.Lock()

    @property
    def forked(self) -> bool:
        return self._process not in (0, os.getpid())

    def get(self) -> ctypes.CDLL:
        if self.forked:
            raise ForkError(
                "ParamMg cannot be used in a process that was forked after its parent had used it. Start the workers "
                "with multiprocessing.get_context('spawn'), or call multiprocessing.set_start_method('spawn') first.")
        with self._lock:
            if self._library is None:
                self._library, self._process = self._load(), os.getpid()
        return self._library

    @staticmethod
    def _load() -> ctypes.CDLL:
        path = os.environ.get("PARAMMG_LIBRARY") or str(Path(__file__).with_name("native") / "libparammg.so")
        try:
            library = ctypes.CDLL(path)
        except OSError as error:
            raise SystemFailure(
                f"The library could not be loaded: {error}. Install the wheel that './build.sh pack' writes, or set "
                "PARAMMG_LIBRARY to a libparammg.so.") from None
        library.parammg_last_error.restype = ctypes.c_char_p
        return library


_loader = _Loader()


class Handle:
    """An object of the library, which is freed when this one is."""

    def __init__(self, kind: str) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        weakref.finalize(self, _free, kind, self._as_parameter_).atexit = False

    @classmethod
    def make(cls, kind: str, function: str, *arguments: object, allow: tuple[int, ...] = ()) -> Handle:
        """Calls a function whose last argument receives a new handle."""
        handle = cls(kind)
        call(function, *arguments, ctypes.byref(handle._as_parameter_), allow=allow)
        return handle


def call(function: str, *arguments: object, allow: tuple[int, ...] = ()) -> int:
    """Calls parammg_<function> without the GIL, and raises its error unless that status is allowed.

    An int is passed as int32_t, a float as double, text as UTF-8, and an array by its address.
    """
    status: int = getattr(_loader.get(), "parammg_" + function)(*map(_convert, arguments))
    if status != OK and status not in allow:
        raise _ERRORS.get(status, Error)(last_error())
    return status


def last_error() -> str:
    message: bytes = _loader.get().parammg_last_error()
    return message.decode()


def text(function: str, *arguments: object) -> str:
    """Calls a function whose last argument receives text."""
    answer = ctypes.c_char_p()
    call(function, *arguments, ctypes.byref(answer))
    return (answer.value or b"").decode()


def document(function: str, *arguments: object) -> Any:
    """Calls a function whose last argument receives JSON."""
    return json.loads(text(function, *arguments))


def long(number: int) -> ctypes.c_int64:
    return ctypes.c_int64(number)


def floats(values: ArrayLike, name: str) -> Floats:
    """A contiguous copy in double precision. It refuses what NumPy would change in silence."""
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call]
        raise InputError(f"{name} has masked entries. Fill them in.")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO" and values is not None:
            return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} is not an array of numbers.") from None
    raise InputError(f"{name} is complex. Only real numbers can be used." if array.dtype.kind == "c"
                     else f"{name} is not an array of numbers.")


def dense(values: Any, name: str) -> Floats:
    """As floats, and also of an array of SciPy."""
    return floats(values.toarray() if hasattr(values, "toarray") else values, name)


def _convert(argument: object) -> object:
    if isinstance(argument, np.ndarray):
        return ctypes.c_void_p(argument.ctypes.data)
    if isinstance(argument, float):
        return ctypes.c_double(argument)
    if isinstance(argument, int) and not -2**31 <= argument < 2**31:
        raise InputError(f"{argument} is too large. The limit is {2**31 - 1}.")
    if isinstance(argument, str):
        if "\0" in argument:
            raise InputError(f"{argument!r} holds a null character.")
        return argument.encode()
    return argument


def _free(kind: str, pointer: ctypes.c_void_p) -> None:
    if pointer and not _loader.forked:
        call(kind + "_free", pointer)
