using System.Numerics.Tensors;
using ParamMg.Sparse;

namespace ParamMg.Problems;

/// <summary>
/// What the solvers solve: A(p) u = f(p), exactly symmetric, on the unknowns that no constraint fixes. There may be
/// none. Residuals are those of this system.
/// </summary>
internal sealed class AffineSystem(
    AffineMatrix matrix, IEnumerable<LoadTerm> load, IReadOnlyList<Parameter> parameters, Grid? grid)
{
    public AffineMatrix Matrix { get; } = matrix;

    /// <summary>The summands of f(p). Zero vectors are left out, so f = 0 has none.</summary>
    public IReadOnlyList<LoadTerm> Load { get; } =
        [.. load.Where(term => term.Vector.Length > 0 && !TensorPrimitives.IsZeroAll<double>(term.Vector))];

    public IReadOnlyList<Parameter> Parameters { get; } = parameters;

    public Grid? Grid { get; } = grid;

    public int Size => Matrix.Size;

    /// <summary>Whether A(p) is positive definite in the whole box by construction, as σ > 0 makes it.</summary>
    public bool KnownDefinite => Grid is not null;

    /// <summary>Writes f(point).</summary>
    public void LoadAt(ReadOnlySpan<double> point, Span<double> load)
    {
        load.Clear();
        foreach (var term in Load)
            TensorPrimitives.MultiplyAddEstimate(term.Vector, term.Coefficient(point), load, load);
    }
}
