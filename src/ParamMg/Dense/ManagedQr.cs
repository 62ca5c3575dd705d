using System.Numerics.Tensors;

namespace ParamMg.Dense;

/// <summary>
/// Householder QR for the managed back end. It works in place on a view and at any scale, which Math.NET's does not.
/// </summary>
internal static class ManagedQr
{
    public static void Factorise(Matrix a, Matrix r, bool formQ, Workspace workspace)
    {
        int k = r.Rows;
        using var scope = workspace.Enter();
        var tau = workspace.TakeSpan<double>(k);
        for (int j = 0; j < k; j++)
        {
            tau[j] = MakeReflector(a.Column(j)[j..]);
            ReflectLaterColumns(a, j, tau[j]);
        }

        Triangles.CopyUpper(a, r);
        if (!formQ)
            return;

        var q = a.ColumnRange(0, k);
        for (int j = k - 1; j >= 0; j--)
        {
            ReflectLaterColumns(q, j, tau[j]);
            var column = q.Column(j);
            column[..j].Clear();
            column[j] = 1 - tau[j];
            TensorPrimitives.Multiply(column[(j + 1)..], -tau[j], column[(j + 1)..]);
        }
    }

    /// <summary>
    /// Finds I - tau v vᵀ that maps x to a multiple of e₁. That multiple replaces x[0], and v the rest; v[0] is 1.
    /// </summary>
    private static double MakeReflector(Span<double> x)
    {
        var tail = x[1..];
        double largest = tail.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude<double>(tail));
        if (largest == 0)
            return 0;

        double scale = Math.Max(largest, Math.Abs(x[0]));
        TensorPrimitives.Divide(x, scale, x);
        double head = x[0], image = -Math.CopySign(TensorPrimitives.Norm<double>(x), head);
        TensorPrimitives.Multiply(tail, 1 / (head - image), tail);
        x[0] = image * scale;
        return (image - head) / image;
    }

    private static void ReflectLaterColumns(Matrix a, int pivot, double tau)
    {
        var v = a.Column(pivot)[(pivot + 1)..];
        for (int j = pivot + 1; j < a.Columns; j++)
        {
            var tail = a.Column(j)[(pivot + 1)..];
            double weight = tau * (a[pivot, j] + TensorPrimitives.Dot<double>(v, tail));
            a[pivot, j] -= weight;
            TensorPrimitives.MultiplyAddEstimate(v, -weight, tail, tail);
        }
    }
}
