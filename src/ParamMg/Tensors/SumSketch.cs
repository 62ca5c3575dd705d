using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// Finds small bases for a sum of high rank at a cost that is linear in that rank. At each node, the modes outside it
/// are contracted with random outer products. The results span nearly what the node must hold, and those that a basis
/// was not built from estimate its error: the adaptive range finder of Halko, Martinsson and Tropp on a tree.
/// </summary>
internal sealed class SumSketch(DimensionTree tree, int seed)
{
    /// <summary>The fewest probes that judge a basis.</summary>
    public const int Judges = 6;

    // What a sketch loses is noise and not the weakest directions, so it gets only a part of the squared error.
    private const double Caution = 3;

    // Of the samples' sum of squares.
    private const double Ridge = 1e-13;

    private readonly ProbeContraction _contraction = new(tree);
    private readonly int[] _ranks = new int[tree.NodeCount];
    private RandomTape _random;
    private Accuracy _accuracy;
    private int _probes;
    private ulong _position = (ulong)seed;

    /// <summary>Whether some node needed more probes than there were.</summary>
    public bool IsSaturated { get; private set; }

    public int LargestRank => TensorPrimitives.Max<int>(_ranks);

    /// <summary>Makes the probes from here on depend only on the seed and the key.</summary>
    public void Reseed(ulong key) => _position = RandomTape.Mix(key) ^ (ulong)seed;

    /// <summary>Probes the sum afresh. The errors of all bases together will be about the given accuracy.</summary>
    public void Draw(TensorSum sum, int probes, Accuracy accuracy, ISketchedMetric? metric, Workspace workspace)
    {
        (_probes, _accuracy, IsSaturated) = (probes, accuracy, false);
        if (_random.Reach < probes)
            _random = RandomTape.Create(Math.Max(2 * probes, 1024), seed);
        _random = _random.At(_position = RandomTape.Mix(_position + 1));

        // The carrier has the threads to itself, for its rows.
        if (tree.IsLeaf(tree.Carrier))
            ProbeLeaf(sum, tree.Carrier, metric, workspace);
        workspace.For(tree.Modes, (Owner: this, sum, metric), static (s, mode, w) =>
        {
            if (s.sum.Tree.LeafOf(mode) is int leaf && leaf != s.sum.Tree.Carrier)
                s.Owner.ProbeLeaf(s.sum, leaf, s.metric, w);
        });
        _contraction.Complete(sum, probes, workspace);
    }

    /// <summary>Orthonormal columns that span enough of the node's frame.</summary>
    public Matrix TakeBasis(int node, Matrix frame, Workspace workspace)
    {
        int complete = Math.Min(frame.Rows, frame.Columns), probes = Math.Min(_probes, complete + Judges);
        var samples = workspace.Take(frame.Rows, probes);
        var outside = _contraction.Outside[node].RowRange(0, probes);
        TallMatrices.Multiply(frame, outside, Op.Transposed, samples, workspace);
        double squares = samples.SumOfSquares(), allowed = _accuracy.Budget(Math.Sqrt(squares / probes));
        allowed *= allowed / (Caution * Math.Max(tree.NodeCount - 2, 1));

        var r = workspace.Take(Math.Min(frame.Rows, probes), probes);
        var lower = workspace.Take(probes, probes);
        bool byGram = frame.Rows >= probes && Ridge * squares * probes < allowed
            && TryFactorGram(samples, Ridge * squares, lower, r, workspace);
        if (!byGram)
            TallMatrices.Qr(samples, r, formQ: true, workspace);

        // Rows j and below of r are what the first j columns of the basis miss of the later samples.
        int rank = complete + Judges <= probes ? complete : 0;
        double missed = 0;
        for (int j = r.Rows - 1; j > 0; j--)
        {
            for (int column = j; column < probes; column++)
                missed += r[j, column] * r[j, column];
            if (j + Judges <= probes && missed <= allowed * (probes - j))
                rank = j;
        }

        if (rank == 0)
        {
            rank = Math.Min(complete, probes);
            if (rank < complete)
                IsSaturated = true;
        }

        var basis = samples.ColumnRange(0, _ranks[node] = rank);
        if (byGram)
        {
            var job = (Lower: lower.Block(0, 0, rank, rank), basis);
            workspace.ForRanges(basis.Rows, (double)rank * rank, job, static (s, first, count, w) =>
                w.Algebra.SolveTriangular(Side.Right, s.Lower, Op.Transposed, s.basis.RowRange(first, count)));
        }

        return basis;
    }

    /// <summary>
    /// The R of the samples' QR from their Gram matrix, at a fraction of the cost. The ridge leaves directions that are
    /// weaker than itself too short, so it must be far below the error allowed.
    /// </summary>
    private static bool TryFactorGram(Matrix samples, double ridge, Matrix lower, Matrix r, Workspace workspace)
    {
        TallMatrices.Gram(samples, lower, workspace);
        for (int j = 0; j < lower.Columns; j++)
        {
            lower[j, j] += ridge;
            lower.Column(j)[..j].Clear();
        }

        if (!workspace.Algebra.TryCholesky(lower))
            return false;
        lower.TransposeTo(r);
        return true;
    }

    private void ProbeLeaf(TensorSum sum, int leaf, ISketchedMetric? metric, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var inside = _contraction.Inside.Resize(leaf, _probes, sum.Width(leaf));
        sum.ProjectLeaf(leaf, TakeProbes(leaf, sum.Rows(leaf), metric, workspace), Op.Plain, inside, workspace);
    }

    private Matrix TakeProbes(int leaf, int size, ISketchedMetric? metric, Workspace workspace)
    {
        var probes = workspace.Take(_probes, size);
        var random = _random.Fork(leaf);
        if (leaf == tree.Carrier && metric is not null)
        {
            metric.Draw(probes, random);
            return probes;
        }

        for (int j = 0; j < size; j++)
            random.Next(_probes).CopyTo(probes.Column(j));
        if (leaf == tree.Carrier)
            return probes;

        // A product of many random factors is nearly always tiny and rarely huge. Giving each probe the component 1
        // along the constant vector keeps its covariance, and leaves chance only where the tensor varies.
        var shift = workspace.Take(_probes, 1).Span;
        shift.Fill(1 / Math.Sqrt(size));
        for (int j = 0; j < size; j++)
            TensorPrimitives.MultiplyAddEstimate(probes.Column(j), -1.0 / size, shift, shift);
        double[]? weights = metric?.Weights(tree.Mode(leaf));
        for (int j = 0; j < size; j++)
            TensorPrimitives.AddMultiply(probes.Column(j), shift, weights?[j] ?? 1, probes.Column(j));
        return probes;
    }
}
