using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// Truncates sums from their terms. It keeps its memory between calls, and one thread uses it at a time. The result
/// may be one of the terms. Its root is an identity, and its carrier holds the weight.
/// </summary>
internal sealed class Truncator(DimensionTree tree, int seed = 0)
{
    private const int FewestProbes = 16;

    private readonly SumProjector _projector = new(tree);
    private readonly SumSketch _sketch = new(tree, seed);
    private readonly NodeSpectra _spectra = new(tree);
    private readonly HtBuffer _orthogonal = new(tree);
    private readonly int[] _ranks = new int[tree.NodeCount];

    /// <summary>Truncates with a guaranteed bound on the error.</summary>
    public Truncated Truncate(
        TensorSum sum, Accuracy accuracy, HtBuffer result, Workspace workspace, IFrameMetric? metric = null) =>
        Reduce(
            _projector.Orthogonalise(sum, _orthogonal, workspace, null, metric), accuracy, metric, result, workspace);

    /// <summary>
    /// Truncates through a random sketch where that is cheaper, as it is when the sum's rank is far above the result's.
    /// The sketch loses about half as much again as the tolerance allows, which the error returned does not include.
    /// The terms' numbers must not come near the limits of a double.
    /// </summary>
    public Truncated Compress(
        TensorSum sum, Accuracy accuracy, HtBuffer result, Workspace workspace, ISketchedMetric? metric = null)
    {
        int width = WidthOf(sum);
        if (TrySketch(sum, accuracy, result.Sketched, metric, workspace) is { } exponent)
        {
            result.Sketched = (width, _sketch.LargestRank);
            return Reduce(exponent, accuracy, metric, result, workspace);
        }

        var outcome = Truncate(sum, accuracy, result, workspace, metric);
        result.Sketched = (width, result.MaxRank * 3 / 2);
        return outcome;
    }

    /// <summary>The norm that <see cref="Compress"/> would find, for a sum like the last that a buffer took.</summary>
    public double EstimateNorm(TensorSum sum, Accuracy accuracy, HtBuffer similar, Workspace workspace)
    {
        int exponent = TrySketch(sum, accuracy, similar.Sketched, null, workspace)
            ?? _projector.Orthogonalise(sum, _orthogonal, workspace);
        return Math.ScaleB(Math.Sqrt(_orthogonal[tree.Carrier].SumOfSquares()), exponent);
    }

    /// <inheritdoc cref="SumSketch.Reseed"/>
    public void Reseed(ulong key) => _sketch.Reseed(key);

    /// <summary>The norm of a sum in a metric.</summary>
    public double Norm(TensorSum sum, IFrameMetric metric, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int exponent = _projector.Orthogonalise(sum, _orthogonal, workspace, null, metric);
        return Math.ScaleB(
            NodeSpectra.NormOf(NodeSpectra.TakeGram(_orthogonal[tree.Carrier], metric, workspace)), exponent);
    }

    /// <summary>⟨x, sum⟩.</summary>
    public double InnerProduct(HtBuffer x, TensorSum sum, Workspace workspace) =>
        _projector.InnerProduct(x, sum, workspace);

    private static int ProbesFor(int rank) => Columnwise.RoundUpToLanes(rank + (rank / 4) + SumSketch.Judges);

    private int WidthOf(TensorSum sum)
    {
        int width = 0;
        for (int node = 1; node < tree.NodeCount; node++)
            width = Math.Max(width, sum.Width(node));
        return width;
    }

    /// <summary>Orthogonalises a sum through a sketch and returns its exponent, or null if that cannot pay.</summary>
    private int? TrySketch(
        TensorSum sum, Accuracy accuracy, (int Width, int Rank) last, ISketchedMetric? metric, Workspace workspace)
    {
        int width = WidthOf(sum), enough = ProbesFor(2 * Math.Min(accuracy.MaxRank, Limits.Rank));

        // A sketch that turns out too small is wasted, so expect the rank to have grown with the sum's.
        double growth = Math.Clamp(Math.Sqrt(width / Math.Max(last.Width, 1.0)), 0.75, 2);
        int expected = Math.Min(ProbesFor((int)(growth * last.Rank)), enough);
        for (int probes = Math.Max(expected, FewestProbes); 2 * width > 3 * probes;)
        {
            _sketch.Draw(sum, probes, accuracy, metric, workspace);
            int exponent = _projector.Orthogonalise(sum, _orthogonal, workspace, _sketch, metric);
            if (!_sketch.IsSaturated || probes >= enough)
                return exponent;
            probes = Math.Min(Columnwise.RoundUpToLanes(probes * 3 / 2), enough);
        }

        return null;
    }

