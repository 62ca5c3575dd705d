using ParamMg.Dense;
using ParamMg.Multigrid;

namespace ParamMg.Solvers;

/// <summary>The options of <see cref="BatchSolver"/>.</summary>
public sealed record BatchOptions
{
    /// <summary>The residual ‖f − Au‖ / ‖f‖ that each point must reach.</summary>
    public double Tolerance { get; init; } = 1e-6;

    /// <summary>V- or W-cycles.</summary>
    public CycleShape Cycle { get; init; }

    /// <summary>How the coarse levels are made.</summary>
    public Coarsening Coarsening { get; init; }

    /// <summary>The most CG steps for one point. By default, 1000.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The library for dense linear algebra.</summary>
    public Backend Backend { get; init; }

    /// <summary>The most threads to use. By default, one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>Those options of a solve that a batch has too.</summary>
    internal static BatchOptions From(SolverOptions options) => new()
    {
        Tolerance = options.Tolerance,
        Cycle = options.Cycle,
        Coarsening = options.Coarsening,
        MaxIterations = options.MaxIterations,
        Backend = options.Backend,
        Threads = options.Threads,
    };
}
