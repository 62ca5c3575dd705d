using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Solvers.ErrorControl;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Sampling;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// The parts of the norm that <see cref="ReducedSystem"/> describes, each scaled by what it is allowed.
/// </summary>
internal sealed class SweepNorm
{
    // For errors like the frame's own, the energy counts this much beside the field and the outputs.
    private const double EnergyShare = 1;

    private readonly Emphasis _emphasis;

    /// <param name="model">The frame.</param>
    /// <param name="trial">Its latest trial.</param>
    /// <param name="sampler">The grid to sweep.</param>
    /// <param name="aim">The share of the allowed error, and the absolute residual, that the sweep may add.</param>
    /// <param name="workspace">Scratch memory.</param>
    public SweepNorm(
        FrameModel model, KeptTrial trial, GridSampler sampler, (double Error, double Residual) aim,
        Workspace workspace)
    {
        var (sample, time) = (trial.Sample, model.System.Time);
        (_emphasis, PlainMasses) = (new Emphasis(model, trial, sampler, workspace), sampler.Masses);

        // Many outputs seldom all miss at once, so together they count less than their number.
        double forOutputs = Math.Pow(Math.Max(model.Quantities - 1, 1), -0.25);
        double[] weights = [.. Enumerable.Range(0, sample.Count).Select(s => _emphasis.At(sample.Points.Column(s)))];
        OfErrors = model.Readout.Norm(
            sample, (j, s) => (j == 0 ? 1 : forOutputs) / (aim.Error * trial.Allowed[j][s] * Math.Sqrt(weights[s])),
            workspace);
        OfResidual = 1 / (aim.Residual * aim.Residual * time.Instants());

        // Errors change on a scale between the step and the whole interval.
        MassRate = time is null ? 0 : 1 / (time.Step * Math.Pow(time.Steps, 0.25));
        OfEnergy = EnergyShare * ErrorsOverEnergy(model.Frame, trial, workspace);
    }

    /// <summary>The weights of each parameter's values in the sweep's means.</summary>
    public double[][] Masses => _emphasis.Masses;

    /// <summary>Those in the mean of the residual, which is absolute.</summary>
    public double[][] PlainMasses { get; }

    /// <summary>What measures the residual, or null if none is asked for.</summary>
    public TermSquares? Squares { get; init; }

    /// <summary>N on the frame's basis, for which cᵀN c is the squared error of the field and the outputs.</summary>
    public Matrix OfErrors { get; }

    /// <summary>The factor of the energy.</summary>
    public double OfEnergy { get; }

    /// <summary>The factor of the squared residual.</summary>
    public double OfResidual { get; }

    /// <summary>The inverse time by which a mass matrix counts beside A in the energy.</summary>
    public double MassRate { get; }

    /// <summary>What turns a weighted mean over these parameters into a plain one, for evenly spread errors.</summary>
    public double PlainOverWeighted(int[] parameters) => _emphasis.MeanOfInverse(parameters);

    private static double[] Forms(Matrix form, Matrix histories, int instants, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var images = workspace.Take(histories.Rows, histories.Columns);
        workspace.Algebra.Multiply(form, Op.Plain, histories.ByInstant(instants), Op.Plain, images.ByInstant(instants));
        return [.. Enumerable.Range(0, images.Columns)
            .Select(s => TensorPrimitives.Dot<double>(images.Column(s), histories.Column(s)))];
    }

    /// <summary>The median over the trial's probes, or 0 if the energy is no norm.</summary>
    private double ErrorsOverEnergy(Frame frame, KeptTrial trial, Workspace workspace)
    {
        int instants = frame.System.Time.Instants();
        var energies = new double[trial.Sample.Count];
        foreach (var (coefficient, matrix, isMass) in frame.Projection.Operator)
        {
            double[] forms = Forms(matrix, trial.Probes, instants, workspace);
            for (int s = 0; s < forms.Length; s++)
                energies[s] += coefficient.At(trial.Sample.Points.Column(s)) * forms[s] * (isMass ? MassRate : 1);
        }

        double[] ratios = [.. Forms(OfErrors, trial.Probes, instants, workspace)
            .Zip(energies, static (error, energy) => error / energy)
            .Where(static ratio => ratio > 0 && double.IsFinite(ratio)).Order()];
        bool definite = frame.Projection.Form.IsSymmetric || Array.TrueForAll(energies, static energy => energy >= 0);
        return ratios.Length == 0 || !definite ? 0 : ratios[ratios.Length / 2];
    }
}
