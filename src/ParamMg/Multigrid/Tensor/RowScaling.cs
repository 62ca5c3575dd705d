using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Multigrid.Tensor;

/// <summary>
/// A norm for residuals that multiplies each row by a scale. With the inverse roots of the diagonal, a penalty or a
/// field in other units no longer hides the other rows.
/// </summary>
/// <param name="scales">By row, or null for ones.</param>
internal sealed class RowScaling(double[]? scales)
{
    public static RowScaling None { get; } = new(null);

    /// <summary>The inverse roots of a diagonal, in the multiple that gives the load's frame a norm of one.</summary>
    public static RowScaling ByDiagonal(double[] diagonal, Matrix load, Workspace workspace)
    {
        double[] scales = Array.ConvertAll(diagonal, entry => 1 / Math.Sqrt(entry));
        TensorPrimitives.Divide(scales, new RowScaling(scales).Norm(load, workspace), scales);
        return new RowScaling(scales);
    }

    /// <summary>Scales a matrix that has all rows, or those listed.</summary>
    public void Apply(Matrix frame, int[]? rows = null)
    {
        for (int j = 0; scales is not null && j < frame.Columns; j++)
        {
            var column = frame.Column(j);
            for (int i = 0; i < column.Length; i++)
                column[i] *= scales[rows?[i] ?? i];
        }
    }

    /// <summary>The norm of a frame, whose rows may first be multiplied by further factors.</summary>
    public double Norm(Matrix frame, Workspace workspace, double[]? factors = null)
    {
        using var scope = workspace.Enter();
        var squares = workspace.Take(1, frame.Columns);
        double work = RangeLoop.WorkOfEntry * frame.Rows;
        workspace.ForRanges(frame.Columns, work, (scales, factors, frame, squares), static (s, first, count, w) =>
        {
            var room = w.TakeSpan<double>(s.frame.Rows);
            for (int j = first; j < first + count; j++)
            {
                var column = Times(Times(s.frame.Column(j), s.factors, room), s.scales, room);
                s.squares[0, j] = TensorPrimitives.SumOfSquares(column);
            }
        });
        return Math.Sqrt(TensorPrimitives.Sum<double>(squares.Span));
    }

    private static ReadOnlySpan<double> Times(ReadOnlySpan<double> column, double[]? factors, Span<double> room)
    {
        if (factors is null)
            return column;
        TensorPrimitives.Multiply(column, factors, room);
        return room;
    }
}
