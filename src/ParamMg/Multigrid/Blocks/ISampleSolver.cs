using ParamMg.Dense;

namespace ParamMg.Multigrid.Blocks;

/// <summary>Solves a system at chosen parameter points: in this process, or shared out among several.</summary>
internal interface ISampleSolver
{
    /// <summary>
    /// How many points a call needs to keep the solver busy. It does not depend on the threads. A frame grows by this
    /// many columns at a time, so more than a few dozen waste more in rank than they gain in solves.
    /// </summary>
    int Width { get; }

    /// <summary>
    /// Solves at each column of points, to a relative residual. The same column of solutions holds the starting
    /// guess, which may be zero, and receives the solution.
    /// </summary>
    SampleResult[] Solve(
        Matrix points, Matrix solutions, double tolerance, Workspace workspace, CancellationToken cancellation);
}
