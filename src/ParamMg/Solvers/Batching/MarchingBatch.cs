using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Samples.Marching;
using ParamMg.Solvers.ErrorControl;
using static System.FormattableString;

namespace ParamMg.Solvers.Batching;

/// <summary>
/// A batch in time. Neighbours in the list that differ only by a rising time share one march. The first march of a
/// block streams its fields, and others run beside it only as far as there is room to keep theirs until their turn.
/// </summary>
internal sealed class MarchingBatch(Problem problem, Demands demands, ChosenSolver solver, Workspace workspace)
    : IBatchMethod
{
    private const long MostKeptNumbers = 32 << 20;

    // The errors of the steps add up, and an output may be far smaller than the field.
    private const double ShareOfError = 1e-2;
    private const double ShareForOutputs = 1e-4;

    private readonly AffineSystem _system = problem.System;
    private readonly IReadOnlyList<double> _times = problem.Time!.Times;
    private readonly Quantities _quantities = new(problem);

    public int PointsPerRound => _times.Count * (_system.Size * (long)_times.Count * solver.Width < MostKeptNumbers / 8
        ? solver.MarchWidth
        : 1);

    public double? TimeStepError { get; private set; }

    private double Accuracy => Math.Min(
        demands.Residual ?? 1, demands.Error * (problem.Outputs.Count > 0 ? ShareForOutputs : ShareOfError));

    public void Solve(IEnumerable<ListedPoint> points, BatchDelivery delivery, CancellationToken cancellation)
    {
        List<List<ListedPoint>> marches = [];
        long kept = 0;
        foreach (var march in Marches(points))
        {
            kept += (long)march.Count * _system.Size;
            if (march[0].Fault is not null || marches.Count == solver.MarchWidth || kept > MostKeptNumbers)
                Flush();
            if (march[0].Fault is { } fault)
                delivery.Refuse(march[0], fault);
            else
                marches.Add(march);
        }

        Flush();

        void Flush()
        {
            if (marches.Count > 0)
                March(marches, delivery, cancellation);
            marches.Clear();
            kept = 0;
        }
    }

    private static IEnumerable<List<ListedPoint>> Marches(IEnumerable<ListedPoint> points)
    {
        List<ListedPoint> march = [];
        foreach (var point in points)
        {
            bool follows = march is [.., { Fault: null, Values: var last }] && point.Fault is null
                && point.Values[^1] > last[^1] && point.Values.AsSpan(..^1).SequenceEqual(last.AsSpan(..^1));
            if (!follows && march.Count > 0)
            {
                yield return march;
                march = [];
            }

            march.Add(point);
        }

        if (march.Count > 0)
            yield return march;
    }

    private void March(List<List<ListedPoint>> marches, BatchDelivery delivery, CancellationToken cancellation)
    {
        using var scope = workspace.Enter();
        Matrix points = new([.. marches.SelectMany(static m => m[0].Values)], _system.Parameters.Count, marches.Count);
        Matrix[] fields = [.. marches.Select((march, j) => workspace.Take(_system.Size, j == 0 ? 1 : march.Count))];
        List<PointVerdict>[] verdicts = [.. marches.Select(static _ => new List<PointVerdict>())];
        double end = marches.Max(static march => march[^1].Values[^1]);
        var stepError = TimeStepError is null && end >= _times[^1] ? new StepError(_system, marches.Count) : null;

        var block = new MarchingBlock(_system, solver, points, workspace, cancellation);
        Matrix start = workspace.TakeCopy(block.Fields), before = workspace.TakeCopy(block.Fields);
        for (; ; block.Advance(Accuracy))
        {
            stepError?.Record(0, block.Step, block.Fields);
            double now = _times[block.Step];
            bool isLast = block.Step == _times.Count - 1 || now >= end;
            for (int j = 0; j < marches.Count; j++)
            {
                var march = marches[j];
                for (int i = verdicts[j].Count; i < march.Count && (isLast || march[i].Values[^1] <= now); i++)
                {
                    // Between steps, the field follows a straight line.
                    var (point, field) = (march[i], fields[j].ColumnRange(j == 0 ? 0 : i, 1));
                    double back = Math.Max(now - point.Values[^1], 0) / _system.Time!.Step;
                    block.Fields.ColumnRange(j, 1).CopyTo(field);
                    if (back > 0)
                    {
                        field.Scale(1 - back);
                        field.Add(back, before.ColumnRange(j, 1));
                    }

                    verdicts[j].Add(Verdict(point, field, start.ColumnRange(j, 1), block.Results[j]));
                    if (j == 0)
                        delivery.Deliver(point, field.Span, verdicts[j][i]);
                }
            }

            if (isLast)
                break;
            block.Fields.CopyTo(before);
        }

        for (int j = 1; j < marches.Count; j++)
        {
            foreach (var (i, point) in marches[j].Index())
                delivery.Deliver(point, fields[j].Column(i), verdicts[j][i]);
        }

        double[] errors = stepError?.Finish(new Marcher(_system, solver), points, workspace, cancellation) ?? [];
        TimeStepError ??= errors.Where(double.IsFinite).Max(static error => (double?)error);
    }

    /// <summary>The solves' worst reduction, applied to the change since the start, bounds their errors.</summary>
    private PointVerdict Verdict(ListedPoint point, Matrix field, Matrix start, MarchResult result)
    {
        if (result.HasFailed)
            return new(BatchStatus.BadPoint, double.NaN, 0, [], result.Failure(_system, point.Values).Message);

        using var scope = workspace.Enter();
        var change = workspace.TakeCopy(field);
        change.Add(-1, start);
        var values = _quantities.Read(point.Values, field.Span, isChange: false, workspace);
        var moves = _quantities.Read(point.Values, change.Span, isChange: true, workspace);
        double[] errors = [.. moves.Zip(values, (move, value) =>
            value.Summands == 0 ? 0 : result.Reduction * move.Summands / value.Summands)];
        bool converged = result.Status == MarchStatus.Converged && result.Reduction <= demands.Error
            && (demands.ForgivesRounding || !(result.Reduction > demands.Residual));
        if (converged)
            return new(BatchStatus.Converged, result.Reduction, result.Iterations, errors, null);
        string remedy = result.Status == MarchStatus.Converged
            ? "Rounding allows no less."
            : "Allow more cycles, or try --linear-solver direct.";
        string fault = Invariant($"A time step was solved only to {result.Reduction:0.0e0}. {remedy}");
        return new(BatchStatus.NotConverged, result.Reduction, result.Iterations, errors, fault);
    }
}
