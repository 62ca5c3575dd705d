using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// A sum contracted with outer products, the probes: over the modes inside each node, and over those outside. Each row
/// belongs to one probe, so threads take some rows each through the whole tree.
/// </summary>
internal sealed class ProbeContraction(DimensionTree tree)
{
    // In groups of lanes: a strip of the products.
    private const int ShortestRange = 3;

    public HtBuffer Inside { get; } = new(tree);

    public HtBuffer Outside { get; } = new(tree);

    /// <summary>Finds all else from the insides of the leaves, whose rows are a multiple of the lanes.</summary>
    public void Complete(TensorSum sum, int probes, Workspace workspace)
    {
        var root = Outside.Resize(0, probes, sum.Count);
        for (int term = 0; term < sum.Count; term++)
            root.Column(term).Fill(sum[term].Factor);

        double work = 0;
        for (int node = 1; node < tree.NodeCount; node++)
        {
            Outside.Resize(node, probes, sum.Width(node));
            if (tree.IsLeaf(node))
                continue;
            Inside.Resize(node, probes, sum.Width(node));
            for (int t = 0; t < sum.Count; t++)
                work += 4.0 * Columnwise.Lanes * sum[t].Tensor[node].Rows * sum[t].Width(node);
        }

        workspace.ForRanges(
            probes / Columnwise.Lanes, work, (Owner: this, sum), shortest: ShortestRange,
            body: static (s, first, count, w) =>
                s.Owner.Contract(s.sum, new(first * Columnwise.Lanes, count * Columnwise.Lanes), w));
    }

    private void Contract(TensorSum sum, Probes probes, Workspace workspace)
    {
        for (int node = tree.NodeCount - 1; node > 0; node--)
        {
            // That of the root's right child would only serve to find a basis for the carrier, and a leaf needs none.
            if (node == tree.Right(0) && tree.IsLeaf(tree.Carrier))
                probes.Of(Inside[node]).Clear();
            else if (!tree.IsLeaf(node))
                ContractInside(sum, node, probes, workspace);
        }

        for (int node = 0; node < tree.NodeCount; node++)
        {
            if (!tree.IsLeaf(node))
                ContractOutside(sum, node, probes, workspace);
        }
    }

    private void ContractInside(TensorSum sum, int node, Probes probes, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int left = tree.Left(node), right = tree.Right(node);
        Matrix allLeft = probes.Take(Inside[left], workspace), allRight = probes.Take(Inside[right], workspace);
        for (int t = 0; t < sum.Count; t++)
        {
            var term = sum[t];
            Matrix ownLeft = sum.Columns(allLeft, t, left), ownRight = sum.Columns(allRight, t, right);
            for (var rest = term.Couplings(node); !rest.IsEmpty; rest = rest[Coupling.CountOfFirstParent(rest)..])
            {
                using var inner = workspace.Enter();
                var pairs = workspace.TakeZeros(probes.Count, term.Tensor[node].Rows);
                foreach (var coupling in rest[..Coupling.CountOfFirstParent(rest)])
                {
                    var mix = term.MixRight(node, coupling, ownRight, workspace);
                    Columnwise.AddKhatriRao(term.Block(ownLeft, left, coupling.Left), mix, pairs);
                }

                var block = term.Block(sum.Columns(probes.Of(Inside[node]), t, node), node, rest[0].Parent);
                workspace.Algebra.Multiply(pairs, Op.Plain, term.Tensor[node], Op.Plain, block);
            }
        }
    }

    /// <summary>Finds the outsides of a node's children from its own.</summary>
    private void ContractOutside(TensorSum sum, int node, Probes probes, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int left = tree.Left(node), right = tree.Right(node);
        Matrix inLeft = probes.Take(Inside[left], workspace), inRight = probes.Take(Inside[right], workspace);
        var outLeft = workspace.TakeZeros(probes.Count, inLeft.Columns);
        var outRight = workspace.TakeZeros(probes.Count, inRight.Columns);
        for (int t = 0; t < sum.Count; t++)
        {
            var term = sum[t];
            using var ofTerm = workspace.Enter();
            var pairs = workspace.Take(probes.Count, term.Tensor[node].Rows);
            var toRight = workspace.Take(probes.Count, term.Tensor.Rank(right));
            int parent = -1;
            foreach (var coupling in term.Couplings(node))
            {
                using var inner = workspace.Enter();
                if (coupling.Parent != parent)
                {
                    parent = coupling.Parent;
                    var block = term.Block(sum.Columns(probes.Of(Outside[node]), t, node), node, parent);
                    workspace.Algebra.Multiply(block, Op.Plain, term.Tensor[node], Op.Transposed, pairs);
                }

                Columnwise.SplitKhatriRao(
                    pairs,
                    term.Block(sum.Columns(inLeft, t, left), left, coupling.Left),
                    term.MixRight(node, coupling, sum.Columns(inRight, t, right), workspace),
                    term.Block(sum.Columns(outLeft, t, left), left, coupling.Left),
                    toRight);
                for (int i = 0; i < coupling.Weights.Length; i++)
                {
                    var place = term.Block(sum.Columns(outRight, t, right), right, coupling.FirstRight + i);
                    Columnwise.Add(coupling.Weights[i], toRight, place);
                }
            }
        }

        outLeft.CopyTo(probes.Of(Outside[left]));
        outRight.CopyTo(probes.Of(Outside[right]));
    }

    private readonly record struct Probes(int First, int Count)
    {
        public Matrix Of(Matrix all) => all.RowRange(First, Count);

        /// <summary>Their rows, contiguous and to be read only.</summary>
        public Matrix Take(Matrix all, Workspace workspace) => Count == all.Rows ? all : workspace.TakeCopy(Of(all));
    }
}
