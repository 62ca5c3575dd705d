using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Tensors;

/// <summary>A CP operator whose factors are sparse matrices, or null for the identity.</summary>
internal sealed class SparseCpOperator : CpOperator
{
    private readonly List<SparseMatrix?>[] _factorsOfMode;

    public SparseCpOperator(DimensionTree tree, IReadOnlyList<IReadOnlyList<SparseMatrix?>> terms)
        : this(tree, terms, [.. terms[0].Select((_, mode) => terms.Select(term => term[mode]).Distinct().ToList())])
    {
    }

    private SparseCpOperator(
        DimensionTree tree, IReadOnlyList<IReadOnlyList<SparseMatrix?>> terms, List<SparseMatrix?>[] factorsOfMode)
        : base(tree, terms.Count, (term, mode) => factorsOfMode[mode].IndexOf(terms[term][mode])) =>
        _factorsOfMode = factorsOfMode;

    public override int Rows(int mode, int inputRows) => _factorsOfMode[mode][0]?.Rows ?? inputRows;

    public override void Apply(int mode, int block, Matrix x, Matrix y, Workspace workspace)
    {
        if (_factorsOfMode[mode][block] is not { } factor)
        {
            x.CopyTo(y);
            return;
        }

        for (int column = 0; column < x.Columns; column++)
            factor.Multiply(x.Column(column), y.Column(column));
    }
}
