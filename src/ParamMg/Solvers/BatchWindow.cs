using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using static System.FormattableString;

namespace ParamMg.Solvers;

/// <summary>The points of a batch that have been read and not yet answered, and the handing over of answers.</summary>
internal sealed class BatchWindow(Problem problem, double tolerance, int capacity, Action<BatchResult> receive)
{
    private const double LargestValue = 1e100;

    private readonly Matrix _valid = Matrix.Allocate(problem.Parameters.Count, capacity);
    private readonly Queue<(double[] Point, string? Error)> _waiting = new();
    private double[]? _field;
    private int _validCount;
    private long _delivered;

    /// <summary>The well-formed points, one a column.</summary>
    public Matrix Points => _valid.ColumnRange(0, _validCount);

    private double[] Field => _field ??= new double[problem.Unknowns];

    /// <summary>Reads the next points, and says whether there were any.</summary>
    public bool Fill(IEnumerator<double[]> points)
    {
        for (_validCount = 0; _waiting.Count < capacity && points.MoveNext();)
        {
            // A caller may fill the same array again and again.
            double[] point = [.. points.Current ?? []];
            string? error = FindError(point);
            _waiting.Enqueue((point, error));
            if (error is null)
                point.CopyTo(_valid.Column(_validCount++));
        }

        return _waiting.Count > 0;
    }

    /// <summary>Hands over the next well-formed points, and the malformed ones among and after them.</summary>
    public void Deliver(Matrix solutions, ReadOnlySpan<SampleResult> results)
    {
        for (int j = 0; _waiting.TryPeek(out var next); _waiting.Dequeue())
        {
            if (next.Error is not null)
                DeliverBad(next.Point, next.Error);
            else if (j < results.Length)
                DeliverSolved(next.Point, solutions.Column(j), results[j++]);
            else
                return;
        }
    }

    private string? FindError(double[] point)
    {
        if (point.Length != problem.Parameters.Count)
            return $"The point has {point.Length} values, but the problem has {problem.Parameters.Count} parameters.";
        int bad = Array.FindIndex(point, static value => !(Math.Abs(value) <= LargestValue));
        if (bad < 0)
            return null;
        string name = problem.Parameters[bad].Name;
        return Invariant($"Parameter '{name}' is {point[bad]}. Give a finite number below {LargestValue:0e0}.");
    }

    private void DeliverBad(double[] point, string error)
    {
        Array.Fill(Field, double.NaN);
        receive(new BatchResult
        {
            Index = _delivered++,
            Point = point,
            Field = Field,
            Status = BatchStatus.BadPoint,
            Residual = double.NaN,
            Error = error,
        });
    }

    private void DeliverSolved(double[] point, ReadOnlySpan<double> solution, SampleResult result)
    {
        if (result.Status == SampleStatus.NotDefinite)
        {
            DeliverBad(point, Definiteness.Failure(problem.System, point).Message);
            return;
        }

        bool converged = result.Status == SampleStatus.Converged;
        problem.Constraints?.Expand(point, solution, Field);
        receive(new BatchResult
        {
            Index = _delivered++,
            Point = point,
            Field = problem.Constraints is null ? solution : Field,
            Status = converged ? BatchStatus.Converged : BatchStatus.NotConverged,
            Residual = result.Residual,
            Iterations = result.Iterations,
            Error = converged ? null : DescribeMiss(result.Residual, result.Iterations),
        });
    }

    private string DescribeMiss(double residual, int steps) =>
        Invariant($"The residual is {residual:0.0e0} after {steps} steps, and the tolerance is {tolerance:0.0e0}.");
}
