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

    // CG's steps are irregular, so a single long one does not count for more than this once it is past.
    private const double WorstRecalledRate = 0.5;

    // An iteration may speed up, so it is given up only if it is this many times too slow.
    private const double Lenience = 2;

    private int _steps;
    private double _firstStep;
    private double _lastStep;
    private double _lastRatio;
    private bool _expectsJump;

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

    /// <summary>For a right-hand side of zeros.</summary>
    public static SampleProgress Exact => new(1) { Residual = 0, Error = 0 };

    /// <summary>The decimal digits that a reduction asks for.</summary>
    public static double Digits(double reduction) => -Math.Log10(Math.Clamp(reduction, SmallestGoal, 0.1));

    /// <summary>Whether it has overflowed, or may give up and at its mean rate will run out of steps.</summary>
    public readonly bool IsHopeless(SampleRequest request, int stepsBeforeJudging)
    {
        if (!double.IsFinite(Reached))
            return true;
        return request.MayGiveUp && Iterations >= stepsBeforeJudging && !(_lastStep < _firstStep
            && Iterations * Math.Log(Goal) / Math.Log(_lastStep / _firstStep) <= Lenience * request.MaxIterations);
    }

    /// <summary>Takes note of a step of this length relative to the iterate, and of the residual after it.</summary>
    public void Record(double step, double residual)
    {
        double ratio = _lastStep > 0 ? step / _lastStep : 0, rate = ratio, length = step;
        Iterations++;
        if (_steps++ == 0)
        {
            rate = Math.Max(rate, Math.Max(BestFirstRate, Residual > 0 ? residual / Residual : residual));
            _firstStep = step;
        }
        else if (step > 0)
        {
            // A single short step is often luck, and one lucky step flatters the mean for a long time.
            double mean = Math.Min(WorstRate, Math.Pow(step / _firstStep, 1.0 / (_steps - 1)));
            double usual = Math.Max(mean, Math.Min(_lastRatio, WorstRecalledRate));
            (rate, length) = (Math.Max(usual, ratio), Math.Max(step, usual * _lastStep));
        }

        rate = Math.Min(rate, WorstRate);
        (Error, Residual) = (length * rate / (1 - rate), residual);
        (_lastStep, _lastRatio, _expectsJump) = (step, _expectsJump ? 0 : ratio, false);
    }

    /// <summary>
    /// Rounding may have left this much error that the steps could not see. The next will, and may be long for it.
    /// </summary>
    public void AllowForRounding(double error) => (Error, _expectsJump) = (Math.Max(Error, error), true);

    /// <summary>The steps so far were of another kind than those to come, and leave the mean rate alone.</summary>
    public void ForgetRate() => _steps = 0;
}
