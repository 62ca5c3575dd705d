using ParamMg.Dense;
using ParamMg.Multigrid;
using ParamMg.Multigrid.Blocks;
using ParamMg.Samples;
using ParamMg.Solutions;
using ParamMg.Solvers.ErrorControl;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>The options of <see cref="Solver"/>. An option that is null is chosen by the solver.</summary>
public sealed record SolverOptions
{
    /// <summary>
    /// The residual to reach: √(Σₚ‖f − Au‖²) / √(Σₚ‖f‖²) over all points of the parameter grid. It is 1e-6 by default,
    /// and does not apply if only <see cref="Error"/> is set.
    /// </summary>
    public double Tolerance
    {
        get => GivenTolerance ?? Demands.DefaultTolerance;
        init => GivenTolerance = value;
    }

    /// <summary>
    /// The relative error to reach in the field and in each output, as a root mean square over the parameters. By
    /// default it is ten times <see cref="Tolerance"/>.
    /// </summary>
    public double? Error { get; init; }

    /// <summary>The method.</summary>
    public Method Method { get; init; }

    /// <summary>Tensor multigrid's smoother.</summary>
    public Smoother Smoother { get; init; }

    /// <summary>The damping of tensor multigrid's smoother. By default it comes from a spectral bound.</summary>
    public double? Omega { get; init; }

    /// <summary>Tensor multigrid's smoothing steps before the coarse correction.</summary>
    public int? PreSmoothing { get; init; }

    /// <summary>Tensor multigrid's smoothing steps after the coarse correction.</summary>
    public int? PostSmoothing { get; init; }

    /// <summary>V- or W-cycles.</summary>
    public CycleShape Cycle { get; init; }

    /// <summary>What runs around tensor multigrid's cycle.</summary>
    public Acceleration Acceleration { get; init; }

    /// <summary>
    /// Selects the paper's rule for tensor multigrid: cycle on the iterate, and truncate to this relative tolerance
    /// after each step that raises ranks. By default the solver chooses its own tolerances.
    /// </summary>
    public double? Truncation { get; init; }

    /// <summary>The solution's dimension tree.</summary>
    public TreeShape Tree { get; init; }

    /// <summary>How the coarse levels are made.</summary>
    public Coarsening Coarsening { get; init; }

    /// <summary>What solves the system at single points.</summary>
    public LinearSolver LinearSolver { get; init; }

    /// <summary>The largest rank allowed at any node.</summary>
    public int? MaxRank { get; init; }

    /// <summary>The most cycles, smoothing steps or projection sweeps allowed.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The seed of all random choices. The same seed gives the same result.</summary>
    public int Seed { get; init; }

    /// <summary>The library for dense linear algebra.</summary>
    public Backend Backend { get; init; }

    /// <summary>The most threads to use. By default, one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>A solution with the same unknowns and parameter values, to continue from.</summary>
    public Solution? Initial { get; init; }

    /// <summary>
    /// A right-hand side for tensor multigrid, in place of the problem's. Mode 0 is space, and mode k is the k-th
    /// parameter.
    /// </summary>
    public HtTensor? RightHandSide { get; init; }

    /// <summary>
    /// Asks the solver to return its best result soon, marked as interrupted. Cancelling, by contrast, throws.
    /// </summary>
    public CancellationToken StopToken { get; init; }

    internal double? GivenTolerance { get; init; }

    internal Demands Demands => Demands.Of(GivenTolerance, Error);

    /// <summary><see cref="MaxIterations"/> counts the method's own steps, and not those of its samples.</summary>
    internal SampleOptions Samples => (BatchOptions.From(this) with { MaxIterations = null }).Samples;

    /// <summary>Wraps the solver of the projection method's samples, to share them out among processes.</summary>
    internal Func<ISampleSolver, ISampleSolver>? ShareSamples { get; init; }

    /// <summary>Whether an option is set that only the tensor iterations have.</summary>
    internal bool HasTensorOption =>
        Smoother != Smoother.Automatic || Omega is not null || PreSmoothing is not null || PostSmoothing is not null
        || Acceleration != Acceleration.Automatic || Truncation is not null || RightHandSide is not null;

    /// <summary>Throws <see cref="InputException"/> if an option is out of range.</summary>
    internal void Validate()
    {
        BatchOptions.From(this).Validate();
        OptionChecks.Known("method", Method);
        OptionChecks.Known("smoother", Smoother);
        OptionChecks.Known("accelerate", Acceleration);
        OptionChecks.Known("tree", Tree);
        OptionChecks.Fraction("truncation", Truncation);
        OptionChecks.Between("pre", PreSmoothing, 0, 10_000);
        OptionChecks.Between("post", PostSmoothing, 0, 10_000);
        OptionChecks.Between("max-rank", MaxRank, 1, Limits.Rank);
        if (Omega is { } omega && !(omega > 0 && double.IsFinite(omega)))
            throw new InputException(FormattableString.Invariant($"omega is {omega}. Give a positive number."));
        if (PreSmoothing == 0 && PostSmoothing == 0)
            throw new InputException("pre and post are both 0. A cycle needs at least one smoothing step.");
    }
}
