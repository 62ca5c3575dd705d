using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Sampling;

namespace ParamMg.Solvers.ErrorControl;

/// <summary>Starts a frame, and decides whether to shift it.</summary>
internal static class FirstFrame
{
    // Of the strictest demand. The first solutions are the largest part of every later one.
    private const double Accuracy = 0.1;

    // With a factorisation at hand, the other points need only show the size of their difference from the centre.
    private const double RoughAccuracy = 0.05;

    // Fields that differ by less than this share of their size sit on an offset.
    private const double SmallSpread = 0.05;

    // A shift would cost a field its digits where that is less than this share of the central one.
    private const double SmallField = 0.2;

    /// <summary>The frame of a steady problem from one block of solves.</summary>
    public static Frame Solve(
        AffineSystem system, ISampleSolver solver, GridSampler sampler, bool mayShift, SolveRun run)
    {
        var (workspace, scales) = (run.Workspace, Equilibration.Of(system));
        var frame = new Frame(system, scales);
        Matrix points = Points(system, sampler, solver.Width), fields = frame.Room(points.Columns, workspace);
        double accuracy = Accuracy * run.Options.Demands.Strictest;
        int first = solver.Factorisations > 0 ? 1 : points.Columns;
        system.Loads(points.ColumnRange(0, first), fields.ColumnRange(0, first), workspace);
        Correct(solver, points.ColumnRange(0, first), fields.ColumnRange(0, first), accuracy, run);
        if (first < points.Columns)
            SolveFromCentre(system, solver, points, fields, run);

        if (!mayShift || !ShiftPays(fields, uneven: scales is not null))
        {
            // Differences need fewer digits to be told from the central field.
            for (int s = 1; s < fields.Columns; s++)
                SubtractMultiple(fields.Column(0), fields.Column(s));
            frame.Extend(fields.Columns, workspace);
            return frame;
        }

        double[] origin = fields.Column(0).ToArray();
        var shifted = new Frame(Shift.By(system, origin), scales, origin);
        for (int s = 1; s < fields.Columns; s++)
            fields.ColumnRange(s, 1).Add(-1, fields.ColumnRange(0, 1));
        shifted.Include(fields.ColumnRange(1, fields.Columns - 1), int.MaxValue, workspace);
        return shifted;
    }

    /// <summary>An empty frame, shifted by the start, or by the steady state at the centre.</summary>
    public static Frame InTime(AffineSystem system, ChosenSolver solver, SolveRun run)
    {
        double[]? origin = system.Time!.Initial;
        if (origin is null)
        {
            // The solver's last coordinate is the length of a step, and an endless one gives the steady state.
            double[] point = system.Space.Centre;
            point[^1] = 0;
            system.LoadAt(point, origin = new double[system.Size]);
            point[^1] = double.PositiveInfinity;
            var field = new Matrix(origin, origin.Length, 1);
            double[] reduction = [Accuracy * run.Options.Demands.Strictest];
            var at = new Matrix(point, point.Length, 1);
            var status = solver.Correct(at, field, reduction, run.Workspace, run.Cancellation)[0].Status;
            if (status != SampleStatus.Converged)
                field.Clear();
        }

        if (!origin.AsSpan().ContainsAnyExcept(0.0))
            return new Frame(system, Equilibration.Of(system));
        return run.Options.MaxRank == 1
            ? throw new InputException(
                "max-rank is 1, which cannot hold both the start and its change. Give at least 2.")
            : new Frame(Shift.By(system, origin), Equilibration.Of(system), origin);
    }

    /// <summary>The centre, the softest and the stiffest corner, and random points, none of them twice.</summary>
    public static Matrix Points(AffineSystem system, GridSampler sampler, int count)
    {
        var sample = TestPoints.Draw(sampler, 2 * count);
        int[] drawn = [.. Enumerable.Range(0, sample.Drawn)];
        sampler.Random.Shuffle(drawn);
        List<double[]> points = [system.Space.Centre];
        foreach (int s in (int[])[sample.Drawn, sample.Drawn + 1, .. drawn])
        {
            double[] point = sample.Points.Column(s).ToArray();
            if (points.Count < count && !points.Exists(other => sampler.Free.All(k => other[k] == point[k])))
                points.Add(point);
        }

        return MatrixColumns.From(points);
    }

    private static void Correct(ISampleSolver solver, Matrix points, Matrix vectors, double reduction, SolveRun run)
    {
        double[] reductions = [.. Enumerable.Repeat(reduction, points.Columns)];
        var results = solver.Correct(points, vectors, reductions, run.Workspace, run.Cancellation);
        for (int s = 0; s < results.Length; s++)
        {
            if (results[s].Status == SampleStatus.Singular)
                throw Definiteness.Failure(solver.System, points.Column(s));
            if (results[s].Status != SampleStatus.Converged && !vectors.ColumnRange(s, 1).IsFinite())
                vectors.Column(s).Clear();
        }
    }

    private static void SolveFromCentre(
        AffineSystem system, ISampleSolver solver, Matrix points, Matrix fields, SolveRun run)
    {
        using var scope = run.Workspace.Enter();
        int count = points.Columns - 1;
        Matrix guesses = run.Workspace.Take(fields.Rows, count), others = fields.ColumnRange(1, count);
        for (int s = 0; s < count; s++)
            fields.Column(0).CopyTo(guesses.Column(s));
        system.Residuals(points.ColumnRange(1, count), guesses, others, run.Workspace);
        Correct(solver, points.ColumnRange(1, count), others, RoughAccuracy, run);
        others.Add(1, guesses);
    }

    private static bool ShiftPays(Matrix fields, bool uneven)
    {
        var central = fields.Column(0);
        double square = TensorPrimitives.SumOfSquares<double>(central), farthest = 0;
        for (int s = 1; s < fields.Columns; s++)
        {
            if (!(TensorPrimitives.Dot<double>(central, fields.Column(s)) > SmallField * square))
                return false;
            farthest = Math.Max(farthest, TensorPrimitives.Distance<double>(central, fields.Column(s)));
        }

        return fields.Columns > 1 && (uneven || farthest < SmallSpread * Math.Sqrt(square));
    }

    private static void SubtractMultiple(ReadOnlySpan<double> direction, Span<double> vector)
    {
        double multiple = TensorPrimitives.Dot(direction, vector) / TensorPrimitives.SumOfSquares(direction);
        if (double.IsFinite(multiple))
            TensorPrimitives.MultiplyAddEstimate(direction, -multiple, vector, vector);
    }
}
