using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// Tensor multigrid at the rank of the solution. A step widens the iterate's bases by the strongest part of its
/// residual, cycles on tensors in those bases, lets a sweep adapt the parameters' nodes to the new spatial frame, and
/// truncates. This is an alternating minimal energy (AMEn) method, with multigrid for the spatial node. All but the
/// truncation lowers the energy, whatever the contrast is.
/// </summary>
internal sealed class AlternatingIteration : ITensorIteration
{
    // What the cycles and the truncation may each leave: of the misfit before the step, or else of the target.
    private const double MisfitLeftByCycles = 0.1;
    private const double MisfitLeftByTruncation = 0.05;
    private const double TargetLeftByCycles = 0.5;
    private const double TargetLeftByTruncation = 0.5;
    private const double MisfitLeftByPolish = 1e-3;

    // One step can gain this factor, so from there it aims at the target and spares a step at the highest rank.
    private const double Reach = 30;

    // Work grows with the cube of the rank, so a step that has less than this factor to gain widens the bases less.
    private const double FullWidening = 100;
    private const double LeastWidening = 0.3;

    // The truncation's norm only approximates the residual's. After a step that leaves more than this share of the
    // misfit, all allowances shrink.
    private const double PoorProgress = 0.7;
    private const double MoreCaution = 0.4;
    private const double MostCaution = 0.01;

    // Steps stall within this factor of the estimate of their noise.
    private const double NearNoise = 10;

    // Estimates of one residual differ by less than this factor.
    private const double LeastLossOfGuess = 2;

    // The seven frames of a step, at a usual rank.
    private const int ColumnsReserved = 256;

    // The energy falls even where the misfit rises. Near rounding, small gains are chance, and each step fills the
    // bases with more noise.
    private static readonly Pace s_usual = new(Patience: 6, Progress: 0.05, Rise: double.PositiveInfinity);
    private static readonly Pace s_nearRounding = s_usual with { Progress = 0.6 };

    private readonly AffineOperator _matrix;
    private readonly HtBuffer _load;
    private readonly int _maxRank;
    private readonly TensorArithmetic _arithmetic;
    private readonly EnergyMetric _energy;
    private readonly ResidualMetric _metric;
    private readonly ProjectedSystem _projected;
    private readonly FrameSolver _frameSolver;
    private readonly ParameterSweep _sweep;
    private readonly ResidualGauge _gauge;

    // It has coordinates in place of a spatial frame.
    private readonly HtBuffer _widened;
    private readonly double _noiseOverRounding;
    private double _caution = 1;
    private double _leastMisfit;
    private int _largestRank;

    public AlternatingIteration(
        AffineSystem system, TermCoefficients coefficients, CycleSettings settings, HtBuffer load,
        TensorArithmetic arithmetic)
    {
        (_load, _maxRank, _arithmetic) = (load, settings.MaxRank, arithmetic);
        var hierarchy = Hierarchy.Build(system, settings.Coarsening);
        var space = new FrameCycleSpace(system, hierarchy, coefficients, settings, Workspace);
        Smoother = space.Smoother;
        _matrix = new AffineOperator(Tree, system.Matrix, coefficients);
        _energy = new EnergyMetric(system.Matrix, coefficients);
        double[] diagonal = _energy.Mean.Diagonal(0);
        var (rows, contrast) = RowGroups.AtCentre(system).Count > 1
            ? (RowScaling.ByDiagonal(diagonal, load[Carrier], Workspace), 1)
            : (RowScaling.None, diagonal.Max() / diagonal.Min());
        _noiseOverRounding = NearNoise * Math.Sqrt(contrast);
        _metric = new ResidualMetric(system.Matrix, _energy.Mean, coefficients, null, rows);
        _gauge = new ResidualGauge(_matrix, load, rows, _metric, arithmetic);
        _projected = new ProjectedSystem(_matrix, load, Workspace);
        _frameSolver = new FrameSolver(space, rows, settings.DivideByFactor, arithmetic);
        _sweep = new ParameterSweep(_matrix, _projected, arithmetic);
        (Iterate, _widened) = (new(Tree), new(Tree));

        // Room costs nothing until it is touched, and in one piece it is not given up and touched anew as ranks grow.
        using var scope = Workspace.Enter();
        long affordable = Math.Min(Limits.AvailableBytes / sizeof(double) / 8, Array.MaxLength / 8);
        Workspace.Take((int)Math.Min((long)ColumnsReserved * system.Size, affordable), 1);
    }

    public HtBuffer Iterate { get; }

    public double ResidualNorm => _gauge.ResidualNorm;

    public double Misfit => _gauge.Misfit;

    /// <summary>
    /// Rounding in the rows of a stiff region loads the soft modes that move it as a whole. To lower their energy, a
    /// step leaves as much energy in stiff modes, whose residual is larger by the root of the contrast. Scaled rows
    /// take that root out again. Such misfits scatter widely, so the least one counts.
    /// </summary>
    public bool IsNearRounding => _leastMisfit < Math.Max(
        ResidualMetric.NearRounding * _gauge.RoundingLevel, _noiseOverRounding * _gauge.UnscaledRoundingLevel);

    public Pace Pace => IsNearRounding ? s_nearRounding : s_usual;

    public bool HasHiddenProgress { get; private set; }

    public bool Capped { get; private set; }

    public Smoother Smoother { get; }

    public IEnumerable<string> Notes => _frameSolver.HasUsedFactor
        ? ["The multigrid cycle converges slowly on these matrices, so a sparse factorisation has stood in for it."]
        : [];