    private Truncated Reduce(
        int exponent, Accuracy accuracy, IFrameMetric? metric, HtBuffer result, Workspace workspace)
    {
        accuracy = accuracy with { Absolute = Math.ScaleB(accuracy.Absolute, -exponent) };
        double norm = _spectra.Compute(_orthogonal, accuracy, metric, workspace);
        double dropped = ChooseRanks(accuracy.Budget(norm), workspace);
        double capped = CapRanks(accuracy.MaxRank);
        ProjectAll(result, workspace);
        RemoveWeights(result, metric);
        result.ScaleByPowerOfTwo(exponent, tree.Carrier);

        double error = Math.Sqrt(dropped + capped);
        bool capHit = capped > 0 && error > accuracy.Budget(norm);
        return new Truncated(Math.ScaleB(norm, exponent), Math.ScaleB(error, exponent), capHit);
    }

    /// <summary>
    /// Drops singular values from the whole tree while the sum of their squares, which bounds the square of the error,
    /// is within the budget. Returns that sum. Work and storage are products of ranks, so a value is worth more to
    /// drop where the rank is low.
    /// </summary>
    private double ChooseRanks(double budget, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int count = 0;
        for (int node = tree.Carrier + 1; node < _ranks.Length; node++)
            count += (_ranks[node] = _spectra.Values(node).Length) - 1;

        var prices = workspace.TakeSpan<double>(count);
        var owners = workspace.TakeSpan<int>(count);
        for (int node = tree.Carrier + 1, at = 0; node < _ranks.Length; node++)
        {
            for (int j = 1; j < _ranks[node]; j++, at++)
                (prices[at], owners[at]) = (_spectra.Values(node)[j] * Math.Sqrt(j), node);
        }

        prices.Sort(owners);
        double dropped = 0;
        foreach (int node in owners)
        {
            double last = _spectra.Values(node)[_ranks[node] - 1];
            if (dropped + (last * last) <= budget * budget)
                (dropped, _ranks[node]) = (dropped + (last * last), _ranks[node] - 1);
        }

        return dropped;
    }

    private double CapRanks(int cap)
    {
        double dropped = 0;
        for (int node = tree.Carrier + 1; node < _ranks.Length; node++)
        {
            for (; _ranks[node] > cap; _ranks[node]--)
                dropped += Math.Pow(_spectra.Values(node)[_ranks[node] - 1], 2);
        }

        return dropped;
    }

    private void RemoveWeights(HtBuffer result, IFrameMetric? metric)
    {
        for (int node = tree.Carrier + 1; node < tree.NodeCount; node++)
        {
            double[]? weights = tree.IsLeaf(node) ? metric?.Weights(tree.Mode(node)) : null;
            for (int j = 0; weights is not null && j < result.Rank(node); j++)
                TensorPrimitives.Divide(result[node].Column(j), weights, result[node].Column(j));
        }
    }

    private void ProjectAll(HtBuffer result, Workspace workspace)
    {
        if (tree.NodeCount == 1)
        {
            result.CopyFrom(_orthogonal);
            return;
        }

        int rank = _ranks[1] = _ranks[tree.Right(0)];
        result.Resize(0, rank * rank, 1).Reshape(rank, rank).SetIdentity();

        // The carrier has the threads to itself, for its rows.
        Project(1, result, workspace);
        workspace.For(
            tree.NodeCount - 2, (Owner: this, result), static (s, i, w) => s.Owner.Project(i + 2, s.result, w));
    }

    private void Project(int node, HtBuffer result, Workspace workspace)
    {
        var frame = _orthogonal[node];
        if (tree.IsLeaf(node))
        {
            TallMatrices.Multiply(
                frame, Kept(node), Op.Plain, result.Resize(node, frame.Rows, _ranks[node]), workspace);
            return;
        }

        using var scope = workspace.Enter();
        var core = workspace.Take(frame.Rows, _ranks[node]);
        TallMatrices.Multiply(frame, Kept(node), Op.Plain, core, workspace);

        Matrix left = Kept(tree.Left(node)), right = Kept(tree.Right(node));
        var half = workspace.Take(left.Columns, right.Rows * core.Columns);
        workspace.Algebra.Multiply(left, Op.Transposed, core.Reshape(left.Rows, half.Columns), Op.Plain, half);
        var projected = result.Resize(node, left.Columns * right.Columns, core.Columns);
        for (int j = 0; j < core.Columns; j++)
        {
            var slice = projected.ColumnRange(j, 1).Reshape(left.Columns, right.Columns);
            workspace.Algebra.Multiply(half.ColumnRange(j * right.Rows, right.Rows), Op.Plain, right, Op.Plain, slice);
        }
    }

    private Matrix Kept(int node) => _spectra.Vectors(node).ColumnRange(0, _ranks[node]);
}
