using ParamMg.Problems;
using ParamMg.Solvers;
using ParamMg.Sparse;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Multigrid.Blocks;

public class DefinitenessTests
{
    public static TheoryData<int, Method> SizesAndMethods =>
        new() { { 4, Method.Projection }, { 30, Method.Projection }, { 30, Method.Multigrid } };

    [Theory]
    [MemberData(nameof(SizesAndMethods))]
    public void PureNeumannAtOneEndOfTheRangeIsNamed(int side, Method method)
    {
        // This load sums to zero, so CG on it alone would converge and hide the fault.
        double[] load = new double[side * side];
        (load[0], load[^1]) = (1, -1);
        var problem = Problem.FromMatrices(Neumann(side), load)
            .AddParameter(Parameter.Uniform("robin", 0, 1, 11), Mass(side, 0, 1)).Build();
        Assert.Contains("at robin = 0.", Refusal(problem, method));
    }

    [Theory]
    [MemberData(nameof(SizesAndMethods))]
    public void AShiftPastTheFirstEigenvalueIsNamedThoughTheDiagonalStaysPositive(int side, Method method)
    {
        var problem = Problem.FromMatrices(Neumann(side), Ones(side))
            .AddParameter(Parameter.Uniform("shift", -0.01, 1, 5), Mass(side, 0, side * side)).Build();
        Assert.Contains("at shift = -0.01.", Refusal(problem, method));
    }

    [Fact]
    public void TheOneBadCornerAmongManyIsFound()
    {
        // The constant vector has the energy 1 + Σ ±0.085 pₖ, which is negative only if all twelve signs agree.
        const int Side = 12;
        var problem = Problem.FromMatrices(Neumann(Side), Ones(Side)).AddParameter(
            Parameter.FromValues("robin", [1.0 / (Side * Side)]), Mass(Side, 0, Side * Side));
        for (int k = 0; k < 12; k++)
        {
            double coupling = k % 3 == 0 ? -0.0425 / Side : 0.0425 / Side;
            int first = k * Side;
            var entries = Enumerable.Range(0, Side)
                .Select(i => (Row: first + i, Next: first + ((i + 1) % Side)))
                .SelectMany(pair => new[] { (pair.Row, pair.Next, coupling), (pair.Next, pair.Row, coupling) });
            problem.AddParameter(Parameter.Uniform($"p{k}", -1, 1, 3), TestProblems.Sparse(Side * Side, entries));
        }

        Assert.Contains("p0 = 1, p1 = -1, p2 = -1, p3 = 1, p4 = -1", Refusal(problem.Build(), Method.Projection));
    }

    [Fact]
    public void ANearlySingularMatrixIsSolved()
    {
        var reference = ReferenceProblem.FromTerms(
            [Parameter.Logarithmic("robin", 1e-5, 1, 6)], [Neumann(12), Mass(12, 0, 1)], Ones(12));
        var solution = Solver.Solve(reference.Problem, new SolverOptions { Tolerance = 1e-6 });
        Assert.InRange(reference.Error(point => solution.Evaluate(point)), 0, 1e-4);
    }

    private static string Refusal(Problem problem, Method method) =>
        Assert.Throws<InputException>(() => Solver.Solve(problem, new SolverOptions { Method = method })).Message;

    private static double[] Ones(int side) => [.. Enumerable.Repeat(1.0, side * side)];

    private static SparseMatrix Mass(int side, int first, int count) =>
        TestProblems.Sparse(side * side, Enumerable.Range(first, count).Select(i => (i, i, 1.0)));

    private static SparseMatrix Neumann(int side) => TestProblems.Sparse(side * side,
        from i in Enumerable.Range(0, side * side)
        from j in new[] { i % side < side - 1 ? i + 1 : -1, i + side < side * side ? i + side : -1 }
        where j >= 0
        from entry in new[] { (i, i, 1.0), (j, j, 1.0), (i, j, -1.0), (j, i, -1.0) }
        select entry);
}
