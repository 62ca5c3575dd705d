namespace ParamMg.Solvers.ErrorControl;

/// <summary>The mean of ‖f − A u‖² over the whole grid, and how far it may be from the truth.</summary>
/// <param name="Square">The mean.</param>
/// <param name="Rounding">A bound on its rounding error.</param>
/// <param name="LeftOut">The squares of the parts that were left out of the residual, added up.</param>
internal readonly record struct ResidualSquare(double Square, double Rounding, double LeftOut);

/// <summary>A way to one tensor's residual that is faster than orthogonalising it, and less accurate.</summary>
internal interface IGridResidual
{
    /// <summary>Whether it pays to leave small parts out.</summary>
    bool IsCostly { get; }

    /// <summary>May leave out parts that together have this length. Null if it would take too long.</summary>
    ResidualSquare? Measure(double negligible);
}
