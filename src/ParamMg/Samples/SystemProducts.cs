using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;

namespace ParamMg.Samples;

/// <summary>A system at a block of points. Column j of every matrix belongs to column j of the points.</summary>
internal static class SystemProducts
{
    private const int RowsInTask = 2048;

    /// <summary>y = A(p) x. The two must not overlap.</summary>
    public static void Apply(this AffineSystem system, Matrix points, Matrix x, Matrix y, Workspace workspace)
    {
        using var scope = workspace.Enter();
        if (system.Exact is { } exact)
            exact.Apply(points, x, y, workspace);
        else
            PointProducts.Apply(system.Matrix, system.Factors(points, workspace), x, y, workspace);
    }

    /// <summary>residuals = f(p) − A(p) fields. The two must not overlap.</summary>
    public static void Residuals(
        this AffineSystem system, Matrix points, Matrix fields, Matrix residuals, Workspace workspace)
    {
        system.Apply(points, fields, residuals, workspace);
        system.AddLoads(points, -1, residuals, workspace);
    }

    /// <summary>loads = f(p).</summary>
    public static void Loads(this AffineSystem system, Matrix points, Matrix loads, Workspace workspace) =>
        system.AddLoads(points, 0, loads, workspace);

    /// <summary>The factor of each term of the matrix, a column for each point, in the workspace's scope.</summary>
    public static Matrix Factors(this AffineSystem system, Matrix points, Workspace workspace)
    {
        var factors = workspace.Take(system.Matrix.Terms, points.Columns);
        for (int j = 0; j < points.Columns; j++)
            system.FactorsAt(points.Column(j), factors.Column(j));
        return factors;
    }

    /// <summary>A column for each point, in the workspace's scope. Equal columns mean equal matrices.</summary>
    public static Matrix MatrixKeys(this AffineSystem system, Matrix points, Workspace workspace) =>
        system.Exact is null ? system.Factors(points, workspace) : points;

    /// <summary>y = f(p) + beta y. With beta = 0, y is not read.</summary>
    public static void AddLoads(this AffineSystem system, Matrix points, double beta, Matrix y, Workspace workspace)
    {
        if (system.ApproximatesLoad)
        {
            workspace.For(y.Columns, (system, points, beta, y), static (job, j, own) =>
            {
                var load = job.beta == 0 ? job.y.Column(j) : own.TakeSpan<double>(job.y.Rows);
                job.system.LoadAt(job.points.Column(j), load);
                if (job.beta != 0)
                    TensorPrimitives.MultiplyAddEstimate(job.y.Column(j), job.beta, load, job.y.Column(j));
            });
            return;
        }

        using var scope = workspace.Enter();
        var factors = workspace.Take(system.Load.Count, points.Columns);
        for (int j = 0; j < points.Columns; j++)
        {
            for (int t = 0; t < factors.Rows; t++)
                factors[t, j] = system.Load[t].Coefficient.At(points.Column(j));
        }

        int tasks = (y.Rows + RowsInTask - 1) / RowsInTask;
        workspace.For(tasks, (load: system.Load, factors, beta, y), static (job, task, _) =>
        {
            int first = task * RowsInTask, rows = Math.Min(RowsInTask, job.y.Rows - first);
            for (int j = 0; j < job.y.Columns; j++)
            {
                var part = job.y.Column(j).Slice(first, rows);
                bool isSet = job.beta != 0;
                if (job.beta is not (0 or 1))
                    TensorPrimitives.Multiply(part, job.beta, part);
                for (int t = 0; t < job.load.Count; t++)
                {
                    double factor = job.factors[t, j];
                    if (factor == 0)
                        continue;
                    var load = job.load[t].Vector.AsSpan(first, rows);
                    if (isSet)
                        TensorPrimitives.MultiplyAddEstimate(load, factor, part, part);
                    else
                        TensorPrimitives.Multiply(load, factor, part);
                    isSet = true;
                }

                if (!isSet)
                    part.Clear();
            }
        });
    }
}
