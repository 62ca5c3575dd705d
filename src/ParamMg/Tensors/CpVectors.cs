using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// A tensor in the CP format: a sum of outer products, each of one column from every mode's matrix. It is an operator
/// on the tensor whose modes have size one, so sums can truncate it without converting it first.
/// </summary>
internal sealed class CpVectors(DimensionTree tree, Matrix[] columnsOfMode, int terms, Func<int, int, int> columnOf)
    : CpOperator(tree, terms, columnOf)
{
    /// <summary>Term j is the outer product of the j-th columns.</summary>
    public CpVectors(DimensionTree tree, Matrix[] columnsOfMode)
        : this(tree, columnsOfMode, columnsOfMode[0].Columns, static (term, _) => term)
    {
    }

    public TensorSum AsSum() => new TensorSum(Tree).Add(1, HtBuffer.Unit(Tree), this);

    public override int Rows(int mode, int inputRows) => columnsOfMode[mode].Rows;

    public override void Apply(int mode, int block, Matrix x, Matrix y, Workspace workspace) =>
        columnsOfMode[mode].ColumnRange(block, 1).CopyTo(y);
}
