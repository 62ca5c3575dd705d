using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor;

/// <summary>A system's right-hand side on the whole parameter grid.</summary>
internal static class LoadTensor
{
    /// <summary>f(p) exactly, with the powers 1, p and p² that it needs at the leaves.</summary>
    public static HtTensor Of(AffineSystem system, DimensionTree tree, Workspace workspace)
    {
        var load = system.Load.Count > 0 ? system.Load : [new LoadTerm(new double[system.Size], 0, 0)];
        var columns = new Matrix[tree.Modes];
        columns[0] = Matrix.Allocate(system.Size, load.Count);
        for (int term = 0; term < load.Count; term++)
            load[term].Vector.CopyTo(columns[0].Column(term));

        for (int mode = 1; mode < columns.Length; mode++)
        {
            var values = system.Parameters[mode - 1].ValueSpan;
            var powers = columns[mode] = Matrix.Allocate(values.Length, 3);
            for (int i = 0; i < values.Length; i++)
                (powers[i, 0], powers[i, 1], powers[i, 2]) = (1, values[i], values[i] * values[i]);
        }

        return new CpVectors(tree, columns, load.Count, ColumnOf).AsSum().Expand(workspace);

        int ColumnOf(int term, int mode) =>
            mode == 0 ? term : (load[term].First == mode ? 1 : 0) + (load[term].Second == mode ? 1 : 0);
    }
}
