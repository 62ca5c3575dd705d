using ParamMg.Problems;
using ParamMg.Solvers;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Problems;

public class GridAssemblyTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void StencilsAreOfSecondOrderOnAManufacturedSolution(int dimension)
    {
        double order = Math.Log2(Error(dimension, 8) / Error(dimension, 16));
        Assert.InRange(order, 1.9, 2.1);
    }

    /// <summary>u = Π sin(π xᵢ / Lᵢ) and σ = 1 + p exp(x), on axes of different lengths and counts.</summary>
    private static double Error(int dimension, int cells)
    {
        const double P = 0.7;
        double[] lengths = [.. new[] { 1, 2.5, 0.8 }.Take(dimension)];
        var grid = new Grid(
            [.. lengths.Select((_, axis) => (cells * (axis + 2) / 2) - 1)],
            [.. lengths.Select(length => (0.0, length))]);
        double Across(double[] x) =>
            x.Skip(1).Select((value, i) => double.SinPi(value / lengths[i + 1])).Aggregate(1.0, (a, b) => a * b);
        double Exact(double[] x) => double.SinPi(x[0]) * Across(x);
        double Source(double[] x) =>
            ((1 + (P * Math.Exp(x[0]))) * lengths.Sum(length => Math.Pow(Math.PI / length, 2)) * Exact(x))
            - (P * Math.Exp(x[0]) * Math.PI * double.CosPi(x[0]) * Across(x));

        var problem = Problem.OnGrid(grid, source: Shape.Nodal(TestProblems.Sample(grid, Source)))
            .AddParameter(Parameter.FromValues("p", [P]), Shape.Nodal(TestProblems.Sample(grid, x => Math.Exp(x[0]))))
            .Build();
        double[] found = [];
        new BatchSolver(problem, new BatchOptions { Tolerance = 1e-11 }).Solve(
            [[P]], result => found = result.Field.ToArray());
        return ReferenceProblem.RelativeError(TestProblems.Sample(grid, Exact).Where(value => value > 1e-9), found);
    }
}
