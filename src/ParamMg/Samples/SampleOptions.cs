using ParamMg.Dense;
using ParamMg.Multigrid;
using ParamMg.Multigrid.Blocks;

namespace ParamMg.Samples;

/// <summary>What the sample solvers need to know of a solve's or a batch's options.</summary>
internal sealed record SampleOptions
{
    public LinearSolver LinearSolver { get; init; }

    public Coarsening Coarsening { get; init; }

    /// <summary>1 for a V-cycle, and 2 for a W-cycle.</summary>
    public int CoarseVisits { get; init; } = 1;

    /// <summary>The most Krylov steps for one point.</summary>
    public int MaxIterations { get; init; } = SampleSolver.DefaultIterations;

    /// <summary>MKL brings PARDISO. With any other, factorisations are managed.</summary>
    public Backend Backend { get; init; }

    /// <summary>For setting up the levels. Solves run on the threads of the workspace that they are given.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>How many right-hand sides each point will have: more than one when marching in time.</summary>
    public int SolvesForPoint { get; init; } = 1;
}
