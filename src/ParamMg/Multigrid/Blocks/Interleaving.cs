using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>Moves samples between columns and lanes.</summary>
internal static unsafe class Interleaving
{
    // The lanes of this many rows stay in the first-level cache while the columns pass by.
    private const int RowsInTile = 256;

    /// <summary>Spare lanes repeat the last column.</summary>
    public static void ToLanes(Matrix columns, Span<DoubleLanes> lanes)
    {
        fixed (DoubleLanes* all = lanes[..columns.Rows])
        {
            for (int first = 0; first < columns.Rows; first += RowsInTile)
            {
                int rows = Math.Min(RowsInTile, columns.Rows - first);
                for (int lane = 0; lane < DoubleLanes.Count; lane++)
                {
                    double* to = (double*)(all + first) + lane;
                    foreach (double value in columns.Column(Math.Min(lane, columns.Columns - 1)).Slice(first, rows))
                    {
                        *to = value;
                        to += DoubleLanes.Count;
                    }
                }
            }
        }
    }

    public static void ToColumns(ReadOnlySpan<DoubleLanes> lanes, Matrix columns)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(columns.Columns, DoubleLanes.Count);
        fixed (DoubleLanes* all = lanes[..columns.Rows])
        {
            for (int first = 0; first < columns.Rows; first += RowsInTile)
            {
                int rows = Math.Min(RowsInTile, columns.Rows - first);
                for (int lane = 0; lane < columns.Columns; lane++)
                {
                    double* from = (double*)(all + first) + lane;
                    foreach (ref double value in columns.Column(lane).Slice(first, rows))
                    {
                        value = *from;
                        from += DoubleLanes.Count;
                    }
                }
            }
        }
    }
}
