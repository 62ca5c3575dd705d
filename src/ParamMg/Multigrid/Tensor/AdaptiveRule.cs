namespace ParamMg.Multigrid.Tensor;

/// <summary>
/// The default truncation rule. A step leaves an error of about its own length times the rate of convergence. That
/// error is of high rank, so the iterate is truncated at just that level: any tighter and it would gather rank from
/// noise, which the next cycle pays for with its cube. Where progress is poor, the tolerances tighten.
/// </summary>
internal sealed class AdaptiveRule(IterationSettings settings, bool smootherAlone)
{
    private static readonly double LoosestInner = Knob.Get("INNER", 0.04);
    private const double TightestInner = 0.002;
    private const double SmallestShare = 0.03;

    // Conjugate gradients lower the energy, and the residual of their first steps says little.
    private const int FirstTellingStep = 4;

    // Without them, a step that was cut short is not made up for by the next.
    private double _largestShare = settings.Accelerated ? Knob.Get("SHARE", 0.35) : 0.1;
    private double _rate = 0.1;
    private double _last = double.NaN;
    private double _beforeLast = double.NaN;
    private int _steps;

    /// <summary>The relative tolerance inside the cycle.</summary>
    public double Inner { get; private set; } = LoosestInner;

    /// <summary>The error allowed when a step of this length, in the residual's norm, is added to the iterate.</summary>
    public double Budget(double step)
    {
        double wanted = Math.Max(Math.Max(0.8 * _rate, SmallestShare) * step, 0.3 * settings.Tolerance);
        return Math.Min(wanted, _largestShare * step);
    }

    public void Observe(double residual)
    {
        double ofTwoSteps = residual / _beforeLast;
        if (_last > 0)
            _rate = residual / _last;
        (_beforeLast, _last) = (_last, residual);
        if (_steps++ < FirstTellingStep)
            return;

        if (ofTwoSteps > (smootherAlone ? 1 : Knob.Get("SLOW", 0.7)))
            Inner = Math.Max(0.7 * Inner, TightestInner);
        if (ofTwoSteps > (smootherAlone ? 1 : 0.9))
            _largestShare = Math.Max(0.7 * _largestShare, SmallestShare);
    }
}
