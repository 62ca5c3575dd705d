using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Sampling;

namespace ParamMg.Solvers.ErrorControl;

/// <summary>
/// A frame tried on some points, with an estimate of its errors there. A residual alone says little of an error, since
/// A(p) amplifies it differently at each point and for each output. So the frame's latest columns serve as a probe: the
/// change that they make to a quantity, over the change that they make to the residual, is that amplification. Its
/// matrices live in the workspace's scope.
/// </summary>
internal sealed class FrameTrial
{
    // The share of the columns that make the probe.
    private const double LatestShare = 1.0 / 3;

    private readonly FrameModel _model;

    /// <summary>If it learns, the points are a sample of the parameter space and set the model's scales.</summary>
    public FrameTrial(FrameModel model, TestPoints sample, bool learn, Workspace workspace)
    {
        var (frame, points) = (model.Frame, sample.Points);
        (_model, Sample) = (model, sample);
        Solved = learn ? model.Learn(sample, workspace) : model.Solve(points, workspace);
        var sketches = frame.Projection.Sketch.Of(points, Solved.Histories, workspace);
        (Residuals, Directions) = (PlainResiduals(frame, sketches), Equilibrated(sketches, workspace));

        int earlier = (int)((1 - LatestShare) * frame.Rank), instants = frame.System.Time.Instants();
        var before = frame.Projection.Solve(points, earlier, workspace);
        var change = Equilibrated(frame.Projection.Sketch.Of(points, before, workspace), workspace);
        change.Add(-1, Directions);
        Probes = workspace.TakeCopy(Solved.Histories);
        Probes.ByInstant(instants).RowRange(0, earlier).Add(-1, before.ByInstant(instants));

        double[] residuals = Directions.Lengths(), changes = change.Lengths();
        Estimates = [.. model.Readout.Values(points, Probes, whole: false, workspace).Select((values, j) => values
            .Lengths()
            .Select((size, s) =>
                residuals[s] == 0 ? 0 : changes[s] > 0 ? size / changes[s] * residuals[s] : Solved.Sizes[j][s])
            .ToArray())];
    }

    public TestPoints Sample { get; }

    public FrameValues Solved { get; }

    /// <summary>The sketched ‖f − A u‖ at each point; in time, its root mean square over the instants.</summary>
    public double[] Residuals { get; }

    /// <summary>The sketches of the equilibrated residuals.</summary>
    public Matrix Directions { get; }

    /// <summary>What the latest columns change in the coordinates. Errors look like these.</summary>
    public Matrix Probes { get; }

    /// <summary>Each quantity's absolute error at each point, before calibration.</summary>
    public double[][] Estimates { get; }

    public static double[] PlainResiduals(Frame frame, Matrix sketches)
    {
        int instants = frame.System.Time.Instants();
        double[] each = sketches.ByInstant(instants).RowRange(0, RowSketch.Buckets).Lengths();
        return [.. each.Chunk(instants)
            .Select(history => TensorPrimitives.Norm<double>(history) / Math.Sqrt(instants))];
    }

    /// <summary>The calibrated estimate of a quantity's absolute error at a point.</summary>
    public double Error(int quantity, int point) => _model.Calibration[quantity] * Estimates[quantity][point];

    /// <summary>The estimated error over the allowed one at a point, for the quantity where that is largest.</summary>
    public double ShortfallAt(int point) =>
        Enumerable.Range(0, _model.Quantities).Max(j => Error(j, point) / Solved.Allowed[j][point]);

    /// <summary>The root mean square of a quantity's estimated error over the allowed one.</summary>
    public double Shortfall(int quantity) =>
        Sample.RootMeanSquare(s => Error(quantity, s) / Solved.Allowed[quantity][s]);

    /// <summary>The root mean square of the residual that rounding leaves.</summary>
    public double ResidualRounding()
    {
        double root = Math.Sqrt(_model.System.Time.Instants());
        return Sample.RootMeanSquare(s => _model.ResidualRounding(Sample.Points.Column(s), Solved.Sizes[0][s] / root));
    }

    private Matrix Equilibrated(Matrix sketches, Workspace workspace)
    {
        int instants = _model.System.Time.Instants(), rows = _model.Frame.Projection.Sketch.Rows;
        var last = sketches.ByInstant(instants).RowRange(rows - RowSketch.Buckets, RowSketch.Buckets);
        return (last.IsContiguous ? last : workspace.TakeCopy(last)).ByHistory(instants);
    }
}
