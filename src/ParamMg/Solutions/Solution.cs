using ParamMg.Problems;
using ParamMg.Tensors;

namespace ParamMg.Solutions;

/// <summary>
/// The field u(p) for all points p of a parameter grid, with all that is needed to evaluate it and to take statistics.
/// A solution never changes, so threads may share it.
/// </summary>
public sealed partial class Solution
{
    internal Solution(
        HtTensor tensor, IReadOnlyList<Parameter> parameters, Grid? grid, IReadOnlyList<Output> outputs,
        SolveReport report)
    {
        if (!tensor.Shape.Skip(1).SequenceEqual(parameters.Select(parameter => parameter.Count)))
            throw new ArgumentException("The modes of the tensor after the first must be those of the parameters.");
        if (parameters.Count > 0 && tensor.Tree.LeafOf(0) != 1)
            throw new ArgumentException("The spatial mode must be the left child of the root.");
        if (grid is not null && grid.Unknowns != tensor.Shape[0])
            throw new ArgumentException("The first mode of the tensor must have an entry for each point of the grid.");
        (Tensor, Parameters, Grid, Outputs, Report) = (tensor, parameters, grid, outputs, report);
    }

    /// <summary>The values on the parameter grid. Mode 0 is space, and mode k is parameter k − 1.</summary>
    public HtTensor Tensor { get; }

    /// <summary>The parameters, in the order that points list them.</summary>
    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The grid, or null for a problem made from matrices.</summary>
    public Grid? Grid { get; }

    /// <summary>The scalar quantities of interest.</summary>
    public IReadOnlyList<Output> Outputs { get; }

    /// <summary>How the solution was computed, and whether it converged.</summary>
    public SolveReport Report { get; }

    /// <summary>The length of a field.</summary>
    public int Unknowns => Tensor.Shape[0];
}
