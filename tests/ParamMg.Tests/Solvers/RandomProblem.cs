using ParamMg.Dense;
using ParamMg.Multigrid;
using ParamMg.Problems;
using ParamMg.Solvers;
using ParamMg.Sparse;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Solvers;

/// <summary>Draws a small problem and its options from a seed.</summary>
internal sealed class RandomProblem(int seed)
{
    private readonly Random _random = new(seed);

    public ReferenceProblem DrawProblem()
    {
        int dimension = _random.Next(1, 4), count = Pick(0, 1, 2, 2, 3, 3, 4, 5);
        int longest = dimension switch { 1 => 130, 2 => 16, _ => 7 };
        var grid = new Grid(
            [.. Enumerable.Range(0, dimension).Select(_ => _random.Next(1, longest))],
            [.. Enumerable.Range(0, dimension).Select(_ => (0.0, Pick(1, 1, 2.5, 0.3)))]);
        double scale = Pick(1, 1, 1e20, 1e-20, 3e7), loadScale = Pick(1, 1, 1e20, 1e-20), roughness = Pick(0, 0, 1, 3);

        var sigma =
            new List<double[]> { TestProblems.Sample(grid, _ => scale * Math.Exp(roughness * _random.NextDouble())) };
        var source = new List<double[]> { Source(grid, loadScale) };
        var parameters = new List<Parameter>();
        var builder = Problem.OnGrid(grid, Shape.Nodal(sigma[0]), Shape.Nodal(source[0]));
        for (int k = 0; k < count; k++)
        {
            // Negative parts together stay below 0.9, so σ stays positive.
            bool changesSign = _random.Next(3) == 0;
            double small = 0.9 / count;
            var (low, high) = changesSign ? (-small, small) : (Pick(0, 0, 0.01, -small), Pick(1, 10, 100, 1000));
            parameters.Add(DrawParameter($"p{k}", low, high, count));
            sigma.Add(changesSign ? Wave(grid, scale) : Box(grid, scale));
            source.Add(_random.Next(4) == 0 ? Source(grid, loadScale) : new double[sigma[0].Length]);
            builder.AddParameter(parameters[k], Shape.Nodal(sigma[^1]), Shape.Nodal(source[^1]));
        }

        SparseMatrix[] matrices = [.. sigma.Select(values => TestProblems.Diffusion(grid, values))];
        double[] inside = TestProblems.Sample(
            grid, x => x.Index().All(axis => IsInside(grid, axis.Index, axis.Item)) ? 1 : 0);
        double[][] loads = [.. source.Select(values => values.Where((_, node) => inside[node] == 1).ToArray())];
        return _random.Next(2) == 0
            ? new ReferenceProblem(builder.Build(), matrices, loads)
            : ReferenceProblem.FromTerms([.. parameters], matrices, loads);
    }

    public SolverOptions DrawOptions()
    {
        var backend = Pick(Backend.Mkl, Backend.Mkl, Backend.OpenBlas, Backend.Managed);
        return new SolverOptions
        {
            Tolerance = Pick(0.3, 1e-2, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-10, 1e-14),
            Method = Pick(Method.Projection, Method.Multigrid),
            Tree = Pick(TreeShape.Linear, TreeShape.Balanced),
            Cycle = Pick(CycleShape.V, CycleShape.V, CycleShape.W),
            Coarsening = Pick(Coarsening.Automatic, Coarsening.Automatic, Coarsening.Aggregation),
            MaxRank = _random.Next(8) == 0 ? _random.Next(1, 8) : null,
            Backend = Backends.Probe(backend).IsAvailable ? backend : Backend.Managed,
            Threads = _random.Next(1, 4),
            Seed = seed,
        };
    }

    private static bool IsInside(Grid grid, int axis, double x) =>
        x > grid.Step(axis) / 2 && x < grid.Domain[axis].Upper - (grid.Step(axis) / 2);

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private Parameter DrawParameter(string name, double low, double high, int parameters)
    {
        // At most a few hundred points, so that all of them can be judged.
        int count = _random.Next(2, parameters switch { 1 => 80, 2 => 20, 3 => 8, 4 => 5, _ => 4 });
        return _random.Next(6) switch
        {
            0 => Parameter.Gauss(name, low, high, count),
            1 => Parameter.Chebyshev(name, low, high, count),
            2 when low > 0 => Parameter.Logarithmic(name, low, high, count),
            3 =>
                Parameter.FromValues(
                    name, [.. Enumerable.Range(1, count - 1).Select(_ => low + (_random.NextDouble() * (high - low)))]),
            _ => Parameter.Uniform(name, low, high, count),
        };
    }

    private double[] Source(Grid grid, double scale) =>
        Pick(true, false)
            ? TestProblems.Sample(grid, _ => scale)
            : TestProblems.Sample(grid, _ => scale * (_random.NextDouble() - 0.3));

    private double[] Wave(Grid grid, double scale)
    {
        double[] numbers = [.. grid.Points.Select(_ => 9 * _random.NextDouble())];
        return TestProblems.Sample(grid, x => scale * Math.Cos(x.Zip(numbers, (a, b) => a * b).Sum()));
    }

    private double[] Box(Grid grid, double scale)
    {
        // It starts on a node, so it is never empty.
        double[] first = [.. grid.Points.Select((points, axis) => _random.Next(points + 1) * grid.Step(axis))];
        double share = _random.NextDouble();
        bool Covers(double x, int axis) => x >= first[axis] && x <= first[axis] + (share * grid.Domain[axis].Upper);
        return TestProblems.Sample(grid, x => x.Select(Covers).All(covered => covered) ? scale : 0);
    }
}
