namespace ParamMg.Solvers;

/// <summary>What runs around the cycle of tensor multigrid.</summary>
public enum Acceleration
{
    /// <summary>Flexible CG, but nothing under the paper's truncation rule or for a smoother alone.</summary>
    Automatic,

    /// <summary>Flexible conjugate gradients.</summary>
    Cg,

    /// <summary>Nothing: the cycle is the iteration.</summary>
    None,
}
