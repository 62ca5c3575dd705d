using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Samples;

namespace ParamMg.Solvers.ErrorControl;

/// <summary>The true errors of a steady problem's frame: A(p) e = the frame's residual.</summary>
internal sealed class SteadyErrors(FrameModel model, ISampleSolver solver, SolveRun run) : ITrueErrors
{
    private readonly Workspace _workspace = run.Workspace;

    public int Width => solver.Width;

    public bool IsCostly => solver.Factorisations > 0;

    public TrueErrors Solve(Matrix points, Matrix histories, double[] reductions, Purpose purpose)
    {
        var corrections = Residuals(points, histories, whole: purpose == Purpose.MeasureNoise);
        var results = solver.Correct(points, corrections, reductions, _workspace, run.Cancellation);
        if (Array.FindIndex(results, static result => result.Status == SampleStatus.Singular) is >= 0 and int singular)
            throw Definiteness.Failure(solver.System, points.Column(singular));

        double[][] errors = model.Readout.Sizes(points, corrections, _workspace);
        for (int s = 0; s < results.Length; s++)
        {
            // A solve that has not found most of the error has shown nothing of it.
            bool found = results[s].Status == SampleStatus.Converged || results[s].Reduction < 0.5;
            if (!double.IsFinite(errors[0][s]))
                corrections.Column(s).Clear();
            if (!found || !double.IsFinite(errors[0][s]))
                Array.ForEach(errors, ofQuantity => ofQuantity[s] = double.PositiveInfinity);
        }

        if (purpose == Purpose.Enrich)
            model.Frame.Extend(points.Columns, _workspace);
        bool converged = Array.TrueForAll(results, static result => result.Status == SampleStatus.Converged);
        return new TrueErrors(errors, converged);
    }

    public bool TryEnrichCheaply(Matrix points, Matrix histories) =>
        solver.Factorisations > 0
        && solver.TryPrecondition(Residuals(points, histories, whole: false), _workspace)
        && model.Frame.Extend(points.Columns, _workspace) > 0;

    /// <summary>The frame's residuals, in its room.</summary>
    private Matrix Residuals(Matrix points, Matrix histories, bool whole)
    {
        using var scope = _workspace.Enter();
        Matrix residuals = model.Frame.Room(points.Columns, _workspace);
        var fields = _workspace.Take(residuals.Rows, points.Columns);
        model.Expand(histories, whole, fields, _workspace);
        (whole ? model.System : model.Frame.System).Residuals(points, fields, residuals, _workspace);
        return residuals;
    }
}
