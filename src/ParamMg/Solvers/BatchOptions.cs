using ParamMg.Dense;
using ParamMg.Multigrid;
using ParamMg.Multigrid.Blocks;
using ParamMg.Samples;
using ParamMg.Solvers.ErrorControl;

namespace ParamMg.Solvers;

/// <summary>The options of <see cref="BatchSolver"/>.</summary>
public sealed record BatchOptions
{
    /// <summary>
    /// The residual ‖f − Au‖ / ‖f‖ that each point must reach. It is 1e-6 by default, and does not apply if only
    /// <see cref="Error"/> is set.
    /// </summary>
    public double Tolerance
    {
        get => GivenTolerance ?? Demands.DefaultTolerance;
        init => GivenTolerance = value;
    }

    /// <summary>
    /// The relative error that the field and each output must reach at each point. By default it is ten times
    /// <see cref="Tolerance"/>.
    /// </summary>
    public double? Error { get; init; }

    /// <summary>What solves the system.</summary>
    public LinearSolver LinearSolver { get; init; }

    /// <summary>V- or W-cycles.</summary>
    public CycleShape Cycle { get; init; }

    /// <summary>How the coarse levels are made.</summary>
    public Coarsening Coarsening { get; init; }

    /// <summary>The most multigrid cycles for one solve. By default, 1000.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The library for dense linear algebra and for factorisations.</summary>
    public Backend Backend { get; init; }

    /// <summary>The most threads to use. By default, one for each core.</summary>
    public int? Threads { get; init; }

    internal double? GivenTolerance { get; init; }

    internal Demands Demands => Demands.Of(GivenTolerance, Error);

    internal SampleOptions Samples => new()
    {
        LinearSolver = LinearSolver,
        Coarsening = Coarsening,
        CoarseVisits = Cycle.CoarseVisits(),
        MaxIterations = MaxIterations ?? SampleSolver.DefaultIterations,
        Backend = Backend,
        Threads = Threads ?? Environment.ProcessorCount,
    };

    /// <summary>Those options of a solve that a batch has too. They are checked and interpreted only here.</summary>
    internal static BatchOptions From(SolverOptions options) => new()
    {
        GivenTolerance = options.GivenTolerance,
        Error = options.Error,
        LinearSolver = options.LinearSolver,
        Cycle = options.Cycle,
        Coarsening = options.Coarsening,
        MaxIterations = options.MaxIterations,
        Backend = options.Backend,
        Threads = options.Threads,
    };

    /// <summary>Throws <see cref="InputException"/> if an option is out of range.</summary>
    internal void Validate()
    {
        OptionChecks.Fraction("tol", Tolerance);
        OptionChecks.Known("backend", Backend);
        OptionChecks.Between("threads", Threads, 1, Limits.Threads);
        OptionChecks.Known("coarsening", Coarsening);
        OptionChecks.Between("max-iterations", MaxIterations, 1, int.MaxValue);
        OptionChecks.Fraction("error", Error);
        OptionChecks.Known("linear-solver", LinearSolver);
        OptionChecks.Known("cycle", Cycle);
    }
}
