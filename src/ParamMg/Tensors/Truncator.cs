using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// Truncates sums from their terms. It keeps its memory between calls, and one thread uses it at a time. The result
/// may be one of the terms. Its root is an identity, and its carrier holds the weight.
/// </summary>
internal sealed class Truncator(DimensionTree tree, int seed = 0)
{
    private const int FewestProbes = 16;

    // The sketch's share of the error. Errors add in squares, so the total is about a tenth above the tolerance.
    private const double SketchShare = 0.5;

    private readonly SumProjector _projector = new(tree);
    private readonly SumSketch _sketch = new(tree, seed);
    private readonly NodeSpectra _spectra = new(tree);
    private readonly HtBuffer _orthogonal = new(tree);
    private readonly int[] _ranks = new int[tree.NodeCount];

    /// <summary>Truncates with a guaranteed bound on the error.</summary>
    public Truncated Truncate(
        TensorSum sum, Accuracy accuracy, HtBuffer result, Workspace workspace, IFrameMetric? metric = null) =>
        Reduce(_projector.Orthogonalise(sum, _orthogonal, workspace), accuracy, metric, result, workspace);

    /// <summary>
    /// Truncates through a random sketch where that is cheaper, as it is when the sum's rank is far above the result's.
    /// The error is then an estimate. The terms' numbers must not come near the limits of a double.
    /// </summary>
    public Truncated Compress(
        TensorSum sum, Accuracy accuracy, HtBuffer result, Workspace workspace, ISketchedMetric? metric = null)
    {
        int width = 0;
        for (int node = 1; node < tree.NodeCount; node++)
            width = Math.Max(width, sum.Width(node));

        int enough = ProbesFor(2 * Math.Min(accuracy.MaxRank, Limits.Rank));
        for (int probes = Math.Max(result.SketchSize, FewestProbes); 2 * width > 3 * probes;)
        {
            _sketch.Draw(sum, probes, accuracy.Times(SketchShare), metric, workspace);
            int exponent = _projector.Orthogonalise(sum, _orthogonal, workspace, _sketch);
            if (!_sketch.IsSaturated || probes >= enough)
            {
                // Falling slowly spares repeats where sums of different ranks go to one buffer in turn.
                result.SketchSize = Math.Max(ProbesFor(_sketch.LargestRank), probes - Columnwise.Lanes);
                result.SketchSize = Math.Min(result.SketchSize, enough);
                return Reduce(exponent, accuracy, metric, result, workspace);
            }

            probes = Math.Min(Columnwise.RoundUpToLanes(probes * 3 / 2), enough);
        }

        var outcome = Truncate(sum, accuracy, result, workspace, metric);
        result.SketchSize = ProbesFor(result.MaxRank * 3 / 2);
        return outcome;
    }

    /// <summary>⟨x, sum⟩.</summary>
    public double InnerProduct(HtBuffer x, TensorSum sum, Workspace workspace) =>
        _projector.InnerProduct(x, sum, workspace);

    private static int ProbesFor(int rank) => Columnwise.RoundUpToLanes(rank + (rank / 8) + SumSketch.Judges);

    private Truncated Reduce(int exponent, Accuracy accuracy, IFrameMetric? metric, HtBuffer result, Workspace workspace)
    {
        accuracy = accuracy with { Absolute = Math.ScaleB(accuracy.Absolute, -exponent) };
        double norm = _spectra.Compute(_orthogonal, accuracy, metric, workspace);
        double dropped = ChooseRanks(accuracy.Budget(norm), workspace);
        double capped = CapRanks(accuracy.MaxRank);
        ProjectAll(result, workspace);
        result.ScaleByPowerOfTwo(exponent, tree.Carrier);

        double error = Math.Sqrt(dropped + capped);
        bool capHit = capped > 0 && error > accuracy.Budget(norm);
        return new Truncated(Math.ScaleB(norm, exponent), Math.ScaleB(error, exponent), capHit);
    }

    /// <summary>
    /// Drops the smallest singular values of the whole tree while the sum of their squares, which bounds the square of
    /// the error, is within the budget. Returns that sum.
    /// </summary>
    private double ChooseRanks(double budget, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int count = 0;
        for (int node = tree.Carrier + 1; node < _ranks.Length; node++)
            count += (_ranks[node] = _spectra.Values(node).Length) - 1;

        var values = workspace.TakeSpan<double>(count);
        var owners = workspace.TakeSpan<int>(count);
        for (int node = tree.Carrier + 1, at = 0; node < _ranks.Length; at += _ranks[node++] - 1)
        {
            _spectra.Values(node)[1..].CopyTo(values[at..]);
            owners.Slice(at, _ranks[node] - 1).Fill(node);
        }

        values.Sort(owners);
        double dropped = 0;
        for (int i = 0; i < count && dropped + (values[i] * values[i]) <= budget * budget; i++)
        {
            dropped += values[i] * values[i];
            _ranks[owners[i]]--;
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
        workspace.For(tree.NodeCount - 2, (Owner: this, result), static (s, i, w) => s.Owner.Project(i + 2, s.result, w));
    }

    private void Project(int node, HtBuffer result, Workspace workspace)
    {
        var frame = _orthogonal[node];
        if (tree.IsLeaf(node))
        {
            TallMatrices.Multiply(frame, Kept(node), Op.Plain, result.Resize(node, frame.Rows, _ranks[node]), workspace);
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
