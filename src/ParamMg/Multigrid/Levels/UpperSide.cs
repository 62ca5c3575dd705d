using ParamMg.Problems;

namespace ParamMg.Multigrid.Levels;

/// <summary>The side at the end of an axis, whose points coarsening may have to drop.</summary>
internal static class UpperSide
{
    // A gap that is too wide costs a few steps, and one that is too narrow many. So σ may be this much larger.
    private const double RoomForSigma = 100;

    /// <summary>
    /// The <see cref="GridAxis.LastGap"/> of the finest level. A constant film h acts as a fixed value at the distance
    /// σ / h.
    /// </summary>
    public static double Gap(AffineSystem system, int axis)
    {
        var grid = system.Grid!;
        if (!grid.IsOpen(axis, upper: true))
            return grid.Step(axis);
        return grid.Boundary((GridSide)((2 * axis) + 1)).FilmCoefficient.AsNumber is > 0 and double film
            && LargestCoupling(system, axis) is > 0 and double coupling
            ? RoomForSigma * coupling * grid.Step(axis) * grid.Step(axis) / film
            : double.PositiveInfinity;
    }

    /// <summary>Between a point of the side and the one before it, at the centre of the parameters.</summary>
    private static double LargestCoupling(AffineSystem system, int axis)
    {
        var layout = system.Grid!.Layout;
        var (matrix, factors) = CentralStencils.Of(system);
        var values = new double[1 + (2 * layout.Dimension)];
        int stride = layout.RowStrides[axis], period = stride * layout.Counts[axis];
        double largest = 0;
        for (int end = system.Size; end > 0; end -= period)
        {
            for (int row = end - stride; row < end; row++)
            {
                var stencil = matrix.Row(row);
                stencil.Combine(factors, values);
                largest = Math.Max(largest, -values[stencil.Offsets.IndexOf(-stride)]);
            }
        }

        return largest;
    }
}
