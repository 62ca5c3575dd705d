using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>The dense Cholesky factor of the coarsest level, for every lane at once.</summary>
internal sealed class LaneCholesky(AffineMatrix matrix)
{
    private const double SmallestPivot = 1e-15;

    // The lower triangle by rows. The diagonal holds reciprocals.
    private readonly DoubleLanes[] _factor = new DoubleLanes[matrix.Size * (matrix.Size + 1) / 2];
    private readonly DoubleLanes[] _work = new DoubleLanes[matrix.Size];

    public void Factor(DoubleLanes[] factors)
    {
        Array.Clear(_factor);
        for (int i = 0; i < matrix.Size; i++)
        {
            var row = Row(i);
            var stencil = matrix.Row(i);
            for (int entry = 0, diagonal = stencil.DiagonalEntry; entry <= diagonal; entry++)
                row[i + stencil.Offsets[entry]] = LaneMatrix<DoubleLanes>.Entry(stencil, entry, factors);

            for (int j = 0; j < i; j++)
                row[j] = Subtract(row[j], row[..j], Row(j)) * Row(j)[j];

            // A pivot that is not positive is replaced, so the cycle stays definite and CG meets the bad direction.
            var floor = DoubleLanes.Abs(row[i]) * DoubleLanes.Broadcast(SmallestPivot);
            var pivot = DoubleLanes.Max(DoubleLanes.Abs(Subtract(row[i], row[..i], row)), floor);
            row[i] = DoubleLanes.Broadcast(1) / DoubleLanes.Sqrt(pivot);
        }
    }

    public void Solve<T>(ReadOnlySpan<T> f, Span<T> u)
        where T : unmanaged, IBlockLanes<T>
    {
        for (int i = 0; i < _work.Length; i++)
            _work[i] = Subtract(f[i].Widen(), Row(i)[..i], _work) * Row(i)[i];

        for (int i = _work.Length - 1; i >= 0; i--)
        {
            var row = Row(i);
            var value = _work[i] * row[i];
            u[i] = T.Narrow(value);
            for (int j = 0; j < i; j++)
                _work[j] = DoubleLanes.MultiplySubtract(row[j], value, _work[j]);
        }
    }

    private static DoubleLanes Subtract(DoubleLanes sum, ReadOnlySpan<DoubleLanes> a, ReadOnlySpan<DoubleLanes> b)
    {
        for (int k = 0; k < a.Length; k++)
            sum = DoubleLanes.MultiplySubtract(a[k], b[k], sum);
        return sum;
    }

    private Span<DoubleLanes> Row(int i) => _factor.AsSpan(i * (i + 1) / 2, i + 1);
}
