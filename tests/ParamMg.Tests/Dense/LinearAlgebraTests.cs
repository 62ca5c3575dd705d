using CsCheck;
using ParamMg.Dense;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Dense;

/// <summary>One suite for all back ends, against naive loops, on strided views that lie in a bed of NaN.</summary>
public class LinearAlgebraTests
{
    private static readonly Gen<int> Size =
        Gen.Frequency((2, Gen.Int[0, 3]), (6, Gen.Int[1, 24]), (1, Gen.Int[25, 70]));
    private static readonly Gen<Op> AnyOp = Gen.Enum<Op>();
    private static readonly Gen<double> AnyScale = OneOf(1, 1e-170, 1e170);

    private readonly Random _random = new(1);

    public static TheoryData<Backend> All => TestBackends.All;

    [Theory, MemberData(nameof(All))]
    public void ProductsMatchNaiveLoops(Backend backend)
    {
        var algebra = TestBackends.For(backend).Algebra;
        var cases = Draw(Gen.Select(Size, Size, Size, AnyOp, AnyOp, OneOf(0, 1, -0.5)), 300);
        foreach (var (m, n, k, opA, opB, beta) in cases.Append((201, 263, 270, Op.Transposed, Op.Plain, 1)))
        {
            Matrix a = Random(m, k), b = Random(k, n), c = beta == 0 ? View(m, n) : Random(m, n);
            var expected = Product(a, b);
            expected.Scale(2);
            if (beta != 0)
                expected.Add(beta, c);
            algebra.Multiply(Apply(opA, a), opA, Apply(opB, b), opB, c, 2, beta);
            AssertClose(expected, c);
        }
    }

    [Theory, MemberData(nameof(All))]
    public void ASymmetricProductFillsBothTriangles(Backend backend)
    {
        var algebra = TestBackends.For(backend).Algebra;
        foreach (var (m, k) in Draw(Gen.Select(Size, Size), 50).Append((133, 410)))
        {
            Matrix a = Random(m, k), c = View(m, m);
            algebra.MultiplySymmetric(a, Apply(Op.Transposed, a), c);
            AssertClose(Product(a, Apply(Op.Transposed, a)), c);
        }
    }

    [Theory, MemberData(nameof(All))]
    public void GramFillsBothTrianglesAndAccumulates(Backend backend)
    {
        var algebra = TestBackends.For(backend).Algebra;
        foreach (var (m, k, op) in Draw(Gen.Select(Size, Size, AnyOp), 100))
        {
            Matrix a = Random(m, k), c = View(m, m), expected = Product(a, Apply(Op.Transposed, a));
            algebra.Gram(Apply(op, a), op, c);
            algebra.Gram(Apply(op, a), op, c, beta: 2);
            expected.Scale(3);
            AssertClose(expected, c);
        }
    }

    [Theory, MemberData(nameof(All))]
    public void CholeskyAndSolvesUseOnlyTheLowerTriangle(Backend backend)
    {
        var algebra = TestBackends.For(backend).Algebra;
        foreach (var (n, count, op, side) in Draw(Gen.Select(Size, Size, AnyOp, Gen.Enum<Side>()), 200))
        {
            var lower = Fill(n, n, (i, j) => i == j ? 2 : i > j ? (_random.NextDouble() - 0.5) / Math.Sqrt(n) : 0);
            var a = LowerOnly(Product(lower, Apply(Op.Transposed, lower)));
            Assert.True(algebra.TryCholesky(a));
            AssertClose(lower, Fill(n, n, (i, j) => i >= j ? a[i, j] : double.IsNaN(a[i, j]) ? 0 : 1));

            var x = side == Side.Left ? Random(n, count) : Random(count, n);
            var b = side == Side.Left ? Product(Apply(op, lower), x) : Product(x, Apply(op, lower));
            algebra.SolveTriangular(side, a, op, b);
            AssertClose(x, b);
        }
    }

    [Theory, MemberData(nameof(All))]
    public void CholeskyRefusesWhatIsNotDefiniteOrNotFinite(Backend backend)
    {
        var algebra = TestBackends.For(backend).Algebra;
        foreach (int n in (int[])[2, 9, 70])
        {
            foreach (double bad in (double[])[-3, double.NaN, double.PositiveInfinity])
            {
                foreach (var place in ((int, int)[])[(0, 0), (n - 1, 0), (n - 1, n - 2), (n - 1, n - 1)])
                    Assert.False(algebra.TryCholesky(Fill(n, n, (i, j) => (i, j) == place ? bad : i == j ? 1 : 0)));
            }
        }
    }

