using ParamMg.Dense;
using ParamMg.Problems;
using static System.FormattableString;

namespace ParamMg.Samples.Marching;

/// <summary>
/// Estimates the error of the time step itself, by Richardson's rule from a second march with half the step. The two
/// histories are compared through random sketches, so that neither is held.
/// </summary>
internal sealed class StepError
{
    // An error above this deserves a warning.
    private const double Notable = 0.01;

    private const int Buckets = FieldSketch.Length;
    private const double Accuracy = 1e-4;

    // Changes below this share of the field are rounding errors, as where a march stays at its steady state.
    private const double Rounding = 1e-9;

    private readonly TimeDependence _time;
    private readonly FieldSketch _sketch;
    private readonly Matrix _sketches;

    /// <summary>For so many points of a system in time.</summary>
    public StepError(AffineSystem system, int points)
    {
        (_time, _sketch) = (system.Time!, new FieldSketch(system.Size));
        _sketches = Matrix.Zeros(Buckets * (_time.Steps + 1), points);
    }

    /// <summary>Marches twice, and gives <see cref="Finish"/>.</summary>
    public static double[] At(
        Marcher marcher, AffineSystem system, Matrix points, Workspace workspace, CancellationToken cancellation)
    {
        var error = new StepError(system, points.Columns);
        marcher.March(points, Accuracy, error.Record, workspace, cancellation);
        return error.Finish(marcher, points, workspace, cancellation);
    }

    /// <summary>What to tell the user, or null if the error is small or not known.</summary>
    public static string? Warning(double? error, TimeScheme? scheme) => error > Notable
        ? Invariant($"The time step itself causes an error of about {100 * error:0.#}% of the change in time. ") +
            (scheme == TimeScheme.ImplicitEuler ? "Take more steps, or use scheme = \"bdf2\"." : "Take more steps.")
        : null;

    /// <summary>A <see cref="StepReceiver"/> for the march with whole steps, if that is made anyway.</summary>
    public void Record(int first, int step, Matrix fields)
    {
        for (int j = 0; j < fields.Columns && first + j < _sketches.Columns; j++)
            _sketch.Apply(fields.Column(j), _sketches.Column(first + j).Slice(step * Buckets, Buckets));
    }

    /// <summary>
    /// Marches with half steps. For each point it returns the error of the whole history, relative to how far that
    /// moves from its start; NaN if a march failed.
    /// </summary>
    public double[] Finish(Marcher marcher, Matrix points, Workspace workspace, CancellationToken cancellation)
    {
        double[] differences = new double[points.Columns], changes = new double[points.Columns];
        var fine = new double[Buckets];
        marcher.March(points, Accuracy, Compare, workspace, cancellation, subdivision: 2);

        // Halving the step leaves a half of implicit Euler's error, and a quarter of BDF2's.
        double removed = _time.Scheme == TimeScheme.Bdf2 ? 0.75 : 0.5;
        return [.. differences.Select((square, j) => square == 0 ? 0 : Math.Sqrt(square / changes[j]) / removed)];

        void Compare(int first, int step, Matrix fields)
        {
            for (int j = 0; j < fields.Columns; j++)
            {
                _sketch.Apply(fields.Column(j), fine);
                var history = _sketches.Column(first + j);
                for (int bucket = 0; bucket < Buckets; bucket++)
                {
                    differences[first + j] += Math.Pow(fine[bucket] - history[(step * Buckets) + bucket], 2);
                    changes[first + j] += Math.Pow(fine[bucket] - history[bucket], 2)
                        + Math.Pow(Rounding * fine[bucket], 2);
                }
            }
        }
    }
}
