using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>Passes over all entries of matrices of one shape, with the columns shared among threads.</summary>
internal static class Entrywise
{
    /// <summary>y = x.</summary>
    public static void Copy(Matrix x, Matrix y, Workspace workspace) =>
        workspace.ForRanges(x.Columns, WorkOfColumn(x), (x, y), static (s, first, count, _) =>
            s.x.ColumnRange(first, count).CopyTo(s.y.ColumnRange(first, count)));

    /// <summary>y = 0.</summary>
    public static void Clear(Matrix y, Workspace workspace) =>
        workspace.ForRanges(y.Columns, WorkOfColumn(y), y, static (y, first, count, _) =>
            y.ColumnRange(first, count).Clear());

    /// <summary>result = factor · x + y. The result may be x or y.</summary>
    public static void MultiplyAdd(double factor, Matrix x, Matrix y, Matrix result, Workspace workspace) =>
        workspace.ForRanges(x.Columns, WorkOfColumn(x), (factor, x, y, result), static (s, first, count, _) =>
        {
            for (int j = first; j < first + count; j++)
                TensorPrimitives.MultiplyAddEstimate(s.x.Column(j), s.factor, s.y.Column(j), s.result.Column(j));
        });

    /// <summary>result = x ∘ y. The result may be x or y.</summary>
    public static void Multiply(Matrix x, Matrix y, Matrix result, Workspace workspace) =>
        workspace.ForRanges(x.Columns, WorkOfColumn(x), (x, y, result), static (s, first, count, _) =>
        {
            for (int j = first; j < first + count; j++)
                TensorPrimitives.Multiply(s.x.Column(j), s.y.Column(j), s.result.Column(j));
        });

    /// <summary>The sum of x ∘ y.</summary>
    public static double Dot(Matrix x, Matrix y, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var sums = workspace.Take(1, x.Columns);
        workspace.ForRanges(x.Columns, WorkOfColumn(x), (x, y, sums), static (s, first, count, _) =>
        {
            for (int j = first; j < first + count; j++)
                s.sums[0, j] = TensorPrimitives.Dot<double>(s.x.Column(j), s.y.Column(j));
        });
        return TensorPrimitives.Sum<double>(sums.Span);
    }

    private static double WorkOfColumn(Matrix matrix) => RangeLoop.WorkOfEntry * matrix.Rows;
}
