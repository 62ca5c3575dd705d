using System.Numerics.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// Weights on the values of each parameter, for norms that should follow A(p). A spatial weight from the mean matrix
/// overrates an error where a coefficient is low by the whole contrast, and truncation then spends its rank on noise at
/// those few points. The true norm is not a product of one weight for each mode, but a root of the diagonal's growth is
/// one, and errs only by a root of the contrast in either direction.
/// </summary>
internal static class ContrastWeights
{
    /// <summary>
    /// By mode, the given power of the diagonal's steepest growth. It is null where it would be nearly flat.
    /// </summary>
    public static double[]?[] Of(AffineDiagonal diagonal, double power)
    {
        const double Negligible = 2;
        var weights = new double[]?[diagonal.Parameters.Count + 1];
        double[] up = new double[weights.Length], down = new double[weights.Length];
        foreach (var (mode, rise) in diagonal.Shapes.SelectMany(static shape => shape.Modes.Zip(shape.Rises)))
            (up[mode], down[mode]) = (Math.Max(up[mode], rise), Math.Max(down[mode], -rise));

        for (int mode = 1; mode < weights.Length; mode++)
        {
            double rise = up[mode] - down[mode];
            if (Math.Abs(rise) < Negligible)
                continue;
            var (upwards, downwards) = diagonal.Positions(mode);
            double[] values =
                Array.ConvertAll(rise > 0 ? upwards : downwards, t => Math.Pow(1 + (Math.Abs(rise) * t), power));
            TensorPrimitives.Multiply(values, Math.Sqrt(values.Length) / TensorPrimitives.Norm<double>(values), values);
            weights[mode] = values;
        }

        return weights;
    }
}
