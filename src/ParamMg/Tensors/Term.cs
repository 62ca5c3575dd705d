using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// One summand, factor · operator · tensor, as an HT tensor that is never formed. Its frame at a node has a copy of
/// the tensor's columns for each block of the operator. A null operator is the identity.
/// </summary>
internal readonly record struct Term(double Factor, HtBuffer Tensor, TreeOperator? Operator)
{
    private static readonly Coupling[] s_identity = [Coupling.Of(0, 0, 0)];

    private DimensionTree Tree => Tensor.Tree;

    public int Blocks(int node) => Operator?.Blocks(node) ?? 1;

    public int Width(int node) => checked(Blocks(node) * Tensor.Rank(node));

    public ReadOnlySpan<Coupling> Couplings(int node) => Operator is null ? s_identity : Operator.Couplings(node);

    public int Rows(int leaf) => Operator?.Rows(Tree.Mode(leaf), Tensor[leaf].Rows) ?? Tensor[leaf].Rows;

    /// <summary>The columns of one block, from a matrix that has this term's columns at the node.</summary>
    public Matrix Block(Matrix columns, int node, int block) =>
        columns.ColumnRange(block * Tensor.Rank(node), Tensor.Rank(node));

    /// <summary>One block of a leaf's frame, to be read only. If it has a support, it has only those rows.</summary>
    public Matrix LeafBlock(int leaf, int block, Workspace workspace, out int[]? support)
    {
        support = Operator?.Support(Tree.Mode(leaf), block);
        if (Operator is null)
            return Tensor[leaf];

        var frame = workspace.Take(support?.Length ?? Rows(leaf), Tensor.Rank(leaf));
        Operator.Apply(Tree.Mode(leaf), block, Tensor[leaf], frame, workspace);
        return frame;
    }

    /// <summary>The coupling's weighted sum of the blocks of a matrix that has the right child's columns.</summary>
    public Matrix MixRight(int node, Coupling coupling, Matrix right, Workspace workspace)
    {
        int child = Tree.Right(node);
        if (coupling.Weights is [1.0])
            return Block(right, child, coupling.FirstRight);

        var mix = workspace.TakeZeros(right.Rows, Tensor.Rank(child));
        for (int i = 0; i < coupling.Weights.Length; i++)
            Columnwise.Add(coupling.Weights[i], Block(right, child, coupling.FirstRight + i), mix);
        return mix;
    }

    /// <summary>z = (left ⊗ right) times the transfer tensor of an inner node. z is contiguous.</summary>
    public void Lift(int node, Matrix left, Matrix right, Matrix z, Workspace workspace)
    {
        double ofRight = (double)right.Rows * right.Columns * Tensor.Rank(Tree.Left(node));
        double work = (2 * ofRight) + (RangeLoop.WorkOfEntry * z.Rows * Blocks(node));
        workspace.ForRanges(Tensor.Rank(node), work, (Owner: this, node, left, right, z), static (s, first, count, w) =>
            s.Owner.LiftColumns(s.node, s.left, s.right, s.z, (first, count), w));
    }

    /// <summary>The same for a range of the transfer tensor's columns.</summary>
    private void LiftColumns(
        int node, Matrix left, Matrix right, Matrix z, (int First, int Count) range, Workspace workspace)
    {
        int leftChild = Tree.Left(node), leftRank = Tensor.Rank(leftChild);
        var half = ContractRight(node, Tensor[node].ColumnRange(range.First, range.Count), right, workspace);
        for (var rest = Couplings(node); !rest.IsEmpty;)
        {
            var couplings = rest[..Coupling.CountOfFirstParent(rest)];
            rest = rest[couplings.Length..];
            int first = int.MaxValue, end = 0;
            foreach (var coupling in couplings)
            {
                first = Math.Min(first, coupling.FirstRight);
                end = Math.Max(end, coupling.FirstRight + coupling.Weights.Length);
            }

            // The operator's weights go into the left factor, which is small where the left child is a leaf.
            using var inner = workspace.Enter();
            var weighted = workspace.TakeZeros(left.Rows, leftRank * (end - first));
            foreach (var coupling in couplings)
            {
                for (int i = 0; i < coupling.Weights.Length; i++)
                {
                    Columnwise.Add(
                        coupling.Weights[i],
                        Block(left, leftChild, coupling.Left),
                        Block(weighted, leftChild, coupling.FirstRight + i - first));
                }
            }

            var own = Block(z, node, couplings[0].Parent).ColumnRange(range.First, range.Count);
            workspace.Algebra.Multiply(
                weighted,
                Op.Plain,
                half.ColumnRange(first * leftRank, weighted.Columns),
                Op.Transposed,
                own.Reshape(left.Rows, half.Rows));
        }
    }

    /// <summary>The core times each block of right, with rows (row of right, rank) and columns (left, block).</summary>
    private Matrix ContractRight(int node, Matrix columns, Matrix right, Workspace workspace)
    {
        int child = Tree.Right(node), leftRank = Tensor.Rank(Tree.Left(node)), rank = columns.Columns;
        var half = workspace.Take(Matrix.CheckedLength(right.Rows, rank), checked(leftRank * Blocks(child)));
        var core = workspace.Take(Tensor.Rank(child) * rank, leftRank);
        columns.Reshape(leftRank, core.Rows).TransposeTo(core);
        core = core.Reshape(Tensor.Rank(child), rank * leftRank);
        for (int block = 0; block < Blocks(child); block++)
        {
            var product = half.ColumnRange(block * leftRank, leftRank).Reshape(right.Rows, core.Columns);
            workspace.Algebra.Multiply(Block(right, child, block), Op.Plain, core, Op.Plain, product);
        }

        return half;
    }
}
