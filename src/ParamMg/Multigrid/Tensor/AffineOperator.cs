using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Sparse;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor;

/// <summary>
/// A₀ + Σ pₖAₖ on the whole parameter grid, as the paper's CP operator. Mode 0 is space, and mode k is parameter
/// k − 1, whose blocks are the identity and diag(pₖ). Terms without entries are left out.
/// </summary>
internal sealed class AffineOperator : CpOperator
{
    private readonly IReadOnlyList<Parameter> _parameters;
    private readonly int[] _termOfBlock;

    public AffineOperator(DimensionTree tree, AffineMatrix matrix, IReadOnlyList<Parameter> parameters)
        : this(tree, matrix, parameters, TermsInUse(matrix))
    {
    }

    private AffineOperator(DimensionTree tree, AffineMatrix matrix, IReadOnlyList<Parameter> parameters, int[] terms)
        : base(tree, terms.Length, (block, mode) => mode == 0 ? block : terms[block] == mode ? 1 : 0) =>
        (Matrix, _parameters, _termOfBlock) = (matrix, parameters, terms);

    public AffineMatrix Matrix { get; }

    /// <summary>The rows of one of the spatial blocks.</summary>
    public TermRows RowsOf(int block) => Matrix.RowsOf(_termOfBlock[block]);

    // Gathering and scattering rows pays only if it saves a good part of the products.
    public override int[]? Support(int mode, int block) =>
        mode == 0 && RowsOf(block).Count <= Matrix.Size / 2 ? RowsOf(block).Indices : null;

    public override void Apply(int mode, int block, Matrix x, Matrix y, Workspace workspace)
    {
        if (mode == 0)
        {
            ColumnKernels.Apply(RowsOf(block), x, y, compact: Support(mode, block) is not null, workspace);
        }
        else if (block == 0)
        {
            x.CopyTo(y);
        }
        else
        {
            for (int j = 0; j < x.Columns; j++)
                TensorPrimitives.Multiply(_parameters[mode - 1].ValueSpan, x.Column(j), y.Column(j));
        }
    }

    private static int[] TermsInUse(AffineMatrix matrix) =>
        Enumerable.Range(0, matrix.Terms).Where(term => matrix.RowsOf(term).Count > 0).DefaultIfEmpty(0).ToArray();
}
