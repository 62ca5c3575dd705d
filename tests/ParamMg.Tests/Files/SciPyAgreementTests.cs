using System.Text.Json;
using ParamMg.Files;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Files;

/// <summary>Each script lists references, and the arrays that NumPy and SciPy read there.</summary>
public sealed class SciPyAgreementTests : IDisposable
{
    private const string Prelude = """
        import glob, json, os, sys, warnings, zipfile
        import numpy as np, scipy.io, scipy.sparse as sp
        warnings.simplefilter("ignore")

        def expect(reference, array):
            array = array.toarray() if sp.issparse(array) else np.asarray(array)
            fine = array.dtype.kind in "biuf" and np.isfinite(array).all()
            values = array.astype(float).ravel().tolist() if fine else None
            print(json.dumps({"Reference": reference, "Shape": array.shape, "Values": values}))

        def walk(reference, value):
            if type(value) is np.ndarray and value.dtype.names:
                for k, element in enumerate(value.ravel("F"), 1):
                    for name in value.dtype.names:
                        walk(f"{reference}({k}).{name}", element[name])
            elif type(value) is np.ndarray and value.dtype == object:
                for k, cell in enumerate(value.ravel("F"), 1):
                    walk(f"{reference}{{{k}}}", cell)
            elif value is not None:
                expect(reference, value)

        def walk_file(path):
            for name, value in scipy.io.loadmat(path).items():
                if not name.startswith("__"):
                    walk(f"{path}:{name}", value)

        """;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ReferenceFilesAgree() => Compare(
        """
        for path in glob.glob(sys.argv[1] + "/*.mtx"):
            expect(path, scipy.io.mmread(path))
        for path in glob.glob(sys.argv[1] + "/*.mat"):
            walk_file(path)
        """,
        atLeast: 85,
        SharedData.Find("formats"));

    /// <summary>These come from many MATLAB releases, on machines of both byte orders.</summary>
    [Fact]
    public void SciPysOwnMatFilesAgree()
    {
        string folder = Python.Run("import scipy; print(scipy.__path__[0], end='/io/matlab/tests/data')", _folder.Root);
        Assert.SkipUnless(Directory.Exists(folder), "SciPy is installed without its test data.");
        Compare(
            """
            for path in glob.glob(sys.argv[1] + "/test*_[567].*.mat") + glob.glob(sys.argv[1] + "/logical_sparse.mat"):
                if "hdf5" not in path:
                    walk_file(path)
            """,
            atLeast: 100,
            folder);
    }

    [Fact]
    public void EveryNumPyTypeOrderAndVersionAgrees() => Compare(
        """
        numbers = np.arange(24).reshape(2, 3, 4) * 5
        types = [order + kind for order in "<>" for kind in "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8".split()]
        for k, kind in enumerate(types + (["g"] if np.finfo("g").nmant == 63 else [])):
            for layout in "CF":
                array = np.array(numbers if "u" in kind else numbers - 60.25, kind, order=layout)
                with open(f"{k}{layout}.npy", "wb") as file:
                    np.lib.format.write_array(file, array, (k % 3 + 1, 0))
                expect(file.name, array)

        long = np.random.default_rng(1).random(70_000).astype(">f4")
        zipfile.ZIP64_LIMIT = zipfile.ZIP_FILECOUNT_LIMIT = 0
        for name, save in (("stored.npz", np.savez), ("packed.npz", np.savez_compressed)):
            save(name, long=long, scalar=2.5, größe=numbers, pickled=np.array([None]))
            assert b"PK\x06\x06" in open(name, "rb").read(), "not ZIP64"
            for key, array in (("long", long), ("scalar", 2.5), ("größe", numbers), ("pickled", [None])):
                expect(f"{name}:{key}", array)
        """,
        atLeast: 56);

    [Fact]
    public void RectangularSparseAndLogicalMatricesAgree() => Compare(
        """
        matrix = sp.random(12, 18, 0.2, "csr", random_state=1)
        for layout in ("csr", "csc", "coo", "dia", "bsr"):
            saved = matrix.tobsr((3, 2)) if layout == "bsr" else matrix.asformat(layout)
            for order in "CF":
                saved.data = np.asarray(saved.data, order=order)
                sp.save_npz(f"{layout}{order}.npz", saved)
                expect(f"{layout}{order}.npz", matrix)
        np.savez("coords.npz", format="coo", shape=matrix.shape, data=matrix.data, coords=matrix.nonzero())
        expect("coords.npz", matrix)
        scipy.io.savemat("a.mat", {"S": matrix > 0.5, "D": matrix.toarray() > 0.5, "Z": 0 * matrix, "N": np.nan})
        walk_file("a.mat")
        """,
        atLeast: 15);

    private void Compare(string script, int atLeast, params string[] arguments)
    {
        string[] lines = Python.Run(Prelude + script, _folder.Root, arguments).TrimEnd().Split('\n');
        Assert.InRange(lines.Length, atLeast, int.MaxValue);
        using var source = new ArraySource(_folder.Root);
        Assert.All(lines.Select(line => JsonSerializer.Deserialize<Expected>(line)), expected =>
        {
            if (expected.Values is null)
            {
                var error = Assert.Throws<InputException>(
                    () => source.Read(expected.Reference, array => array.WithLastIndexFastest()));
                Assert.DoesNotContain("damaged", error.Message, StringComparison.Ordinal);
                return;
            }

            var array = source.Read(expected.Reference, array => array);
            Assert.Equal(expected.Values, array.WithLastIndexFastest());
            Assert.True(expected.Values.Length == 0 || expected.Shape.SequenceEqual(array.Shape));
        });
    }

    private sealed record Expected(string Reference, int[] Shape, double[] Values)
    {
        public override string ToString() => Reference;
    }
}
