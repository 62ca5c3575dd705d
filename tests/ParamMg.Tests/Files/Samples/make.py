"""Writes the array samples in this folder with NumPy and SciPy. All hold the same matrix."""

import gzip
import os
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

os.chdir(Path(__file__).parent)
dense = np.array([[4, -1, 0, 0], [-2, 5, 0, 0.5], [0, 0, 6, -3], [0, 0.25, 0, 7]])
sparse = sp.csr_matrix(dense)

scipy.io.mmwrite("coordinate.mtx", sparse, precision=3)
scipy.io.mmwrite("array.mtx", dense, precision=3)
Path("coordinate.mtx.gz").write_bytes(gzip.compress(Path("coordinate.mtx").read_bytes(), mtime=0))
np.savetxt("plain.txt", dense, fmt="%g", header="a matrix")
np.save("dense.npy", np.asfortranarray(dense, ">f4"))
np.savez_compressed("arrays.npz", A=dense, b=np.arange(4))
for layout in ("csr", "csc", "coo", "dia", "bsr"):
    sp.save_npz(f"{layout}.npz", sparse.tobsr((2, 2)) if layout == "bsr" else sparse.asformat(layout), compressed=False)

cells = np.empty((2, 2), object)
cells[0, 0], cells[1, 0], cells[0, 1], cells[1, 1] = "text", sparse, {"K": dense, "z": 1j}, np.empty(0)
structs = np.array([[(1.0, sparse.T), (2.0, sparse)]], [("t", object), ("K", object)])
for name, compressed in (("plain.mat", False), ("compressed.mat", True)):
    scipy.io.savemat(name, {"b": np.arange(4.0), "model": {"cells": cells, "runs": structs}}, do_compression=compressed)
