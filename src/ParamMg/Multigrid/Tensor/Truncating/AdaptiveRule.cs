namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// The truncation rule of the paper's iteration, where no tolerance is given.
/// A step leaves an error of about its own length times the rate of convergence. That
/// error is of high rank, so the iterate is truncated at just that level: any tighter and it would gather rank from
/// noise, which the next cycle pays for with its cube. Truncation mixes parameter points, and so moves errors to where
/// the coefficients magnify them. The tolerances therefore tighten with the contrast, and where progress is poor.
/// </summary>
internal sealed class AdaptiveRule
{
    public const double HarmlessContrast = 110;

    private const double LoosestInner = 0.04;
    private const double LargestShare = 0.35;

    // Without conjugate gradients, what a step loses is not made up for by the next.
    private const double LoosestInnerUnaccelerated = 0.01;
    private const double LargestShareUnaccelerated = 0.1;

    // They lower the energy, and the residual of their first steps says little.
    private const int FirstTellingStep = 4;

    private readonly bool _smootherAlone;
    private readonly double _tightestInner;
    private readonly double _smallestShare;
    private double _largestShare;
    private double _rate = 0.1;
    private double _last = double.NaN;
    private double _beforeLast = double.NaN;
    private int _steps;

    /// <param name="settings">The iteration's settings.</param>
    /// <param name="contrast">The largest factor by which a diagonal entry varies over the grid.</param>
    public AdaptiveRule(CycleSettings settings, double contrast)
    {
        // The powers are empirical: they suit contrasts of 100 and 1000 on grids and on finite elements.
        double ease = Math.Clamp(HarmlessContrast / contrast, 1e-3, 1);
        _smootherAlone = settings.IsSmootherAlone;
        Inner = LoosestInner * Math.Pow(ease, 1.4);
        _largestShare = LargestShare * Math.Pow(ease, 0.8);
        if (!settings.Accelerated && !_smootherAlone)
            Inner = Math.Min(Inner, LoosestInnerUnaccelerated);
        if (!settings.Accelerated)
            _largestShare = Math.Min(_largestShare, LargestShareUnaccelerated);
        (_tightestInner, _smallestShare) = (Inner / 16, _largestShare / 10);
    }

    /// <summary>The relative tolerance inside the cycle.</summary>
    public double Inner { get; private set; }

    /// <summary>
    /// The error allowed when a step of this length, in the residual's norm, is added to the iterate.
    /// </summary>
    public double Budget(double step, double target)
    {
        step = Math.Min(step, _last);
        double wanted = Math.Max(Math.Max(0.8 * _rate, _smallestShare) * step, 0.3 * target);
        return Math.Min(wanted, _largestShare * step);
    }

    /// <summary>Takes note of the residual of the start, or of a step. A rank cap excuses poor progress.</summary>
    public void Observe(double residual, bool capped)
    {
        double ofTwoSteps = residual / _beforeLast;
        if (_last > 0)
            _rate = residual / _last;
        (_beforeLast, _last) = (_last, residual);
        if (_steps++ < FirstTellingStep || capped)
            return;

        if (ofTwoSteps > (_smootherAlone ? 1 : 0.7))
            Inner = Math.Max((ofTwoSteps > 1 ? 0.5 : 0.7) * Inner, _tightestInner);
        if (ofTwoSteps > (_smootherAlone ? 1 : 0.9))
            _largestShare = Math.Max(0.7 * _largestShare, _smallestShare);
    }
}