    [Theory, MemberData(nameof(All))]
    public void QrReproducesMatricesOfAnyRankAndScale(Backend backend)
    {
        var workspace = TestBackends.For(backend);
        foreach (var (m, n, rank, scale) in FactorisationCases())
        {
            int k = Math.Min(m, n);
            Matrix original = Graded(m, n, rank), a = Scaled(original, scale), r = View(k, n), alone = View(k, n);
            workspace.Algebra.Qr(a, r, formQ: true, workspace);
            AssertOrthonormal(a.ColumnRange(0, k));
            AssertClose(original, Product(a.ColumnRange(0, k), Scaled(r, 1 / scale)));
            AssertClose(Fill(k, n, (i, j) => i > j ? 0 : r[i, j]), r);

            workspace.Algebra.Qr(Scaled(original, 1), alone, formQ: false, workspace);
            AssertClose(
                Product(Apply(Op.Transposed, original), original), Product(Apply(Op.Transposed, alone), alone));
        }
    }

    [Theory, MemberData(nameof(All))]
    public void SvdReproducesMatricesOfAnyRankAndScale(Backend backend)
    {
        var workspace = TestBackends.For(backend);
        foreach (var (m, n, rank, scale) in FactorisationCases())
        {
            int k = Math.Min(m, n);
            Matrix original = Graded(m, n, rank), u = View(m, k), vt = View(k, n);
            double[] values = new double[k];
            workspace.Algebra.Svd(Scaled(original, scale), u, values, vt, workspace);
            AssertOrthonormal(u);
            AssertOrthonormal(Apply(Op.Transposed, vt));
            Assert.Equal(values.Select(Math.Abs).OrderDescending(), values);
            AssertClose(original, Product(u, Fill(k, n, (i, j) => values[i] / scale * vt[i, j])));
        }
    }

    [Theory, MemberData(nameof(TestBackends.Native), MemberType = typeof(TestBackends))]
    public void TheFallbackSvdFindsKnownSingularValues(Backend backend)
    {
        var workspace = TestBackends.For(backend);
        Matrix original = Fill(5, 3, (i, j) => i == j + 1 ? -i : 0), u = View(5, 3), vt = View(3, 3);
        double[] values = new double[3];
        ((NativeAlgebra)workspace.Algebra).QrIterationSvd(Scaled(original, 1), u, values, vt, workspace);
        AssertClose(new Matrix([3, 2, 1], 3, 1), new Matrix(values, 3, 1));
        AssertClose(original, Product(u, Fill(3, 3, (i, j) => values[i] * vt[i, j])));
    }

    [Theory, MemberData(nameof(All))]
    public void QrOfZeroRepeatedAndTriangularColumnsIsOrthonormal(Backend backend)
    {
        var workspace = TestBackends.For(backend);
        Func<int, int, double>[] patterns = [(_, _) => 1, (i, j) => i <= j ? 1 : 0, (i, j) => j % 3 * (i % (j + 2))];
        foreach (var pattern in patterns)
        {
            Matrix a = Fill(300, 90, pattern), r = View(90, 90);
            workspace.Algebra.Qr(a, r, formQ: true, workspace);
            AssertOrthonormal(a);
            AssertClose(Fill(300, 90, pattern), Product(a, r));
        }
    }

    [Fact]
    public void QrOfAWideStaircaseIsSharedAmongThreads()
    {
        var (workspace, random) = (new Workspace(TestBackends.For().Algebra, threads: 2), new Random(1));
        Matrix original = Fill(700, 530, (i, j) => i < 40 + (j / 50 * 65) ? random.NextDouble() : 0);
        Matrix a = original.Clone(), r = View(530, 530), product = View(700, 530);
        BlockedQr.Factorise(a, r, formQ: true, workspace);
        workspace.Algebra.Multiply(a, Op.Plain, r, Op.Plain, product);
        AssertClose(original, product);
    }

    [Theory, MemberData(nameof(All))]
    public void EigenvectorsDiagonaliseTheLowerTriangle(Backend backend)
    {
        var workspace = TestBackends.For(backend);
        foreach (var (n, rank, scale) in Draw(Gen.Select(Size, Size, AnyScale), 100))
        {
            Matrix half = Graded(n, n, rank), original = Fill(n, n, (i, j) => half[i, j] + half[j, i]);
            var v = LowerOnly(Scaled(original, scale));
            double[] values = new double[n];
            workspace.Algebra.SymmetricEigen(v, values, workspace);
            AssertOrthonormal(v);
            Assert.Equal(values.Order(), values);
            AssertClose(original, Product(v, Fill(n, n, (i, j) => values[i] / scale * v[j, i])));
        }
    }

