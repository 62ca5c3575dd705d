using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>
/// Vaněk, Mandel and Brezina's smoothed aggregation. It is built from a symmetric matrix at one central point, level
/// after level, and its prolongations then serve every p.
/// </summary>
internal sealed class SmoothedAggregation(NearNullSpace? given, Workspace workspace)
{
    // A coupling is strong if it is this share of the strongest. With several modes an aggregate must be larger, to
    // hold fewer unknowns than its nodes.
    private const double ScalarThreshold = 0.25;
    private const double NodeThreshold = 0.1;

    // A third step of the energy's minimisation saves fewer CG steps than it costs.
    private const int SmoothingSteps = 2;

    // One sweep bends the modes towards the boundary conditions. These also undo a scaling of the unknowns.
    private const int SweepsOnGuesses = 20;

    private Modes? _modes;

    /// <summary>The transfer below this level. Levels must come in order, the finest first.</summary>
    public AggregateTransfer Coarsen(SparseMatrix a)
    {
        double[] diagonal = PositiveDiagonal(a);
        var modes = _modes ?? FinestModes.Of(a, diagonal, given);
        bool[] eligible = modes.FindFreeNodes(a, diagonal);
        modes.Relax(a, diagonal, modes.AreGuessed ? SweepsOnGuesses : 1);

        var couplings = modes.Count == 1 ? a : modes.NodeMatrix(a, diagonal);
        int[] hubs = StrongGraph.Hubs(couplings);
        foreach (int hub in hubs)
            eligible[hub] = false;
        var strong = modes.Count == 1
            ? StrongGraph.Of(a, diagonal, eligible, ScalarThreshold)
            : StrongGraph.Of(couplings, PositiveDiagonal(couplings), eligible, NodeThreshold);
        var aggregates = Aggregates.Of(strong, hubs);
        var tentative = new TentativeProlongation(modes, aggregates, diagonal);
        var pattern = new ProlongationPattern(modes, aggregates, strong, tentative);
        _modes = tentative.Coarse;
        return new EnergyMinimisation(a, diagonal, tentative, pattern, workspace).Run(SmoothingSteps);
    }

    /// <summary>A zero counts as 1, since a singular matrix must get as far as being found so.</summary>
    private static double[] PositiveDiagonal(SparseMatrix a)
    {
        var diagonal = new double[a.Rows];
        for (int i = 0; i < a.Rows; i++)
            diagonal[i] = Math.Abs(a[i, i]) is > 0 and double entry ? entry : 1;
        return diagonal;
    }
}
