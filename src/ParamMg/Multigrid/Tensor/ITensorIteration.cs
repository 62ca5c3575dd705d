using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor;

/// <summary>An iteration on tensors in the solver's scaling, for a right-hand side of norm one.</summary>
internal interface ITensorIteration
{
    HtBuffer Iterate { get; }

    /// <summary>An estimate of the iterate's residual.</summary>
    double ResidualNorm { get; }

    /// <summary>The same in the norm that the iteration steers by, which may scale the rows.</summary>
    double Misfit { get; }

    /// <summary>Whether the misfit has come down to what may be all rounding.</summary>
    bool IsNearRounding { get; }

    /// <summary>What can be expected of the steps from here.</summary>
    Pace Pace { get; }

    /// <summary>Whether the last step has made progress that the misfit cannot show yet.</summary>
    bool HasHiddenProgress { get; }

    /// <summary>Whether the rank cap held the last step back.</summary>
    bool Capped { get; }

    /// <summary>The smoother in use. It is never automatic.</summary>
    Smoother Smoother { get; }

    /// <summary>What the user should know about the set-up.</summary>
    IEnumerable<string> Notes { get; }

    /// <summary>Starts from a guess, or from zero.</summary>
    void Start(HtBuffer? guess);

    /// <summary>One step. It keeps no rank that only a misfit below the target would need.</summary>
    void Step(double target);

    /// <summary>The iterate without what adds at most about this budget to its misfit.</summary>
    HtBuffer Trim(double budget);

    /// <summary>An estimate of the misfit of what <see cref="Trim"/> would give.</summary>
    double MisfitAfterTrim(double budget);

    /// <summary>The same of its residual.</summary>
    double ResidualAfterTrim(double budget);
}
