using MathNet.Numerics.LinearAlgebra;
using ParamMg.Dense;
using ParamMg.Solvers.Frames;
using Matrix = ParamMg.Dense.Matrix;

namespace ParamMg.Tests.Solvers.Projection;

public class SmallSystemsTests
{
    public static TheoryData<int> Orders => [1, 2, 7, LaneCholesky.LargestOrder, LaneCholesky.LargestOrder + 1, 70];

    [Theory]
    [MemberData(nameof(Orders))]
    public void EachDefiniteSystemIsSolvedAndAnyOtherGetsZero(int order)
    {
        const int Count = 19, Indefinite = 11;
        var workspace = new Workspace(Backends.Get(Backend.Automatic));
        Matrix<double>[] terms = [.. Enumerable.Range(1, 3)
            .Select(seed => CreateMatrix.Random<double>(order + 3, order, seed)).Select(z => z.Transpose() * z)];
        var factors = CreateMatrix.Random<double>(terms.Length, Count, 4).PointwiseAbs() + 0.1;
        factors.SetColumn(Indefinite, [-1.0, -1, 0]);
        var loads = CreateMatrix.Random<double>(order, Count, 5);
        static Matrix Ours(Matrix<double> x) => new(x.ToColumnMajorArray(), x.RowCount, x.ColumnCount);

        var found = Ours(loads);
        new SmallSystems([.. terms.Select(term => (Ours(term), false))], order, new SmallForm(true, null), workspace)
            .Solve(Ours(factors), found, workspace);

        for (int s = 0; s < Count; s++)
        {
            var matrix = terms.Select((term, t) => factors[t, s] * term).Aggregate((a, b) => a + b);
            var wanted = (s == Indefinite ? 0 : 1) * matrix.Solve(loads.Column(s));
            var error = CreateVector.Dense(found.Column(s).ToArray()) - wanted;
            Assert.InRange(error.L2Norm(), 0, 1e-11 * wanted.L2Norm());
        }
    }
}
