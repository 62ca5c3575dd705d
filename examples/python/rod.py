"""A heated rod, -(sigma u')' = 1 on (0, 1), whose halves have the conductivities `left` and `right`.

    python3 examples/python/rod.py artifacts/parammg/libparammg.so
"""
import ctypes
import sys
from ctypes import POINTER, byref, c_char_p, c_double, c_int32, c_int64, c_size_t, c_void_p

import numpy as np
import scipy.sparse

UNIFORM = 0
FIELDS, OUTPUTS = 0, 1
Doubles = np.ctypeslib.ndpointer(np.float64, flags="C_CONTIGUOUS")
Indices = np.ctypeslib.ndpointer(np.int32, flags="C_CONTIGUOUS")
Handle, NewHandle = c_void_p, POINTER(c_void_p)


class Report(ctypes.Structure):
    _fields_ = [
        *((name, c_double) for name in ("residual", "tolerance", "seconds")),
        *((name, c_int32) for name in ("converged", "stop_reason", "iterations", "rank")),
        *((name, c_char_p) for name in ("method", "backend", "notes")),
    ]


def load_library(path):
    """Declares the functions that this example uses, and makes their failures raise."""
    library = ctypes.CDLL(path)
    library.parammg_last_error.restype = c_char_p

    def check(status, *_):
        if status != 0:
            raise RuntimeError(library.parammg_last_error().decode())

    for name, arguments in {
        "problem_create": [c_int32, NewHandle],
        "problem_add_parameter": [Handle, c_char_p, c_int32, c_double, c_double, c_int32],
        "problem_set_matrix": [Handle, c_char_p, c_int32, Indices, Indices, Doubles],
        "problem_set_rhs": [Handle, c_char_p, Doubles],
        "problem_add_output": [Handle, c_char_p, Doubles],
        "options_create": [NewHandle],
        "options_set": [Handle, c_char_p, c_char_p],
        "solve": [Handle, Handle, c_void_p, c_void_p, NewHandle],
        "solution_report": [Handle, POINTER(Report), c_size_t],
        "evaluate": [Handle, c_int32, c_int64, Doubles, Doubles, c_int64],
        "output_statistics": [Handle, c_char_p, *[c_void_p] * 4, c_int64],
        "batch_create": [Handle, Handle, NewHandle],
        "batch_solve": [Handle, c_int32, c_int64, Doubles, Doubles, c_int64, *[c_void_p] * 4],
        **{f"{kind}_free": [Handle] for kind in ("problem", "options", "solution", "batch")},
    }.items():
        function = getattr(library, "parammg_" + name)
        function.argtypes, function.errcheck = arguments, check
    return library


lib = load_library(sys.argv[1])
elements = 128
n = elements - 1
problem, options, solution, batch = Handle(), Handle(), Handle(), Handle()

lib.parammg_problem_create(n, byref(problem))
differences = scipy.sparse.diags([1.0, -1.0], [0, -1], shape=(elements, n), format="csr")
for name, part in (b"left", differences[: elements // 2]), (b"right", differences[elements // 2 :]):
    matrix = (elements * part.T @ part).tocsr()
    lib.parammg_problem_add_parameter(problem, name, UNIFORM, 1, 3, 41)
    lib.parammg_problem_set_matrix(problem, name, 0, matrix.indptr, matrix.indices, matrix.data)
lib.parammg_problem_set_rhs(problem, None, np.full(n, 1 / elements))
lib.parammg_problem_add_output(problem, b"middle", np.eye(1, n, n // 2))

lib.parammg_options_create(byref(options))
lib.parammg_options_set(options, b"tol", b"1e-8")
lib.parammg_solve(problem, options, None, None, byref(solution))
report = Report()
lib.parammg_solution_report(solution, report, ctypes.sizeof(report))
print("backend", report.backend.decode())

points, u, mean, direct = np.array([[1.5, 2.25]]), np.empty((1, n)), c_double(), np.empty(1)
lib.parammg_evaluate(solution, FIELDS, len(points), points, u, u.size)
lib.parammg_output_statistics(solution, b"middle", byref(mean), None, None, None, 0)
print(f"middle {u[0, n // 2]:.10f}\nmean {mean.value:.10f}")

lib.parammg_batch_create(problem, options, byref(batch))
lib.parammg_batch_solve(batch, OUTPUTS, len(points), points, direct, direct.size, None, None, None, None)
print(f"batch {direct[0]:.10f}")

lib.parammg_batch_free(batch)
lib.parammg_solution_free(solution)
lib.parammg_options_free(options)
lib.parammg_problem_free(problem)
