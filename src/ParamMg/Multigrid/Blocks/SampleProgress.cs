namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// How far the iteration at one point has come. The error that is left is the sum of the steps still to come, and is
/// estimated as a geometric series from those already taken, so it costs no further cycle.
/// </summary>
internal struct SampleProgress
{
    // No double has more digits than this.
    private const double SmallestGoal = 1e-15;

    // One step shows no rate, and a residual that a penalty dominates promises far too good a one.
    private const double BestFirstRate = 0.05;

    // Steps that do not shrink at all count as twenty more.
    private const double WorstRate = 0.95;

    private int _steps;
    private double _firstStep;
    private double _lastStep;

    public SampleProgress(double goal)
    {
        (Goal, Residual, Error) = (Math.Max(goal, SmallestGoal), 1, 1);
        Status = goal >= 1 ? SampleStatus.Converged : SampleStatus.NotConverged;
    }

    public double Goal { get; }

    public SampleStatus Status { get; set; }

    public int Iterations { get; private set; }

    /// <summary>Relative to the right-hand side.</summary>
    public double Residual { get; set; }

    /// <summary>Relative to the iterate.</summary>
    public double Error { get; private set; }

    public readonly double Reached => Math.Max(Residual, Error);

    public readonly SampleResult Result => new(Status, Reached, Iterations);

    /// <summary>How many steps the goal will take in all, at the mean rate so far.</summary>
    public readonly double ExpectedIterations =>
        _lastStep < _firstStep ? Iterations * Math.Log(Goal) / Math.Log(_lastStep / _firstStep) : double.MaxValue;

    /// <summary>For a right-hand side of zeros.</summary>
    public static SampleProgress Exact => new(1) { Residual = 0, Error = 0 };

    /// <summary>The decimal digits that a reduction asks for.</summary>
    public static double Digits(double reduction) => -Math.Log10(Math.Clamp(reduction, SmallestGoal, 0.1));

    /// <summary>Takes note of a step of this length relative to the iterate, and of the residual after it.</summary>
    public void Record(double step, double residual)
    {
        double rate = Math.Max(BestFirstRate, _steps == 0 && Residual > 0 ? residual / Residual : residual);
        double length = step;
        Iterations++;
        if (_steps++ == 0)
        {
            _firstStep = step;
        }
        else if (step > 0)
        {
            // A single short step is often luck.
            double mean = Math.Min(WorstRate, Math.Pow(step / _firstStep, 1.0 / (_steps - 1)));
            (rate, length) = (Math.Max(mean, step / _lastStep), Math.Max(step, mean * _lastStep));
        }

        rate = Math.Min(rate, WorstRate);
        (Error, Residual, _lastStep) = (length * rate / (1 - rate), residual, step);
    }

    /// <summary>The steps so far were of another kind than those to come.</summary>
    public void ForgetRate() => _steps = 0;
}
