using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// A small definite system for a core, whose matrix is a sum of Kronecker products. Each leg is turned to a basis in
/// which its factors are nearly diagonal, and CG is preconditioned by the diagonal there. That diagonal follows p, so
/// high contrast costs far fewer steps than it would with the mean matrix.
/// </summary>
internal sealed class CoreSystem : MatrixKrylovSpace
{
    private const int MostSteps = 50;

    private static readonly Leg[] s_legs = [Leg.Left, Leg.Right, Leg.Parent];

    private readonly Kronecker[] _summands;
    private readonly Kronecker[] _turn;
    private readonly Kronecker[] _turnBack;
    private readonly Core _inverseDiagonal;
    private readonly Matrix _preconditioned;

    /// <summary>The system lives in the workspace's present scope. Its factors are symmetric.</summary>
    public CoreSystem(Kronecker[] summands, int leftRank, int rightRank, int parentRank, Workspace workspace)
        : base(workspace)
    {
        _preconditioned = workspace.Take(Matrix.CheckedLength(leftRank, rightRank), parentRank);
        _inverseDiagonal = new Core(workspace.Take(_preconditioned.Rows, parentRank), leftRank);
        Matrix Room(Matrix factor) => factor.IsEmpty ? default : workspace.Take(factor.Rows, factor.Columns);
        Matrix RoomFor(Leg leg) => Room(summands.FirstOrDefault(summand => !summand[leg].IsEmpty)[leg]);
        var bases = new Kronecker(1, RoomFor(Leg.Left), RoomFor(Leg.Right), RoomFor(Leg.Parent));
        _summands = Array.ConvertAll(summands, summand => summand.WithEach(Room));

        // The parent's leg is the dearest, and is started first.
        workspace.For(s_legs.Length, (summands, bases), static (s, i, w) =>
            CommonBasis.Find(s.summands, s_legs[^(i + 1)], s.bases[s_legs[^(i + 1)]], w));
        double work = 4 * (Math.Pow(leftRank, 3) + Math.Pow(rightRank, 3) + Math.Pow(parentRank, 3));
        workspace.ForRanges(summands.Length, work, (summands, bases, Turned: _summands), static (s, first, count, w) =>
        {
            for (int j = first; j < first + count; j++)
            {
                foreach (var leg in s_legs)
                    Congruence.Into(s.summands[j][leg], s.bases[leg], s.Turned[j][leg], w);
            }
        });
        (_turn, _turnBack) = ([bases.WithEach(TakeTransposed)], [bases]);
        InvertDiagonal();
    }

    /// <summary>x += about A⁻¹ residual: CG stops when the residual has fallen to this share.</summary>
    public void Correct(Matrix x, Matrix residual, double share)
    {
        using var scope = Workspace.Enter();
        Matrix turned = Workspace.Take(x.Rows, x.Columns), correction = Workspace.TakeZeros(x.Rows, x.Columns);
        Kronecker.Apply(_turn, AsCore(residual), AsCore(turned), Workspace);
        Iterate(correction, turned, share * Size(turned), MostSteps);
        Kronecker.Apply(_turnBack, AsCore(correction), AsCore(turned), Workspace);
        Entrywise.MultiplyAdd(1, turned, x, x, Workspace);
    }

    protected override void Apply(Matrix x, Matrix y) => Kronecker.Apply(_summands, AsCore(x), AsCore(y), Workspace);

    protected override Matrix Precondition(Matrix residual)
    {
        Entrywise.Multiply(residual, _inverseDiagonal.Values, _preconditioned, Workspace);
        return _preconditioned;
    }

    protected override double Size(Matrix residual) =>
        Math.Sqrt(Entrywise.Dot(Precondition(residual), residual, Workspace));

    private Core AsCore(Matrix values) => _inverseDiagonal with { Values = values };

    private Matrix TakeTransposed(Matrix basis)
    {
        if (basis.IsEmpty)
            return basis;
        var transposed = Workspace.Take(basis.Columns, basis.Rows);
        basis.TransposeTo(transposed);
        return transposed;
    }

    private void InvertDiagonal()
    {
        Matrix DiagonalOf(Kronecker summand, Leg leg) => summand.Diagonal(leg, _inverseDiagonal.Rank(leg));
        var diagonals = Array.ConvertAll(_summands, s =>
            new Kronecker(s.Scale, DiagonalOf(s, Leg.Left), DiagonalOf(s, Leg.Right), DiagonalOf(s, Leg.Parent)));
        Kronecker.Apply(diagonals, new Core(new Matrix([1], 1, 1), 1), _inverseDiagonal, Workspace);
        if (TensorPrimitives.Min<double>(_inverseDiagonal.Values.Span) <= 0)
            throw Curvature.Negative();
        TensorPrimitives.Reciprocal(_inverseDiagonal.Values.Span, _inverseDiagonal.Values.Span);
    }
}
