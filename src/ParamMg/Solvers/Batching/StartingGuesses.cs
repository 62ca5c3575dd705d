using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Samples;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.Batching;

/// <summary>
/// Starting guesses for a batch: solutions in a frame of bounded size. With few parameters they soon meet the
/// tolerance by themselves, and with many they still save the first few steps.
/// </summary>
internal sealed class StartingGuesses
{
    // About twice the memory of a block of samples. A guess then costs about half a CG step.
    private const int LargestRank = 64;

    // The dense system of a guess costs as much as the steps that it saves when its rank cubed is this times the size.
    private const double CubedRankForUnknown = 500;

    // Two threads take one each. Choosing more points at once would spend the rank less well.
    private const int BlocksInRound = 2;

    private const double SnapshotShare = 0.03;

    // Sketched residuals are good to about a tenth.
    private const double SafeShare = 0.7;

    // On a grid, each term that overlaps the others costs a frame what guesses save on so many points. With only a
    // few, the guesses soon need no steps at all.
    private const int PointsForTerm = 64;
    private const int FewTerms = 4;

    private readonly Frame _frame;
    private readonly int _maxRank;
    private long _pointsSeen;
    private bool _exhausted;

    public StartingGuesses(AffineSystem system)
    {
        _maxRank = Math.Min(LargestRank, (int)Math.Cbrt(CubedRankForUnknown * system.Size));
        _frame = new Frame(system, Equilibration.Of(system), capacity: _maxRank);
    }

    /// <summary>The length of the shortest batch that repays a frame, or null if none does.</summary>
    public static int? BreakEven(AffineSystem system) => system switch
    {
        { Size: 0 } or { Exact: not null } => null,
        { Grid: null } => 0,
        _ => (int)Math.Max(PointsForTerm * (TermsInRow(system) - FewTerms), 0),
    };

    /// <summary>Solves at the worst of the coming points, for as long as that pays.</summary>
    public void Learn(
        Matrix points, ISampleSolver solver, double tolerance, Workspace workspace, CancellationToken cancellation)
    {
        _pointsSeen += points.Columns;
        var tried = new HashSet<int>();
        int rank = (int)Math.Min(_maxRank, _pointsSeen / 2);
        int Blocks() => Math.Min(BlocksInRound, (rank - _frame.Rank) / solver.Width);
        while (!_exhausted && Blocks() > 0)
        {
            using var scope = workspace.Enter();
            Matrix coefficients = Coefficients(points, workspace), sketches = Sketch(points, coefficients, workspace);
            double[] residuals = [.. sketches.Lengths()
                .Zip(Sketch(points, coefficients.RowRange(0, 0), workspace).Lengths(), static (own, load) => own / load)
                .Select((relative, s) => double.IsFinite(relative) && !tried.Contains(s) ? relative : 0)];
            if (residuals.Max() <= SafeShare * tolerance)
                return;

            var chosen = WorstPoints.Choose(points, sketches, residuals, Blocks() * solver.Width, workspace);
            double[] reductions = [.. chosen.Select(s => SnapshotShare * tolerance / residuals[s])];
            var results = Enrich(
                points.Pick(chosen, workspace), coefficients.Pick(chosen, workspace), reductions, solver, workspace,
                cancellation);
            tried.UnionWith(chosen);
            if (_frame.Extend(chosen.Count, workspace) == 0)
            {
                // Bad points bring nothing, but say nothing of the points to come.
                _exhausted = !Array.Exists(results, static result => result.Status == SampleStatus.Singular);
                return;
            }
        }
    }

    /// <summary>The coefficients of each point's guess, in the workspace's scope.</summary>
    public Matrix Coefficients(Matrix points, Workspace workspace) =>
        _frame.Projection.Solve(points, _frame.Rank, workspace);

    public void Expand(Matrix coefficients, Matrix guesses, Workspace workspace) =>
        TallMatrices.Multiply(_frame.Basis, coefficients, Op.Plain, guesses, workspace);

    private static double TermsInRow(AffineSystem system) => system.NodalTerms is { } terms
        ? terms.Sum(static term => (double)Support(term.Sigma) + Support(term.Reaction)) / system.Grid!.NodeCount
        : (double)system.Matrix.Stencils.Values.Length / system.Matrix.Stencils.Offsets.Length;

    private static int Support(ReadOnlySpan<double> values) => values.Length - values.Count(0.0);

    private Matrix Sketch(Matrix points, Matrix coefficients, Workspace workspace) =>
        _frame.Projection.Sketch.Of(points, coefficients, workspace).RowRange(0, RowSketch.Buckets);

    /// <summary>Leaves the corrections of the guesses in the frame's room.</summary>
    private SampleResult[] Enrich(
        Matrix points, Matrix coefficients, double[] reductions, ISampleSolver solver, Workspace workspace,
        CancellationToken cancellation)
    {
        using var scope = workspace.Enter();
        Matrix corrections = _frame.Room(points.Columns, workspace);
        var guesses = workspace.Take(corrections.Rows, points.Columns);
        Expand(coefficients, guesses, workspace);
        _frame.System.Residuals(points, guesses, corrections, workspace);
        var results = solver.Correct(points, corrections, reductions, workspace, cancellation);
        for (int j = 0; j < results.Length; j++)
        {
            if (results[j].Status == SampleStatus.Singular || !(results[j].Reduction < 1))
                corrections.Column(j).Clear();
        }

        return results;
    }
}
