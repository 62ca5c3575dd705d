using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>Entrywise multiplication by a tensor: the diagonal operator that has the tensor as its diagonal.</summary>
internal sealed class HadamardOperator : TreeOperator
{
    public HadamardOperator(HtTensor diagonal) : base(diagonal.Tree)
    {
        Diagonal = diagonal;
        for (int node = 0; node < Tree.NodeCount; node++)
            Define(node, diagonal.Ranks[node], Tree.IsLeaf(node) ? [Coupling.Of(0, 0, 0)] : CouplingsOf(node));
    }

    public HtTensor Diagonal { get; }

    public override void Apply(int mode, int block, Matrix x, Matrix y, Workspace workspace)
    {
        var diagonal = Diagonal.Node(Tree.LeafOf(mode)).Column(block);
        for (int j = 0; j < x.Columns; j++)
            TensorPrimitives.Multiply(diagonal, x.Column(j), y.Column(j));
    }

    private Coupling[] CouplingsOf(int node)
    {
        var core = Diagonal.Node(node);
        int lefts = Diagonal.Ranks[Tree.Left(node)], rights = Diagonal.Ranks[Tree.Right(node)];
        var couplings = new Coupling[core.Columns * lefts];
        for (int i = 0; i < couplings.Length; i++)
        {
            var (parent, left) = Math.DivRem(i, lefts);
            var weights = new double[rights];
            for (int right = 0; right < rights; right++)
                weights[right] = core[left + (lefts * right), parent];

            int first = Math.Max(weights.AsSpan().IndexOfAnyExcept(0.0), 0);
            int last = Math.Max(weights.AsSpan().LastIndexOfAnyExcept(0.0), first);
            couplings[i] = new Coupling(parent, left, first, weights[first..(last + 1)]);
        }

        return couplings;
    }
}
