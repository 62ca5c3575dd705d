namespace ParamMg.Solvers.Frames;

/// <summary>What the residual of a frame's solution is made orthogonal to.</summary>
internal enum Testing
{
    /// <summary>The frame itself, for a definite system.</summary>
    Galerkin,

    /// <summary>
    /// Its images, which gives a definite system whatever the matrix, but squares the condition number.
    /// </summary>
    LeastSquares,

    /// <summary>
    /// <see cref="SignedTests"/>, which make a saddle point dissipative. It is for time, where least squares can be
    /// unstable, and for ranges too wide to square.
    /// </summary>
    Signed,
}
