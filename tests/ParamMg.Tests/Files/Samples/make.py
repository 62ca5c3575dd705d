"""Writes the array samples in this folder with NumPy and SciPy. All but mesh-arrays hold the same matrix."""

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

scipy.io.hb_write("scipy.rua", sparse.tocsc())
entries = sparse.tocoo()
listed = np.c_[entries.row, entries.col, entries.data]
np.savetxt("triplets.txt", listed + [1, 1, 0], fmt="%d %d %g")
np.savetxt("hypre.00000", listed, fmt="%d %d %.14e", header="0 3 0 3", comments="")
labelled = np.c_[entries.row // 2 * 7 - 1, entries.row % 2 + 1, entries.col // 2 * 7 - 1, entries.col % 2 + 1]
np.savetxt("abaqus.mtx", np.c_[labelled, entries.data], fmt="%d,%d, %d,%d, %.15e")
with open("petsc.dat", "wb") as file:
    np.r_[1211216, sparse.shape, sparse.nnz, np.diff(sparse.indptr), sparse.indices].astype(">i4").tofile(file)
    sparse.data.astype(">f8").tofile(file)
    np.array([1211214, 4], ">i4").tofile(file)
    np.arange(4, dtype=">f8").tofile(file)

np.savez("mesh-arrays.npz", nodes=[[0, 0], [1, 0], [0, 2]], cells=[[0, 1, 2]], identity=np.eye(3),
         ramp=[[0, 0], [1, 1]])

cells = np.empty((2, 2), object)
cells[0, 0], cells[1, 0], cells[0, 1], cells[1, 1] = "text", sparse, {"K": dense, "z": 1j}, np.empty(0)
structs = np.array([[(1.0, sparse.T), (2.0, sparse)]], [("t", object), ("K", object)])
for name, compressed in (("plain.mat", False), ("compressed.mat", True)):
    scipy.io.savemat(name, {"b": np.arange(4.0), "model": {"cells": cells, "runs": structs}}, do_compression=compressed)
