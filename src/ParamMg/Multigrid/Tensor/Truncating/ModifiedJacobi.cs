using ParamMg.Dense;
using ParamMg.Multigrid.ExponentialSums;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// The paper's E*ₖ(D̃), where D̃ ≥ D gives every row each parameter's largest diagonal entry. It is a Kronecker sum, so
/// the inverse has rank k. Each parameter is measured from the end at which its diagonal is mostly lowest, which makes
/// the terms of D̃ non-negative whatever the signs of the values and matrices are.
/// </summary>
internal static class ModifiedJacobi
{
    public static InverseDiagonal Invert(AffineDiagonal diagonal, DimensionTree tree, double error, Workspace workspace)
    {
        double[] up = new double[tree.Modes], down = new double[tree.Modes], corner = new double[diagonal.Size];
        ForEachRise(
            diagonal,
            (_, mode, rise) => (up[mode], down[mode]) = (Math.Max(up[mode], rise), Math.Max(down[mode], -rise)));
        for (int row = 0; row < corner.Length; row++)
            corner[row] = diagonal.Row(row).Least;
        ForEachRise(diagonal, (row, mode, rise) => corner[row] += Math.Max(up[mode] >= down[mode] ? -rise : rise, 0));

        var sum = ExponentialSum.Shortest(corner.Min(), corner.Max() + up.Zip(down, Math.Max).Sum(), error);
        var columns = new Matrix[tree.Modes];
        for (int mode = 0; mode < columns.Length; mode++)
        {
            var (upwards, downwards) = mode == 0 ? (corner, corner) : diagonal.Positions(mode);
            double[] x = up[mode] >= down[mode] ? upwards : downwards;
            double slope = mode == 0 ? 1 : Math.Max(up[mode], down[mode]);
            columns[mode] = Matrix.Allocate(x.Length, sum.Terms);
            for (int m = 0; m < sum.Terms; m++)
                Exponentials.Decay(
                    x, slope * sum.Exponents[m], mode == 0 ? sum.Weights[m] : 1, columns[mode].Column(m));
        }

        return new InverseDiagonal(HtAlgebra.FromCp(tree, columns, workspace), 1 + sum.Error, Flattening: 0);
    }

    private static void ForEachRise(AffineDiagonal diagonal, Action<int, int, double> visit)
    {
        for (int row = 0; row < diagonal.Size; row++)
        {
            var (least, index) = diagonal.Row(row);
            var shape = diagonal.Shapes[index];
            for (int j = 0; j < shape.Modes.Length; j++)
                visit(row, shape.Modes[j], least * shape.Rises[j]);
        }
    }
}
