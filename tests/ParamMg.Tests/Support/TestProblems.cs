using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Tests.Support;

/// <summary>Problems that many tests share, each with an assembly of its own.</summary>
public static class TestProblems
{
    /// <summary>The paper's problem on [0, side]², with the output "heat" on the first cookie.</summary>
    public static ReferenceProblem TwoCookies(int n = 15, int count = 11, double top = 1, double side = 7)
    {
        (double, double) low = (side / 7, 3 * side / 7), high = (4 * side / 7, 6 * side / 7);
        return Boxes([n, n], side, [[low, high], [high, low]], top, count);
    }

    /// <summary>σ = 1 + Σ pₖ [x in box k] and f = 1 on [0, side]^d, with pₖ uniform on [0, top].</summary>
    public static ReferenceProblem Boxes(
        int[] points, double side, (double Lower, double Upper)[][] boxes, double top, int count)
    {
        var grid = new Grid(points, [.. points.Select(_ => (0.0, side))]);
        var builder = Problem.OnGrid(grid).AddOutput("heat", Shape.Box(boxes[0]));
        var sigma = new List<double[]> { Sample(grid, _ => 1) };
        foreach (var box in boxes)
        {
            builder.AddParameter(Parameter.Uniform($"p{sigma.Count}", 0, top, count), Shape.Box(box));
            bool Inside(double x, int axis) => x >= box[axis].Lower - 1e-12 && x <= box[axis].Upper + 1e-12;
            sigma.Add(Sample(grid, x => x.Select(Inside).All(inside => inside) ? 1 : 0));
        }

        return WithUnitSource(builder.Build(), sigma);
    }

    /// <summary>
    /// Overlapping cosine modes that decay like 1/k², on Gauss nodes in [-1, 1], with the output "mean".
    /// </summary>
    public static ReferenceProblem RandomField(int parameters, int n = 15, int count = 5)
    {
        var grid = new Grid([n, n], [(0, 1), (0, 1)]);
        var builder = Problem.OnGrid(grid).AddOutput("mean", Shape.Constant(1));
        var sigma = new List<double[]> { Sample(grid, _ => 1) };
        var waves = Enumerable.Range(0, 400).Select(m => (I: 1 + (m / 20), J: 1 + (m % 20)));
        foreach (var (i, j) in waves.OrderBy(wave => (wave.I * wave.I) + (wave.J * wave.J)).Take(parameters))
        {
            int k = sigma.Count;
            sigma.Add(Sample(grid, x => 0.5 / (k * k) * double.CosPi(i * x[0]) * double.CosPi(j * x[1])));
            builder.AddParameter(Parameter.Gauss($"p{k}", -1, 1, count), Shape.Nodal(sigma[k]));
        }

        return WithUnitSource(builder.Build(), sigma);
    }

    /// <summary>The same terms given as matrices, so that the library knows of no grid.</summary>
    public static ReferenceProblem AsMatrices(this ReferenceProblem problem) =>
        ReferenceProblem.FromTerms([.. problem.Problem.Parameters], problem.Matrices, problem.Loads);

    /// <summary>A function of the coordinates on all nodes, boundary included, with x fastest.</summary>
    public static double[] Sample(Grid grid, Func<double[], double> function) =>
    [
        .. Nodes(grid).Select(node =>
            function([.. node.Select((index, axis) => grid.Domain[axis].Lower + (index * grid.Step(axis)))])),
    ];

    /// <summary>Finite differences for −∇·(σ∇u), edge by edge. An edge carries the mean of its two nodes.</summary>
    public static SparseMatrix Diffusion(Grid grid, double[] sigma)
    {
        int[][] nodes = Nodes(grid);
        int next = 0;
        int[] unknown =
            [.. nodes.Select(node => node.Where((i, axis) => i == 0 || i > grid.Points[axis]).Any() ? -1 : next++)];
        var entries = new List<(int Row, int Column, double Value)>();
        for (int axis = 0, stride = 1; axis < grid.Dimension; stride *= grid.Points[axis++] + 2)
        {
            for (int node = 0; node < nodes.Length; node++)
            {
                if (nodes[node][axis] > grid.Points[axis])
                    continue;
                double weight = (sigma[node] + sigma[node + stride]) / 2 / Math.Pow(grid.Step(axis), 2);
                int a = unknown[node], b = unknown[node + stride];
                entries.AddRange((a, a, weight), (b, b, weight), (a, b, -weight), (b, a, -weight));
            }
        }

        return Sparse(grid.Unknowns, entries.Where(entry => entry is { Row: >= 0, Column: >= 0, Value: not 0 }));
    }

    /// <summary>The non-zero entries of an array.</summary>
    public static SparseMatrix Sparse(double[,] dense) => Sparse(
        dense.GetLength(0),
        dense.GetLength(1),
        from row in Enumerable.Range(0, dense.GetLength(0))
        from column in Enumerable.Range(0, dense.GetLength(1))
        where dense[row, column] != 0
        select (row, column, dense[row, column]));

    public static SparseMatrix Sparse(int size, IEnumerable<(int Row, int Column, double Value)> entries) =>
        Sparse(size, size, entries);

    private static SparseMatrix Sparse(int rows, int columns, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        var all = entries.ToArray();
        return SparseMatrix.FromTriplets(
            rows, columns, [.. all.Select(e => e.Row)], [.. all.Select(e => e.Column)], [.. all.Select(e => e.Value)]);
    }

    private static ReferenceProblem WithUnitSource(Problem problem, List<double[]> sigma) => new(
        problem,
        [.. sigma.Select(term => Diffusion(problem.Grid, term))],
        [[.. Enumerable.Repeat(1.0, problem.Unknowns)]]);

    private static int[][] Nodes(Grid grid) => grid.Points.Aggregate(
        (int[][])[[]],
        (nodes, points) =>
            [.. Enumerable.Range(0, points + 2).SelectMany(i => nodes.Select(int[] (node) => [.. node, i]))]);
}
