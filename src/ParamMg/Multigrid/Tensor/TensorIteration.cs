using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor;

/// <summary>
/// The outer iteration for a right-hand side of norm one. By default it cycles on the residual, where a few per cent of
/// error do no harm, and truncates only the iterate tightly. Under the paper's rule it cycles on the iterate, and every
/// truncation has the same relative tolerance.
/// </summary>
internal sealed class TensorIteration : TensorKrylovSpace
{
    // A norm alone needs little accuracy, as what is lost enters it squared.
    private const double ForNormOnly = 0.15;

    private readonly TensorHierarchy _hierarchy;
    private readonly HtBuffer _load;
    private readonly HtBuffer _scratch;
    private readonly ResidualMetric _metric;
    private readonly IterationSettings _settings;
    private readonly AdaptiveRule _rule;
    private FlexibleCg<double> _cg;

    public TensorIteration(TensorHierarchy hierarchy, HtBuffer load, IterationSettings settings, TensorArithmetic arithmetic)
        : base(hierarchy.Finest, arithmetic)
    {
        (_hierarchy, _load, _settings, _metric) = (hierarchy, load, settings, hierarchy.ResidualMetric);
        (Iterate, _scratch) = (new HtBuffer(arithmetic.Tree), new HtBuffer(arithmetic.Tree));
        _rule = new AdaptiveRule(settings, hierarchy.IsSmootherAlone);
    }

    public HtBuffer Iterate { get; }

    /// <summary>The iterate's residual, within about one per cent.</summary>
    public double ResidualNorm { get; private set; }

    /// <summary>The residual that rounding alone would leave.</summary>
    public double RoundingLevel { get; private set; }

    /// <summary>Whether the rank cap held the last step back.</summary>
    public bool Capped { get; private set; }

    protected override HtBuffer Preconditioned => Level.U;

    private bool CyclesOnIterate => _settings is { Truncation: not null, Accelerated: false };

    /// <summary>Starts from a guess, or from zero.</summary>
    public void Start(HtBuffer? guess)
    {
        var start = guess is null ? Arithmetic.Sum(0, _load) : Arithmetic.Sum(1, guess);
        Arithmetic.Truncate(start, new Accuracy(0, 0, _settings.MaxRank), Iterate, _metric);
        Measure();
    }

    public void Step()
    {
        if (CyclesOnIterate)
        {
            Level.F.CopyFrom(_load);
            Level.U.CopyFrom(Iterate);
            _hierarchy.Step(fromZero: false);
            Update(Arithmetic.Sum(1, Level.U), new Accuracy(Arithmetic.Inner.Relative), null);
        }
        else if (_settings.Accelerated)
        {
            _cg.Step(this);
        }
        else
        {
            Precondition();
            StartDirection();
            Advance(1);
        }
        if (Knob.On) Knob.Log($"res {ResidualNorm:0.00e0} x {Iterate.MaxRank} r {Level.F.MaxRank} z {Level.U.MaxRank} inner {Arithmetic.Inner.Relative:0.000}");
    }

    public override void Precondition() => _hierarchy.Step(fromZero: true);

    public override void Advance(double alpha)
    {
        if (_settings.Truncation is { } relative)
        {
            Update(Arithmetic.Sum(1, Iterate).Add(alpha, Direction), new Accuracy(relative), null);
            return;
        }

        double budget = _rule.Budget(Arithmetic.Norm(Arithmetic.Sum(alpha, Direction), _metric));
        Update(Arithmetic.Sum(1, Iterate).Add(alpha, Direction), new Accuracy(0, Math.Max(budget, RoundingLevel)), _metric);
    }

    /// <summary>The residual of any tensor, accurate to rounding.</summary>
    public double ExactResidual(HtBuffer solution) =>
        TensorResidual.Norm(Level.Matrix, _load, solution, Arithmetic.Workspace);

    /// <summary>The iterate with as little rank as the tolerance allows, by the estimates of a few attempts.</summary>
    public HtBuffer Trim()
    {
        const int Attempts = 4;
        HtBuffer trimmed = new(Arithmetic.Tree), attempt = new(Arithmetic.Tree);
        trimmed.CopyFrom(Iterate);
        double goal = 0.97 * _settings.Tolerance, passed = 0, failed = double.PositiveInfinity;
        double room = Math.Sqrt(Math.Max((goal * goal) - (ResidualNorm * ResidualNorm), 0)), budget = room;
        for (int i = 0; i < Attempts && _settings.Truncation is null && room > 0 && failed > 1.2 * passed; i++)
        {
            double error = Arithmetic.Truncate(Arithmetic.Sum(1, Iterate), new Accuracy(0, budget), attempt, _metric).Error;
            double residual = Estimate(attempt);
            if (residual <= goal)
                (trimmed, attempt, passed) = (attempt, trimmed, budget);
            else
                failed = budget;

            // The metric misjudges errors by a factor, which this attempt has measured.
            double added = Math.Sqrt(Math.Max((residual * residual) - (ResidualNorm * ResidualNorm), 0));
            budget = Math.Clamp(added > 0 ? 0.95 * error * room / added : 4 * budget, budget / 4, 4 * budget);
            if (budget <= 1.1 * passed && residual > 0.8 * goal)
                break;
            budget = Math.Min(Math.Max(budget, 1.5 * passed), passed > 0 ? Math.Sqrt(passed * failed) : 0.8 * failed);
        }

        return trimmed;
    }

    protected override TensorSum Residual() => ResidualOf(Iterate);

    private TensorSum ResidualOf(HtBuffer solution) => Arithmetic.Sum(1, _load).Add(-1, solution, Level.Matrix);

    private double Estimate(HtBuffer solution) =>
        Arithmetic.Compress(ResidualOf(solution), new Accuracy(ForNormOnly, RoundingLevel), _scratch).Norm;

    private void Update(TensorSum sum, Accuracy accuracy, IFrameMetric? metric)
    {
        Capped = Arithmetic.Truncate(sum, accuracy with { MaxRank = _settings.MaxRank }, Iterate, metric).RankCapHit;
        Measure();
    }

    /// <summary>Finds the residual's norm and, for a cycle on the residual, makes it the right-hand side.</summary>
    private void Measure()
    {
        RoundingLevel = _metric.RoundingLevel(Iterate[Arithmetic.Tree.Carrier], Arithmetic.Workspace);
        var accuracy = new Accuracy(_settings.Truncation ?? _rule.Inner, RoundingLevel);
        ResidualNorm = CyclesOnIterate ? Estimate(Iterate) : Arithmetic.Compress(Residual(), accuracy, Level.F).Norm;
        if (!Capped)
            _rule.Observe(ResidualNorm);

        // Defects have several times the rank of the iterate, and a cycle that cuts into that rank fails.
        int cap = (int)Math.Min((8L * _settings.MaxRank) + 32, Limits.Rank);
        Arithmetic.Inner = new Accuracy(_settings.Truncation ?? _rule.Inner, 0, cap);
    }
}

/// <summary>How the outer iteration runs.</summary>
/// <param name="Tolerance">The residual to reach.</param>
/// <param name="Truncation">The tolerance of the paper's rule, or null for the adaptive rule.</param>
/// <param name="Accelerated">Whether flexible CG runs around the cycle.</param>
/// <param name="MaxRank">The iterate's largest rank.</param>
internal sealed record IterationSettings(double Tolerance, double? Truncation, bool Accelerated, int MaxRank);
