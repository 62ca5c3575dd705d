using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// One sweep of the alternating linear scheme over the parameters' nodes. Each in turn takes the tensor's weight, and
/// is set to what minimises the energy while the others stay. No step touches the spatial frame.
/// </summary>
internal sealed class ParameterSweep(AffineOperator matrix, ProjectedSystem system, TensorArithmetic arithmetic)
{
    // The next sweep has new bases, so more accuracy in these would be wasted.
    private const double ShareLeft = 0.1;

    private readonly DimensionTree _tree = matrix.Tree;
    private readonly Workspace _workspace = arithmetic.Workspace;

    /// <summary>
    /// Improves a node that holds the weight, and all below it, which are orthonormal. The node has the weight again
    /// afterwards, unless nothing is left to visit.
    /// </summary>
    public void Visit(HtBuffer u, int node)
    {
        arithmetic.Abandon.ThrowIfCancellationRequested();
        if (_tree.IsLeaf(node))
        {
            SolveLeaf(u[node], node);
            return;
        }

        SolveCore(u, node);
        foreach (var (leg, child) in (ReadOnlySpan<(Leg, int)>)[(Leg.Left, node + 1), (Leg.Right, _tree.Right(node))])
        {
            PassDown(u, node, leg, child);
            Visit(u, child);
            if (_tree.End(child) < _tree.NodeCount)
                PassUp(u, node, leg, child);
        }
    }

    /// <summary>Multiplies a node by the transpose of a matrix that has a column for each of the node's.</summary>
    public static void Absorb(HtBuffer u, int node, Matrix weight, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var old = workspace.TakeCopy(u[node]);
        TallMatrices.Multiply(old, weight, Op.Transposed, u.Resize(node, old.Rows, weight.Rows), workspace);
    }

    private void SolveCore(HtBuffer u, int node)
    {
        using var scope = _workspace.Enter();
        var core = ProjectedSystem.CoreOf(u, node);
        var residual = core with { Values = _workspace.Take(core.Values.Rows, core.Values.Columns) };
        var image = core with { Values = _workspace.Take(core.Values.Rows, core.Values.Columns) };
        var summands = system.Summands(node);
        system.ProjectLoad(node, residual.Values);
        Kronecker.Apply(summands, core, image, _workspace);
        Entrywise.MultiplyAdd(-1, image.Values, residual.Values, residual.Values, _workspace);
        new CoreSystem(summands, core.LeftRank, core.RightRank, core.Values.Columns, _workspace)
            .Correct(core.Values, residual.Values, ShareLeft);
    }

    /// <summary>The operator is diagonal in a parameter, so each of its values has a small system of its own.</summary>
    private void SolveLeaf(Matrix leaf, int node)
    {
        system.ProjectLoad(node, leaf);
        double work = leaf.Columns * leaf.Columns * (leaf.Columns + (RangeLoop.WorkOfEntry * matrix.Blocks(node)));
        _workspace.ForRanges(leaf.Rows, work, (matrix, system, leaf, node), static (s, first, count, w) =>
        {
            var local = w.Take(s.leaf.Columns, s.leaf.Columns);
            for (int i = first; i < first + count; i++)
            {
                local.Clear();
                for (int block = 0, mode = s.matrix.Tree.Mode(s.node); block < s.matrix.Blocks(s.node); block++)
                    local.Add(s.matrix.Factor(mode, block)?[i] ?? 1, s.system.Outside(s.node, block));
                FrameCoefficients.Factorise(local, w);
                FrameCoefficients.Divide(s.leaf.RowRange(i, 1), local, w);
            }
        });
    }

    private void PassDown(HtBuffer u, int node, Leg leg, int child)
    {
        using var scope = _workspace.Enter();
        var core = ProjectedSystem.CoreOf(u, node);
        var (basis, weight) = TakeQr(core.Unfold(leg, _workspace));
        u.Set(node, core.Fold(leg, basis, _workspace).Values);
        Absorb(u, child, weight, _workspace);
        system.ProjectOutside(u, node, leg);
    }

    private void PassUp(HtBuffer u, int node, Leg leg, int child)
    {
        using var scope = _workspace.Enter();
        var (basis, weight) = TakeQr(_workspace.TakeCopy(u[child]));
        u.Set(node, ProjectedSystem.CoreOf(u, node).Map(leg, weight, _workspace).Values);
        u.Set(child, basis);
        system.ProjectInside(u, child);
    }

    private (Matrix Q, Matrix R) TakeQr(Matrix a)
    {
        var r = _workspace.Take(Math.Min(a.Rows, a.Columns), a.Columns);
        TallMatrices.Qr(a, r, formQ: true, _workspace);
        return (a.ColumnRange(0, r.Rows), r);
    }
}