    /// <summary>The scaled rows are down to rounding, and the rows as they were given could do much better.</summary>
    private bool NeedsPolish => Misfit < ResidualMetric.NearRounding * _gauge.RoundingLevel
        && ResidualNorm > ResidualMetric.NearRounding * _gauge.UnscaledRoundingLevel
        && Iterate.MaxRank + _gauge.MostRank <= _maxRank;

    private DimensionTree Tree => _arithmetic.Tree;

    private int Carrier => Tree.Carrier;

    private Workspace Workspace => _arithmetic.Workspace;

    public void Start(HtBuffer? guess)
    {
        double asGiven = double.PositiveInfinity;
        if (guess?.MaxRank <= _maxRank)
        {
            _gauge.Measure(guess);
            asGiven = ResidualNorm;
        }

        var start = guess is null ? _arithmetic.Sum(0, _load) : _arithmetic.Sum(1, guess);
        _arithmetic.Truncate(start, new Accuracy(0, 0, _maxRank), Iterate, _metric);
        _gauge.Measure(Iterate);

        // Truncation turns the frame as trimming needs it, but beside a penalty that alone can cost many digits.
        if (ResidualNorm > LeastLossOfGuess * asGiven)
        {
            Iterate.CopyFrom(guess!);
            _gauge.Measure(Iterate);
        }

        _leastMisfit = Misfit;
    }

    public void Step(double target)
    {
        double before = Misfit;
        using (Workspace.Enter())
        {
            if (NeedsPolish)
                Polish();
            else
                Alternate(target);
        }

        _gauge.Measure(Iterate);
        _leastMisfit = Math.Min(_leastMisfit, Misfit);
        if (Misfit > PoorProgress * before && before < 1 && !Capped)
            _caution = Math.Max(MoreCaution * _caution, MostCaution);

        // At high contrast the residual stays above the load's until the bases are wide enough. The energy falls.
        HasHiddenProgress = Math.Max(Misfit, ResidualNorm) > 1 && Iterate.MaxRank > _largestRank && !IsNearRounding;
        _largestRank = Math.Max(_largestRank, Iterate.MaxRank);
    }

    public HtBuffer Trim(double budget) => budget == 0 ? Iterate : _gauge.Trim(budget);

    public double MisfitAfterTrim(double budget) => _gauge.MisfitAfterTrim(budget);

    public double ResidualAfterTrim(double budget) => budget == 0 ? ResidualNorm : _gauge.ResidualAfterTrim(budget);

    private void Alternate(double target)
    {
        double far = Misfit > Reach * target ? Misfit : 0;
        double Allowance(double ofMisfit, double ofTarget) =>
            Math.Max(_caution * Math.Max(ofMisfit * far, ofTarget * target), _gauge.RoundingLevel);

        _gauge.NarrowResidual(Math.Clamp(Math.Log(Misfit / target, FullWidening), LeastWidening, 1));
        var frame = TakeWidenedFrame();
        RunCycles(frame, Allowance(MisfitLeftByCycles, TargetLeftByCycles));
        if (Tree.NodeCount == 1)
            Iterate.Set(0, frame);
        else
            SweepAndTruncate(frame, Allowance(MisfitLeftByTruncation, TargetLeftByTruncation));
    }

    /// <summary>
    /// An unknown that a penalty holds at zero needs digits far below the rounding of the energy. Cycles give each row
    /// its own digits, and a sweep would mix them again.
    /// </summary>
    private void Polish()
    {
        _gauge.UnscaleResidual();
        var frame = TakeWidenedFrame();
        RunCycles(frame, MisfitLeftByPolish * Misfit);
        Iterate.CopyAllButCarrier(_widened);
        Iterate.Set(Carrier, frame);
    }

    private void RunCycles(Matrix frame, double goal)
    {
        var (coefficients, loadWeights) = _projected.ForFrame();
        _frameSolver.Solve(coefficients, _load[Carrier], loadWeights, frame, goal);
    }

    /// <summary>The iterate's spatial frame on the joint bases of its own and the residual's other nodes.</summary>
    private Matrix TakeWidenedFrame()
    {
        // Without its spatial frame, the residual adds to the bases and not to the tensor.
        var (own, residual) = (Iterate[Carrier], _gauge.Residual);
        residual.Resize(Carrier, own.Columns, residual.Rank(Carrier)).Clear();
        _arithmetic.Orthogonalise(_arithmetic.Sum(1, _gauge.Coordinates).Add(1, residual), _widened);
        for (int node = Tree.NodeCount - 1; node > Carrier; node--)
            _projected.ProjectInside(_widened, node);

        var frame = Workspace.Take(own.Rows, _widened.Rank(Carrier));
        TallMatrices.Multiply(own, _widened[Carrier], Op.Plain, frame, Workspace);
        return frame;
    }

    /// <summary>Works on the coordinates of the spatial frame, so that little here grows with the unknowns.</summary>
    private void SweepAndTruncate(Matrix frame, double budget)
    {
        var basis = new FrameBasis(frame, _matrix, _energy, _metric, Workspace);
        int top = Tree.Right(0), rank = basis.Coordinates.Rows;
        _projected.SetFrame(basis.Blocks, basis.Project(_load[Carrier]));
        ParameterSweep.Absorb(_widened, top, basis.Coordinates, Workspace);
        _widened.Resize(0, rank * rank, 1).Reshape(rank, rank).SetIdentity();
        _widened.Resize(Carrier, rank, rank).SetIdentity();
        _sweep.Visit(_widened, top);

        var accuracy = new Accuracy(0, budget, _maxRank);
        Capped = _arithmetic.Truncate(_arithmetic.Sum(1, _widened), accuracy, Iterate, basis).RankCapHit;
        basis.Expand(Iterate);
    }
}
