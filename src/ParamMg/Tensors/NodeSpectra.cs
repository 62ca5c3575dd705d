using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// Grasedyck's hierarchical SVD: the singular values and vectors of each node's matricization, for a tensor in the form
/// that <see cref="SumProjector.Orthogonalise"/> gives. The root's children share theirs, kept at the right one.
/// </summary>
internal sealed class NodeSpectra(DimensionTree tree)
{
    // Gram matrices are several times cheaper than QR and SVD, but lose singular values below 1e-8 of the largest.
    private const double TightestForGram = 1e-5;

    private readonly HtBuffer _vectors = new(tree);
    private readonly HtBuffer _values = new(tree);

    /// <summary>In descending order.</summary>
    public Span<double> Values(int node) => _values[Holder(node)].Span;

    /// <summary>The singular vectors, as combinations of the columns of the node's frame.</summary>
    public Matrix Vectors(int node) => _vectors[Holder(node)];

    /// <summary>Returns the tensor's norm. The values are accurate enough to truncate to the given accuracy.</summary>
    public double Compute(HtBuffer tensor, Accuracy accuracy, IFrameMetric? metric, Workspace workspace)
    {
        double norm = DecomposeCarrier(tensor[tree.Carrier], accuracy, metric, workspace, out bool byGram);
        for (int depth = 1; depth < tree.Levels.Length; depth++)
        {
            var nodes = tree.Levels[depth];
            workspace.For(nodes.Length, (Owner: this, tensor, byGram, nodes), static (s, i, w) =>
                s.Owner.DecomposeBelow(s.tensor, s.nodes[i], s.byGram, w));
        }

        return norm;
    }

    /// <summary>The Frobenius norm of a matrix, from its Gram matrix.</summary>
    public static double NormOf(Matrix gram)
    {
        double trace = 0;
        for (int j = 0; j < gram.Columns; j++)
            trace += Math.Abs(gram[j, j]);
        return Math.Sqrt(trace);
    }

    public static Matrix TakeGram(Matrix frame, IFrameMetric? metric, Workspace workspace)
    {
        var gram = workspace.Take(frame.Columns, frame.Columns);
        if (metric is null)
            TallMatrices.Gram(frame, gram, workspace);
        else
            metric.Gram(frame, gram, workspace);
        return gram;
    }

    /// <summary>
    /// W^½ frame up to a rotation. W meets only orthonormal columns, so small singular values survive.
    /// </summary>
    private static Matrix TakeWeighted(Matrix frame, IFrameMetric metric, Workspace workspace)
    {
        int rank = Math.Min(frame.Rows, frame.Columns);
        Matrix q = workspace.TakeCopy(frame), r = workspace.Take(rank, frame.Columns);
        TallMatrices.Qr(q, r, formQ: true, workspace);
        var root = TakeGram(q.ColumnRange(0, rank), metric, workspace);
        var values = workspace.TakeSpan<double>(rank);
        workspace.Algebra.SymmetricEigen(root, values, workspace);
        for (int j = 0; j < rank; j++)
            root.ColumnRange(j, 1).Scale(Math.Sqrt(Math.Abs(values[j])));

        var weighted = workspace.Take(rank, frame.Columns);
        workspace.Algebra.Multiply(root, Op.Transposed, r, Op.Plain, weighted);
        return weighted;
    }

    private int Holder(int node) => node == 1 ? tree.Right(0) : node;

    private double DecomposeCarrier(
        Matrix frame, Accuracy accuracy, IFrameMetric? metric, Workspace workspace, out bool byGram)
    {
        using var scope = workspace.Enter();
        int node = Holder(tree.Carrier);
        byGram = accuracy.Relative >= TightestForGram || accuracy.Absolute > 0;
        if (byGram)
        {
            var gram = TakeGram(frame, metric, workspace);
            double norm = NormOf(gram);
            byGram = accuracy.Budget(norm) >= TightestForGram * norm;
            if (byGram)
            {
                DecomposeGram(node, gram, Math.Min(frame.Rows, frame.Columns), workspace);
                return norm;
            }
        }

        var weighted = metric is null ? workspace.TakeCopy(frame) : TakeWeighted(frame, metric, workspace);
        Decompose(node, weighted, byGram: false, workspace);
        return TensorPrimitives.Norm<double>(Values(node));
    }

    /// <summary>The root's children are done with the carrier.</summary>
    private void DecomposeBelow(HtBuffer tensor, int node, bool byGram, Workspace workspace)
    {
        if (tree.Parent(node) > 0)
            Decompose(node, TakeUnfolding(tensor, node, workspace), byGram, workspace);
    }

    /// <summary>The transpose of a node's matricization, with orthonormal bases for everything else.</summary>
    private Matrix TakeUnfolding(HtBuffer tensor, int node, Workspace workspace)
    {
        int parent = tree.Parent(node);
        int leftRank = tensor.Rank(tree.Left(parent)), rightRank = tensor.Rank(tree.Right(parent));
        var core = tensor[parent];
        if (parent != tree.Carrier)
        {
            var weights = workspace.TakeCopy(Vectors(parent));
            for (int j = 0; j < weights.Columns; j++)
                TensorPrimitives.Multiply(weights.Column(j), Values(parent)[j], weights.Column(j));
            core = workspace.Take(core.Rows, weights.Columns);
            TallMatrices.Multiply(tensor[parent], weights, Op.Plain, core, workspace);
        }

        if (node == tree.Left(parent))
        {
            var unfolding = workspace.Take(rightRank * core.Columns, leftRank);
            core.Reshape(leftRank, unfolding.Rows).TransposeTo(unfolding);
            return unfolding;
        }

        var transposed = workspace.Take(core.Columns, core.Rows);
        core.TransposeTo(transposed);
        return transposed.Reshape(core.Columns * leftRank, rightRank);
    }

    /// <summary>Keeps the singular values and right singular vectors of a, which it destroys.</summary>
    private void Decompose(int node, Matrix a, bool byGram, Workspace workspace)
    {
        int rank = Math.Min(a.Rows, a.Columns);
        if (byGram)
        {
            DecomposeGram(node, TakeGram(a, null, workspace), rank, workspace);
            return;
        }

        Matrix r = workspace.Take(rank, a.Columns), vt = workspace.Take(rank, a.Columns);
        TallMatrices.Qr(a, r, formQ: false, workspace);
        workspace.Algebra.Svd(r, workspace.Take(rank, rank), _values.Resize(node, rank, 1).Span, vt, workspace);
        vt.TransposeTo(_vectors.Resize(node, a.Columns, rank));
    }

    private void DecomposeGram(int node, Matrix gram, int rank, Workspace workspace)
    {
        var squares = workspace.TakeSpan<double>(gram.Columns);
        workspace.Algebra.SymmetricEigen(gram, squares, workspace);
        var values = _values.Resize(node, rank, 1).Span;
        var vectors = _vectors.Resize(node, gram.Rows, rank);
        for (int j = 0; j < rank; j++)
        {
            values[j] = Math.Sqrt(Math.Max(squares[^(j + 1)], 0));
            gram.Column(gram.Columns - 1 - j).CopyTo(vectors.Column(j));
        }
    }
}
