using System.Numerics.Tensors;
using ParamMg.Problems.Grids;
using ParamMg.Sparse;

namespace ParamMg.Problems;

/// <summary>
/// What the solvers solve: Σₜ θₜ(p) Aₜ u = f(p), on the unknowns that no constraint fixes. There may be none.
/// Residuals are those of this system.
/// </summary>
internal sealed class AffineSystem(
    AffineMatrix matrix, IReadOnlyList<Expression> coefficients, IEnumerable<LoadTerm> load,
    IReadOnlyList<Parameter> parameters, Grid? grid, MatrixKind kind = MatrixKind.PositiveDefinite)
{
    private TimeDependence? _time;

    private bool _hasOtherLoad;

    public AffineMatrix Matrix { get; } = matrix;

    /// <summary>θₜ, for each term of <see cref="Matrix"/>. That of term 0 is 1.</summary>
    public IReadOnlyList<Expression> Coefficients { get; } = coefficients;

    /// <summary>The summands of f(p). Zero vectors are left out, so f = 0 has none.</summary>
    public IReadOnlyList<LoadTerm> Load { get; private set; } = NonZero(load);

    public ParameterSpace Space { get; private set; } = new(parameters);

    public IReadOnlyList<Parameter> Parameters => Space.Parameters;

    public MatrixKind Kind { get; private set; } = kind;

    public Grid? Grid { get; } = grid;

    public NearNullSpace? NearNullSpace { get; private set; }

    /// <summary>Null for a steady system. Otherwise <see cref="Kind"/> is that of a step's matrix M / Δt + A.</summary>
    public TimeDependence? Time { get => _time; init => _time = value; }

    /// <summary>
    /// The true A(p), where the terms only approximate it. They are then those of <see cref="ExactDiffusion.AtCentre"/>
    /// or of <see cref="ExactDiffusion.Approximate"/>.
    /// </summary>
    public ExactDiffusion? Exact { get; init; }

    /// <summary>
    /// On a grid, σ and the reaction of each term, if they vary so much that they are the matrix's shorter form.
    /// Its stencils are then made only on demand. With <see cref="Exact"/> they are always kept, without σ.
    /// </summary>
    public IReadOnlyList<NodalTerm>? NodalTerms { get; init; }

    /// <summary>Whether <see cref="Load"/> too is approximate, so that only <see cref="LoadAt"/> is exact.</summary>
    public bool ApproximatesLoad => Exact is { ChangesLoad: true } && !_hasOtherLoad;

    public int Size => Matrix.Size;

    /// <summary>Whether A(p) is positive definite in the whole box by construction, as σ > 0 makes it.</summary>
    public bool KnownDefinite { get; init; } = grid is not null;

    /// <summary>Writes θₜ(point) for each term of <see cref="Matrix"/>.</summary>
    public void FactorsAt(ReadOnlySpan<double> point, Span<double> factors)
    {
        for (int term = 0; term < Coefficients.Count; term++)
            factors[term] = Coefficients[term].At(point);
    }

    /// <summary>Writes f(point).</summary>
    public void LoadAt(ReadOnlySpan<double> point, Span<double> load)
    {
        if (ApproximatesLoad)
        {
            Exact!.LoadAt(point, load);
            return;
        }

        load.Clear();
        LoadTerm.AddAt(Load, point, load);
    }

    public AffineSystem With(IEnumerable<LoadTerm> load) =>
        Copy(copy => (copy.Load, copy._hasOtherLoad) = (NonZero(load), true));

    /// <summary>The same system on other values of the same parameters.</summary>
    public AffineSystem With(IReadOnlyList<Parameter> parameters) => Copy(copy => copy.Space = new(parameters));

    public AffineSystem With(TimeDependence time) => Copy(copy => copy._time = time);

    public AffineSystem With(MatrixKind kind) => Copy(copy => copy.Kind = kind);

    public AffineSystem With(NearNullSpace space) => Copy(copy => copy.NearNullSpace = space);

    private static LoadTerm[] NonZero(IEnumerable<LoadTerm> load) =>
        [.. load.Where(term => term.Vector.Length > 0 && !TensorPrimitives.IsZeroAll<double>(term.Vector))];

    private AffineSystem Copy(Action<AffineSystem> change)
    {
        var copy = (AffineSystem)MemberwiseClone();
        change(copy);
        return copy;
    }
}
