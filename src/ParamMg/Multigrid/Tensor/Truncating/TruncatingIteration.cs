using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// The paper's iteration, in which every sum is truncated. Under the paper's rule it cycles on the iterate, and every
/// truncation has the same relative tolerance. Otherwise it cycles on the residual, where a per cent of error does no
/// harm, and truncates only the iterate tightly.
/// </summary>
internal sealed class TruncatingIteration : TensorKrylovSpace, ITensorIteration
{
    // A norm alone needs little accuracy, as what is lost enters it squared.
    private const double ForNormOnly = 0.15;

    private const int DefectRanksPerRank = 8;
    private const int LeastDefectRank = 32;

    // A smoother alone gains about h² a step.
    private static readonly Pace s_ofCycle = new(Patience: 15, Progress: 0.03, Rise: 3);
    private static readonly Pace s_ofSmoother = new(Patience: 1000, Progress: 1e-4, Rise: 3);

    private readonly TensorHierarchy _hierarchy;
    private readonly HtBuffer _load;
    private readonly HtBuffer _scratch;
    private readonly ResidualMetric _metric;
    private readonly CycleSettings _settings;
    private readonly AdaptiveRule _rule;
    private FlexibleCg<double> _cg;
    private double _target;
    private double _roundingLevel;

    public TruncatingIteration(
        TensorHierarchy hierarchy, HtBuffer load, CycleSettings settings, TensorArithmetic arithmetic)
        : base(hierarchy.Finest, arithmetic)
    {
        (_hierarchy, _load, _settings, _metric) = (hierarchy, load, settings, hierarchy.ResidualMetric);
        (Iterate, _scratch) = (new HtBuffer(arithmetic.Tree), new HtBuffer(arithmetic.Tree));
        _rule = new AdaptiveRule(settings, hierarchy.Contrast);
    }

    public HtBuffer Iterate { get; }

    /// <summary>The iterate's residual, within about one per cent.</summary>
    public double ResidualNorm { get; private set; }

    public double Misfit => ResidualNorm;

    public bool IsNearRounding => Misfit < ResidualMetric.NearRounding * _roundingLevel;

    public Pace Pace => _settings.IsSmootherAlone ? s_ofSmoother : s_ofCycle;

    public bool HasHiddenProgress => false;

    public bool Capped { get; private set; }

    public Smoother Smoother => _hierarchy.Smoother;

    public IEnumerable<string> Notes =>
        _hierarchy.Levels.SkipLast(_settings.IsSmootherAlone ? 0 : 1).Any(level => level.Smoother.Flattening > 0)
            ? [$"The inverse diagonal needs a rank above {ExponentialSumJacobi.RankCap}, so the smoother uses a " +
                "flatter diagonal, which smooths less where coefficients are low."]
            : [];

    protected override HtBuffer Preconditioned => Level.U;

    private bool CyclesOnIterate => _settings is { Truncation: not null, Accelerated: false };

    // A sketch and the truncation after it each lose this much, and together must keep within the paper's tolerance.
    private double InnerTolerance => _settings.Truncation / 2 ?? _rule.Inner;

    public void Start(HtBuffer? guess)
    {
        var start = guess is null ? Arithmetic.Sum(0, _load) : Arithmetic.Sum(1, guess);
        Arithmetic.Truncate(start, new Accuracy(0, 0, _settings.MaxRank), Iterate, _metric);
        Measure();
    }

    public void Step(double target)
    {
        _target = target;
        if (CyclesOnIterate)
        {
            Level.F.CopyFrom(_load);
            Level.U.CopyFrom(Iterate);
            _hierarchy.Step(fromZero: false);
            Update(Arithmetic.Sum(1, Level.U), new Accuracy(0), null);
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
    }

    public override void Precondition() => _hierarchy.Step(fromZero: true);

    public override void Advance(double alpha)
    {
        if (_settings.Truncation is { } relative)
        {
            Update(Arithmetic.Sum(1, Iterate).Add(alpha, Direction), new Accuracy(relative), null);
            return;
        }

        double budget = _rule.Budget(Arithmetic.Norm(Arithmetic.Sum(alpha, Direction), _metric), _target);

        // A rank that leaps is noise from a poor step.
        int rank = Iterate.MaxRank, grown = rank + (rank / 4) + 8;
        var accuracy = new Accuracy(0, Math.Max(budget, _roundingLevel), grown);
        Update(Arithmetic.Sum(1, Iterate).Add(alpha, Direction), accuracy, _metric);
    }

    /// <summary>The paper's rule has had the last word on the rank.</summary>
    public HtBuffer Trim(double budget)
    {
        if (_settings.Truncation is not null || budget == 0)
            return Iterate;
        var trimmed = new HtBuffer(Arithmetic.Tree);
        Arithmetic.Truncate(Arithmetic.Sum(1, Iterate), new Accuracy(0, budget), trimmed, _metric);
        return trimmed;
    }

    public double MisfitAfterTrim(double budget) =>
        Trim(budget) is var trimmed && trimmed == Iterate ? Misfit : Estimate(trimmed);

    public double ResidualAfterTrim(double budget) => MisfitAfterTrim(budget);

    protected override TensorSum Residual() => ResidualOf(Iterate);

    private TensorSum ResidualOf(HtBuffer solution) => Arithmetic.Sum(1, _load).Add(-1, solution, Level.Matrix);

    private double Estimate(HtBuffer solution) =>
        Arithmetic.Compress(ResidualOf(solution), new Accuracy(ForNormOnly, _roundingLevel), _scratch).Norm;

    private void Update(TensorSum sum, Accuracy accuracy, IFrameMetric? metric)
    {
        accuracy = accuracy with { MaxRank = Math.Min(accuracy.MaxRank, _settings.MaxRank) };
        Capped =
            Arithmetic.Truncate(sum, accuracy, Iterate, metric).RankCapHit && accuracy.MaxRank == _settings.MaxRank;
        Measure();
    }

    /// <summary>Finds the residual's norm and, for a cycle on the residual, makes it the right-hand side.</summary>
    private void Measure()
    {
        _roundingLevel = _metric.RoundingLevel(Iterate[Arithmetic.Tree.Carrier], Arithmetic.Workspace);
        var accuracy = new Accuracy(InnerTolerance, _roundingLevel);
        ResidualNorm = CyclesOnIterate ? Estimate(Iterate) : Arithmetic.Compress(Residual(), accuracy, Level.F).Norm;
        _rule.Observe(ResidualNorm, Capped);

        // Defects have several times the rank of the iterate, and a cycle that cuts into that rank fails.
        int rank = _settings.Truncation is null ? Iterate.MaxRank : _settings.MaxRank;
        int cap = Math.Min((DefectRanksPerRank * rank) + LeastDefectRank, Limits.Rank);
        Arithmetic.Inner = new Accuracy(InnerTolerance, 0, cap);
    }
}
