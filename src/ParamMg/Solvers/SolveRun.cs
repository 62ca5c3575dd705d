using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solvers.ErrorControl;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>
/// What a method is given. The system has at least one unknown, and has passed the test for definiteness. Tensors
/// are on its free unknowns, and their shapes have been checked; their trees are as the user brought them.
/// </summary>
internal sealed record SolveRun(AffineSystem System, SolverOptions Options, Workspace Workspace)
{
    public HtTensor? Initial { get; init; }

    public HtTensor? RightHandSide { get; init; }

    /// <summary>A tensor's measured error over the allowed one: at most 1 passes. Null if nobody measures it.</summary>
    public Func<HtTensor, double>? Shortfall { get; init; }

    /// <summary>The accurate solution at the centre of the parameter space, as one column.</summary>
    public Matrix? CentralField { get; init; }

    /// <summary>Applies the sample solver's latest factorisation to each column. Null if it has made none.</summary>
    public Func<Matrix, bool>? DivideByFactor { get; init; }

    /// <summary>Of the system that the user gave, unless there is a right-hand side tensor.</summary>
    public LoadNorm LoadNorm { get; init; }

    public IProgress<SolveProgress>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}
