using System.Numerics;

namespace ParamMg.Multigrid;

/// <summary>
/// A representation of vectors that depend on p, as conjugate gradients see it. It holds the iterate x, its
/// residual r, the preconditioned residual z and the direction d. A scalar is one number for a tensor, and one
/// number a lane for a block of samples. Each operation is as much as one pass over memory can do.
/// </summary>
internal interface IKrylovSpace<TScalar>
{
    /// <summary>z = M r.</summary>
    void Precondition();

    /// <summary>⟨z, A d⟩.</summary>
    TScalar Coupling();

    /// <summary>d = z.</summary>
    void StartDirection();

    /// <summary>d = z + beta d.</summary>
    void TurnDirection(TScalar beta);

    /// <summary>⟨d, A d⟩ and ⟨d, r⟩.</summary>
    (TScalar Energy, TScalar Slope) MeasureDirection();

    /// <summary>x += alpha d, and r follows.</summary>
    void Advance(TScalar alpha);
}

/// <summary>
/// Conjugate gradients that make each direction A-orthogonal to the last one explicitly, and so tolerate a
/// preconditioner that truncates or rounds. The default value is ready for a first step. The caller decides
/// when to stop.
/// </summary>
internal struct FlexibleCg<TScalar>
    where TScalar : struct, IDivisionOperators<TScalar, TScalar, TScalar>, IUnaryNegationOperators<TScalar, TScalar>
{
    private TScalar? _lastEnergy;

    public void Step(IKrylovSpace<TScalar> space)
    {
        space.Precondition();
        if (_lastEnergy is { } lastEnergy)
            space.TurnDirection(-(space.Coupling() / lastEnergy));
        else
            space.StartDirection();

        var (energy, slope) = space.MeasureDirection();
        space.Advance(slope / energy);
        _lastEnergy = energy;
    }
}
