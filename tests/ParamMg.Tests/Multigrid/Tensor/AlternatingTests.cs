using MathNet.Numerics.LinearAlgebra;
using ParamMg.Dense;
using ParamMg.Multigrid.Tensor;
using ParamMg.Multigrid.Tensor.Alternating;
using ParamMg.Tensors;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Multigrid.Tensor;

/// <summary>The parts of the alternating iteration, each against dense arithmetic.</summary>
public class AlternatingTests
{
    public static TheoryData<Backend> Backends => TestBackends.All;

    [Theory]
    [MemberData(nameof(Backends))]
    public void ACoreSystemIsSolvedAsItsKroneckerProductsSay(Backend backend)
    {
        var random = new Random(2);
        Matrix Definite(int size)
        {
            var root = Dense(RandomTensors.Columns(random, size, 2 * size));
            return new Matrix((root * root.Transpose()).ToColumnMajorArray(), size, size);
        }

        Kronecker[] summands =
        [
            new(1, default, default, Definite(5)),
            new(3, Definite(3), default, Definite(5)),
            new(0.5, Definite(3), Definite(4), Definite(5)),
        ];
        Matrix<double> Factor(Matrix factor, int size) =>
            factor.IsEmpty ? CreateMatrix.DenseIdentity<double>(size) : Dense(factor);
        var whole = summands
            .Select(s => s.Scale * Factor(s.Parent, 5)
                .KroneckerProduct(Factor(s.Right, 4)).KroneckerProduct(Factor(s.Left, 3)))
            .Aggregate((a, b) => a + b);
        Matrix load = RandomTensors.Columns(random, 12, 5), x = Matrix.Zeros(12, 5);
        new CoreSystem(summands, 3, 4, 5, TestBackends.For(backend)).Correct(x, load, 1e-10);

        var wanted = whole.Solve(CreateVector.Dense(load.Span.ToArray()));
        Assert.InRange(ReferenceProblem.RelativeError(wanted, x.Span.ToArray()), 0, 1e-8);
    }

    [Fact]
    public void AFrameBasisKeepsFourteenDigitsOfAFrameWhoseColumnsAreNearlyParallel()
    {
        var (system, workspace) = (TestProblems.TwoCookies(9).Problem.System, TestBackends.For());
        var random = new Random(3);
        var coefficients = new TermCoefficients(system);
        var energy = new EnergyMetric(system.Matrix, coefficients);
        var grades = CreateMatrix.DenseDiagonal(7, 7, j => j < 6 ? Math.Pow(300, -j) : 0);
        var wanted = Dense(RandomTensors.Columns(random, 81, 7)) * grades * Dense(RandomTensors.Columns(random, 7, 9));
        var tensor = new HtBuffer(DimensionTree.Linear(3));
        var matrix = new AffineOperator(tensor.Tree, system.Matrix, coefficients);
        var basis = new FrameBasis(new Matrix(wanted.ToColumnMajorArray(), 81, 9), matrix, energy, energy, workspace);
        tensor.Set(1, basis.Coordinates);
        basis.Expand(tensor);

        Assert.InRange(ReferenceProblem.RelativeError(wanted.ToColumnMajorArray(), tensor[1].Span.ToArray()), 0, 1e-14);
        var mean = basis.Blocks.Select((block, term) => energy.Factors[term] * Dense(block)).Aggregate((a, b) => a + b);
        Assert.InRange((mean - CreateMatrix.DenseIdentity<double>(mean.RowCount)).L2Norm(), 0, 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void TheFoldedResidualIsWithinATenthOfTheExactOneAsItFalls(int seed)
    {
        var (system, workspace) = (TestProblems.TwoCookies(63, 5, top: 30).Problem.System, TestBackends.For());
        var arithmetic = new TensorArithmetic(DimensionTree.Linear(3), workspace, seed);
        var coefficients = new TermCoefficients(system);
        var load = GridScaling.Import(
            LoadTensor.Of(system, arithmetic.Tree, workspace), system.Parameters, arithmetic.Tree, workspace);
        load[1].Scale(1 / TensorArithmetic.Norm(load));
        var matrix = new AffineOperator(arithmetic.Tree, system.Matrix, coefficients);
        var iteration = new AlternatingIteration(system, coefficients, new(), load, arithmetic);
        iteration.Start(null);
        for (int step = 0; step < 8; step++)
        {
            iteration.Step(target: 1e-10);
            double exact = TensorResidual.Norm(matrix, load, iteration.Iterate, workspace);
            Assert.Equal(1, iteration.ResidualNorm / exact, 0.1);
        }

        Assert.InRange(iteration.ResidualNorm, 0, 1e-7);
    }

    private static Matrix<double> Dense(Matrix matrix) =>
        CreateMatrix.Dense(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);
}
