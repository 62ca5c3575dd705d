using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;

namespace ParamMg.Solvers.Frames;

/// <summary>
/// Starting guesses for a batch: Galerkin solutions in a frame of bounded size. With few parameters they soon meet
/// the tolerance by themselves, and with many they still save the first few steps.
/// </summary>
internal sealed class StartingGuesses
{
    // Twice the memory of a block of samples. A guess then costs about half a CG step.
    private const int LargestRank = 56;

    private const double SnapshotShare = 0.03;

    // Sketched residuals are good to about a tenth.
    private const double SafeShare = 0.7;

    private readonly Frame _frame;
    private readonly int _maxRank;
    private long _pointsSeen;
    private bool _exhausted;

    public StartingGuesses(AffineSystem system)
    {
        // The dense system of a guess must cost less than the CG steps that it saves.
        _maxRank = Math.Min(LargestRank, (int)Math.Cbrt(200.0 * system.Size));
        _frame = new Frame(system, _maxRank);
    }

    /// <summary>Solves at the worst of the coming points, for as long as that pays.</summary>
    public void Learn(
        Matrix points, ISampleSolver solver, double tolerance, Workspace workspace, CancellationToken cancellation)
    {
        _pointsSeen += points.Columns;
        var scales = new double[points.Columns];
        Array.Fill(scales, 1);
        long affordable = Math.Min(_maxRank, _pointsSeen / 2);
        for (bool relative = false; !_exhausted && _frame.Rank + solver.Width <= affordable;)
        {
            using var scope = workspace.Enter();
            if (!relative && _frame.Rank > 0)
            {
                // With no column of the frame, the residual is f itself.
                double[] loads = new FrameTrial(_frame, 0, points, scales, workspace).Squares;
                scales = Array.ConvertAll(loads, static square => square > 0 ? 1 / Math.Sqrt(square) : 0);
                relative = true;
            }

            var trial = new FrameTrial(_frame, _frame.Rank, points, scales, workspace);
            if (!Array.Exists(trial.Squares, square => Math.Sqrt(square) > SafeShare * tolerance))
                return;

            int rank = _frame.Rank;
            var chosen = trial.ChooseWorst(solver.Width, workspace);
            var results = trial.Enrich(chosen, solver, SnapshotShare * tolerance, workspace, cancellation);
            chosen.ForEach(s => scales[s] = 0);
            if (_frame.Rank == rank)
            {
                // Bad points bring nothing, but say nothing of the points to come.
                _exhausted = !Array.Exists(results, static result => result.Status == SampleStatus.NotDefinite);
                return;
            }
        }
    }

    /// <summary>The coefficients of each point's guess, in the workspace's scope.</summary>
    public Matrix Coefficients(Matrix points, Workspace workspace)
    {
        var coefficients = workspace.Take(_frame.Rank, points.Columns);
        _frame.Solve(points, coefficients, workspace);
        return coefficients;
    }

    public void Expand(Matrix coefficients, Matrix guesses, Workspace workspace) =>
        TallMatrices.Multiply(_frame.Basis, coefficients, Op.Plain, guesses, workspace);
}
