using ParamMg.Solvers;

namespace ParamMg.Mpi;

/// <summary>What solvers know of their work as a whole, and no single result holds.</summary>
internal readonly record struct BatchTally(long Factorisations, double? TimeStepError)
{
    public static BatchTally Of(BatchSolver solver) => new(solver.Factorisations, solver.TimeStepError);

    /// <summary>All factorisations, and the largest error that any rank has estimated.</summary>
    public static BatchTally Combine(BatchTally[] ofRanks) =>
        new(ofRanks.Sum(static rank => rank.Factorisations), ofRanks.Max(static rank => rank.TimeStepError));
}
