using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// Sweeps over a sum from the leaves to the root, and expresses each node's frame in a basis: an orthonormal one that
/// it finds, or another tensor's. The nodes of a level are worked on in parallel.
/// </summary>
internal sealed class SumProjector(DimensionTree tree)
{
    private readonly HtBuffer _coordinates = new(tree);
    private readonly TermScales _scales = new(tree);

    /// <summary>
    /// Writes the sum as 2^exponent times a tensor whose root is an identity and whose other nodes are orthonormal,
    /// except for the carrier. With a sketch, the bases hold only as much of the sum as the sketch was asked for.
    /// With a metric, the leaves of the result include its factors.
    /// </summary>
    public int Orthogonalise(
        TensorSum sum, HtBuffer result, Workspace workspace, SumSketch? sketch = null, IFrameMetric? metric = null)
    {
        _scales.Start(sum);
        for (int depth = tree.Levels.Length - 1; depth > 0; depth--)
        {
            var nodes = tree.Levels[depth];
            workspace.For(nodes.Length, (Owner: this, sum, result, sketch, metric, nodes), static (s, i, w) =>
                s.Owner.FindBasis(s.sum, s.nodes[i], s.result, s.sketch, s.metric, w));
        }

        using var scope = workspace.Enter();
        int carrier = tree.Carrier;
        var weights = TakeCarrierWeights(sum, workspace, out int exponent);
        if (tree.IsLeaf(carrier))
        {
            sum.CombineLeaf(carrier, weights, result.Resize(carrier, sum.Rows(carrier), weights.Rows), workspace);
        }
        else
        {
            var frame = TakeFrame(sum, carrier, workspace);
            var combined = result.Resize(carrier, frame.Rows, weights.Rows);
            TallMatrices.Multiply(frame, weights, Op.Transposed, combined, workspace);
        }

        if (carrier != 0)
            result.Resize(0, weights.Rows * weights.Rows, 1).Reshape(weights.Rows, weights.Rows).SetIdentity();
        return exponent + TermScales.Normalise(result[carrier]);
    }

    /// <summary>
    /// The matrix W for which the norm of the sum is 2^exponent times that of (frame of the carrier) Wᵀ. The carrier
    /// must be a leaf. No basis is formed, and only a few nodes are held at a time.
    /// </summary>
    public Matrix TakeNormWeights(TensorSum sum, Workspace workspace, out int exponent)
    {
        _scales.Start(sum);
        for (int node = tree.NodeCount - 1; node > tree.Carrier; node--)
        {
            using var scope = workspace.Enter();
            if (tree.IsLeaf(node))
            {
                Factor(sum.TakeLeaf(node, workspace), node, formQ: false, workspace);
            }
            else
            {
                int left = tree.Left(node), right = tree.Right(node);
                _coordinates.Set(node, StaircaseQr.Take(sum, node, _coordinates[left], _coordinates[right], workspace));
                _coordinates.Release(left);
                _coordinates.Release(right);
            }

            _scales.Normalise(sum, node, _coordinates[node]);
        }

        return TakeCarrierWeights(sum, workspace, out exponent);
    }

    /// <summary>⟨x, sum⟩.</summary>
    public double InnerProduct(HtBuffer x, TensorSum sum, Workspace workspace)
    {
        _scales.Start(sum);

        // The carrier has the threads to itself, for its rows.
        if (tree.IsLeaf(tree.Carrier))
            Project(sum, tree.Carrier, x, workspace);
        for (int depth = tree.Levels.Length - 1; depth >= 0; depth--)
        {
            var nodes = tree.Levels[depth];
            workspace.For(nodes.Length, (Owner: this, sum, x, nodes), static (s, i, w) =>
            {
                if (s.nodes[i] != s.x.Tree.Carrier || !s.x.Tree.IsLeaf(s.nodes[i]))
                    s.Owner.Project(s.sum, s.nodes[i], s.x, w);
            });
        }

        double total = 0;
        for (int t = 0; t < sum.Count; t++)
        {
            var values = sum.Columns(_coordinates[0], t, 0);
            double value = tree.IsLeaf(0) ? 0 : values[0, 0];
            foreach (var coupling in tree.IsLeaf(0) ? sum[t].Couplings(0) : [])
                value += coupling.Weights[0] * values[0, coupling.Left];
            total += _scales.Restore(t, sum[t].Factor * value);
        }

        return total;
    }

    private void FindBasis(
        TensorSum sum, int node, HtBuffer result, SumSketch? sketch, IFrameMetric? metric, Workspace workspace)
    {
        if (node == tree.Carrier)
            return;

        var frame = TakeFrame(sum, node, workspace);
        if (tree.IsLeaf(node) && metric?.Weights(tree.Mode(node)) is { } weights)
        {
            for (int j = 0; j < frame.Columns; j++)
                TensorPrimitives.Multiply(frame.Column(j), weights, frame.Column(j));
        }

        if (sketch is not null)
        {
            result.Set(node, sketch.TakeBasis(node, frame, workspace));
            var coordinates = _coordinates.Resize(node, result.Rank(node), frame.Columns);
            TallMatrices.InnerProducts(result[node], frame, coordinates, workspace);

            // The sketch has fixed the scales of the columns.
            return;
        }

        if (frame.Rows <= frame.Columns)
        {
            result.Resize(node, frame.Rows, frame.Rows).SetIdentity();
            _coordinates.Set(node, frame);
        }
        else
        {
            Factor(frame, node, formQ: true, workspace);
            result.Set(node, frame);
        }

        _scales.Normalise(sum, node, _coordinates[node]);
    }

    private void Project(TensorSum sum, int node, HtBuffer x, Workspace workspace)
    {
        var coordinates = _coordinates.Resize(node, x.Rank(node), sum.Width(node));
        if (tree.IsLeaf(node))
            sum.ProjectLeaf(node, x[node], Op.Transposed, coordinates, workspace);
        else
            TallMatrices.InnerProducts(x[node], TakeFrame(sum, node, workspace), coordinates, workspace);
        _scales.Normalise(sum, node, coordinates);
    }

    private void Factor(Matrix frame, int node, bool formQ, Workspace workspace) => TallMatrices.Qr(
        frame, _coordinates.Resize(node, Math.Min(frame.Rows, frame.Columns), frame.Columns), formQ, workspace);

    private Matrix TakeFrame(TensorSum sum, int node, Workspace workspace) => tree.IsLeaf(node)
        ? sum.TakeLeaf(node, workspace)
        : sum.TakeLifted(node, _coordinates[tree.Left(node)], _coordinates[tree.Right(node)], workspace);

    private Matrix TakeCarrierWeights(TensorSum sum, Workspace workspace, out int exponent)
    {
        var weights = sum.TakeCarrierWeights(tree.Carrier == 0 ? default : _coordinates[tree.Right(0)], workspace);
        exponent = _scales.Unify(sum, weights);
        return weights;
    }
}
