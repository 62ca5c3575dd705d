using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solutions.Interpolation;
using ParamMg.Tensors;

namespace ParamMg.Solutions;

/// <summary>What the statistics of all scalars c · φ(p) of one tensor share. Each part is made on demand.</summary>
internal sealed class TreeStatistics
{
    // Enough to draw a smooth curve, and few enough to compare all points of three parameters.
    private const int PlottingValues = 33;

    private readonly Lazy<Moments> _moments;
    private readonly Lazy<Evaluator> _plotting;
    private readonly Lazy<TreeStatistics?> _continuous;

    public TreeStatistics(Evaluator evaluator, WorkspacePool workspaces)
    {
        (Evaluator, Workspaces) = (evaluator, workspaces);
        _moments = new(() => workspaces.Run(workspace => new Moments(evaluator.Tree, workspace)));
        _plotting = new(() => Resampled(ForPlotting) ?? evaluator);
        _continuous = new(() => Resampled(ContinuousReading.Of) is { } reading ? new(reading, workspaces) : null);
    }

    public Evaluator Evaluator { get; }

    public WorkspacePool Workspaces { get; }

    public Moments Moments => _moments.Value;

    /// <summary>
    /// The same functions with each continuous parameter on listed values from one extreme to the other. Its own
    /// values may be only two, miss the ends of its range, or lie far out in its tails.
    /// </summary>
    public Evaluator Plotting => _plotting.Value;

    /// <summary>The same with counted parameters read as continuous ones, or null if there are none.</summary>
    public TreeStatistics? Continuous => _continuous.Value;

    /// <param name="name">What to call the scalar.</param>
    /// <param name="coefficients">c.</param>
    /// <param name="noise">The root mean square of the scalar's absolute error.</param>
    public OutputStatistics Of(string name, Matrix coefficients, double noise) => new(name, this, coefficients, noise);

    private static Parameter? ForPlotting(Parameter parameter)
    {
        if (!parameter.IsContinuous)
            return null;
        var (lower, upper) = parameter.Extremes;
        var inner = Enumerable.Range(1, PlottingValues - 2)
            .Select(i => parameter.Quantile((1 - double.CosPi(i / (PlottingValues - 1.0))) / 2));
        return Parameter.FromValues(parameter.Name, [.. inner.Append(lower).Append(upper).Distinct()]);
    }

    /// <summary>The tensor interpolated onto the values of other parameters, or null if none is replaced.</summary>
    private Evaluator? Resampled(Func<Parameter, Parameter?> replacement)
    {
        var tree = Evaluator.Tree;
        Parameter[] parameters = [.. tree.Parameters.Select(parameter => replacement(parameter) ?? parameter)];
        if (parameters.SequenceEqual(tree.Parameters))
            return null;
        Matrix[] nodes = ParameterTree.NodesOf(tree.Tensor);
        foreach (var (k, parameter) in parameters.Index().Where(pair => pair.Item != tree.Parameters[pair.Index]))
            nodes[tree.LeafNode(k)] = Evaluator.Leaves.At(k, parameter.ValueSpan);
        var resampled = new ParameterTree(new HtTensor(tree.Tree, nodes), parameters);
        return new Evaluator(resampled, new LeafValues(resampled, residual: 0, Workspaces));
    }
}
