using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Solvers.Projection.Residual;

/// <summary>
/// Carries the products of strands through one step of a sweep. With the factors g and h in the step's parameter,
/// XᵀY becomes Σₐ Σ_b mean(φₐ g h φ_b) Bₐᵀ XᵀY B_b, and strands whose later chains agree merge.
/// </summary>
internal sealed class StrandStep(Strands old, SweepStep step, double[][] masses, Workspace workspace)
{
    private readonly Dictionary<(double[]?, double[]?, bool), LeafMoments> _moments = [];

    /// <summary>The mean squares of the strands at each node, added up: what cancels in this step.</summary>
    public double Summands(double[] squaresAtNodes)
    {
        double sum = 0;
        foreach (var ((x, _), square) in old.Pairs.Where(static pair => pair.Key.X == pair.Key.Y))
        {
            var moments = Moments(x, x).Matrix;
            double later = Split(x).Later.MeanSquare(masses);
            for (int a = 0; a < moments.Rows; a++)
            {
                for (int i = 0; i < square.Rows; i++)
                    sum += Math.Abs(later * moments[a, a] * square[i, i] * squaresAtNodes[(a * step.OldRank) + i]);
            }
        }

        return sum;
    }

    /// <summary>The strands after the step. Each is given the width that is chosen from its whole square.</summary>
    public Strands Take(Func<Matrix, int> chooseWidth)
    {
        using var scope = workspace.Enter();
        var next = new Strands();
        int[] places = [.. Enumerable.Range(0, old.Count)
            .Select(x => next.Place(old[x] with { Chain = Split(x).Later }, old[x].IsLoad ? 1 : step.Rank))];
        Matrix[] lefts = [.. Enumerable.Range(0, old.Count).Select(Left)];
        var sources = old.Pairs
            .Select(pair => places[pair.Key.X] <= places[pair.Key.Y]
                ? new Source(pair.Key.X, pair.Key.Y, pair.Value, Op.Plain, Moments(pair.Key.X, pair.Key.Y))
                : new Source(pair.Key.Y, pair.Key.X, pair.Value, Op.Transposed, Moments(pair.Key.Y, pair.Key.X)))
            .GroupBy(source => (X: places[source.X], Y: places[source.Y]))
            .ToLookup(static target => target.Key.X == target.Key.Y);

        foreach (var (key, square) in Project([.. sources[true]], lefts, next))
        {
            int width = next.Widths[key.X] = chooseWidth(square);
            next.Pairs[key] = square.Block(0, 0, width, width);
        }

        foreach (var (key, product) in Project([.. sources[false]], lefts, next))
            next.Pairs[key] = product;
        return next;
    }

    private (double[]? Table, Chain Later) Split(int strand) => old[strand].Chain.Split(step.Leaf.Parameter);

    /// <summary>The load has the function 1 in place of the leaf's, and so one row.</summary>
    private LeafMoments Moments(int x, int y)
    {
        var key = (G: Split(x).Table, H: Split(y).Table, old[x].IsLoad);
        if (_moments.TryGetValue(key, out var known))
            return known;

        double[]? table = key.G ?? key.H;
        if (key is { G: { } g, H: { } h })
            TensorPrimitives.Multiply<double>(g, h, table = new double[g.Length]);
        return _moments[key] = key.IsLoad
            ? new LeafMoments(new Matrix(step.Leaf.Overlaps(table, masses), 1, step.Leaf.Rank), IsDiagonal: false)
            : step.Leaf.Moments(table, masses);
    }

    /// <summary>The transposes of the rows of each Bₐ that a strand has, side by side.</summary>
    private Matrix Left(int strand)
    {
        if (old[strand].IsLoad)
            return new Matrix([1], 1, 1);
        int width = old.Widths[strand];
        var left = workspace.Take(step.Rank, width * step.Leaf.Rank);
        for (int a = 0; a < step.Leaf.Rank; a++)
            step.Transfer.Blocks.RowRange(a * step.OldRank, width).TransposeTo(left.ColumnRange(a * width, width));
        return left;
    }

    private ((int X, int Y) Key, Matrix Product)[] Project(
        IGrouping<(int X, int Y), Source>[] targets, Matrix[] lefts, Strands next)
    {
        var results = Array.ConvertAll(targets, target =>
            (target.Key, Product: Matrix.Zeros(next.Widths[target.Key.X], next.Widths[target.Key.Y])));
        workspace.For(targets.Length, results, (results, t, own) =>
        {
            var ((x, y), sum) = results[t];
            foreach (var source in targets[t])
                Add(source, lefts[source.X].RowRange(0, sum.Rows), x == y && source.X != source.Y ? 2 : 1, sum, own);
            if (x != y)
                return;
            Triangles.AddTranspose(sum);
            sum.Scale(0.5);
        });
        return results;
    }

    private void Add(Source source, Matrix left, double factor, Matrix sum, Workspace own)
    {
        using var scope = own.Enter();
        var mixed = step.Mix(source.Moments, old.Widths[source.Y], sum.Columns, own);
        var product = own.Take(old.Widths[source.X], mixed.Columns);
        own.Algebra.Multiply(source.Product, source.Op, mixed, Op.Plain, product);
        own.Algebra.Multiply(left, Op.Plain, product.Reshape(left.Columns, sum.Columns), Op.Plain, sum, factor, 1);
    }

    /// <summary>Op(Product) is XᵀY for two old strands.</summary>
    private readonly record struct Source(int X, int Y, Matrix Product, Op Op, LeafMoments Moments);
}