    [Theory, MemberData(nameof(All))]
    public void FactorisationsRefuseNonFiniteInputAndWrongShapes(Backend backend)
    {
        var w = TestBackends.For(backend);
        foreach (double bad in (double[])[double.NaN, double.NegativeInfinity])
        {
            var a = Fill(3, 3, (i, j) => (i, j) == (2, 1) ? bad : 1);
            Assert.Throws<ArithmeticException>(() => w.Algebra.Qr(a, View(3, 3), true, w));
            Assert.Throws<ArithmeticException>(() => w.Algebra.Svd(a, View(3, 3), new double[3], View(3, 3), w));
            Assert.Throws<ArithmeticException>(() => w.Algebra.SymmetricEigen(a, new double[3], w));
        }

        var wide = Random(2, 3);
        Assert.Throws<ArgumentException>(() => w.Algebra.Multiply(wide, Op.Plain, wide, Op.Plain, View(2, 3)));
        Assert.Throws<ArgumentException>(() => w.Algebra.Svd(wide, View(2, 2), new double[1], View(2, 3), w));
    }

    [Theory, MemberData(nameof(All))]
    public void ThreadsMayCallAtOnce(Backend backend)
    {
        var original = Random(300, 40);
        TestBackends.For(backend, threads: 4).For(32, original, static (original, _, workspace) =>
        {
            Matrix q = workspace.TakeCopy(original), r = workspace.Take(40, 40), product = workspace.Take(300, 40);
            workspace.Algebra.Qr(q, r, formQ: true, workspace);
            workspace.Algebra.Multiply(q, Op.Plain, r, Op.Plain, product);
            AssertClose(original, product);
        });
    }

    private static Gen<double> OneOf(params double[] values) => Gen.Int[0, values.Length - 1].Select(i => values[i]);

    private static IEnumerable<T> Draw<T>(Gen<T> generator, int count)
    {
        var seeded = new PCG(1, 2);
        for (int i = 0; i < count; i++)
            yield return generator.Generate(seeded, null, out _);
    }

    // One case is so tall that a square factor of its height would not fit in memory.
    private static IEnumerable<(int, int, int, double)> FactorisationCases() =>
        [.. Draw(Gen.Select(Size, Size, Size, AnyScale), 150), (600, 70, 50, 1), (100_000, 3, 3, 1), (3, 100, 3, 1)];

    private static Matrix View(int rows, int columns)
    {
        double[] bed = new double[(rows + 3) * (columns + 1)];
        Array.Fill(bed, double.NaN);
        return new Matrix(bed, rows + 3, columns + 1).Block(1, 1, rows, columns);
    }

    private static Matrix Fill(int rows, int columns, Func<int, int, double> entry)
    {
        var a = View(rows, columns);
        for (int j = 0; j < columns; j++)
        {
            for (int i = 0; i < rows; i++)
                a[i, j] = entry(i, j);
        }

        return a;
    }

    private static Matrix Scaled(Matrix a, double scale) => Fill(a.Rows, a.Columns, (i, j) => scale * a[i, j]);

    private static Matrix LowerOnly(Matrix a) => Fill(a.Rows, a.Columns, (i, j) => i >= j ? a[i, j] : double.NaN);

    private static Matrix Apply(Op op, Matrix a) => op == Op.Plain ? a : Fill(a.Columns, a.Rows, (i, j) => a[j, i]);

    private static Matrix Product(Matrix a, Matrix b) => Fill(a.Rows, b.Columns, (i, j) =>
    {
        double sum = 0;
        for (int l = 0; l < a.Columns; l++)
            sum += a[i, l] * b[l, j];
        return sum;
    });

    private static void AssertOrthonormal(Matrix q) =>
        AssertClose(Fill(q.Columns, q.Columns, (i, j) => i == j ? 1 : 0), Product(Apply(Op.Transposed, q), q));

    private static void AssertClose(Matrix expected, Matrix actual)
    {
        var difference = actual.Clone();
        difference.Add(-1, expected);
        Assert.InRange(Math.Sqrt(difference.SumOfSquares()), 0, 1e-13 * Math.Sqrt(expected.SumOfSquares()));
    }

    private Matrix Random(int rows, int columns) => Fill(rows, columns, (_, _) => _random.NextDouble() - 0.5);

    /// <summary>A matrix of at most the given rank, whose singular values fall off as those of a solution do.</summary>
    private Matrix Graded(int rows, int columns, int rank) =>
        Product(Random(rows, rank), Fill(rank, columns, (i, _) => Math.Pow(0.3, i) * (_random.NextDouble() - 0.5)));
}
