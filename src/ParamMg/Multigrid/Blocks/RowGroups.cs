using ParamMg.Multigrid.Levels;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// The unknowns, grouped by the size of their diagonal entries. Fields in different units, penalised rows and
/// multipliers fall into groups of their own, in each of which the error is judged, so that none hides another.
/// </summary>
internal sealed class RowGroups
{
    // In powers of two. A smaller gap is a contrast of materials within one field.
    private const int SmallestGap = 12;
    private const int Exponents = 2048;

    private readonly byte[] _groupOfRow = [];

    private RowGroups(CentralStencils central)
    {
        var (matrix, factors) = central;
        var exponents = new short[matrix.Stencils.Count];
        Span<bool> present = stackalloc bool[Exponents];
        for (int id = 0; id < exponents.Length; id++)
        {
            double diagonal = matrix.Stencils[id].Diagonal(factors);
            exponents[id] = (short)((BitConverter.DoubleToInt64Bits(diagonal) >> 52) & (Exponents - 1));
            present[exponents[id]] = true;
        }

        Span<byte> groupOfExponent = stackalloc byte[Exponents];
        for (int exponent = 0, last = -Exponents; exponent < Exponents; exponent++)
        {
            if (!present[exponent])
                continue;
            Count += exponent - last >= SmallestGap ? 1 : 0;
            (groupOfExponent[exponent], last) = ((byte)(Count - 1), exponent);
        }

        if (Count <= 1)
            return;
        _groupOfRow = new byte[matrix.Size];
        for (int row = 0; row < matrix.Size; row++)
            _groupOfRow[row] = groupOfExponent[exponents[matrix.StencilOfRow[row]]];
    }

    public int Count { get; }

    public static RowGroups AtCentre(AffineSystem system) => new(CentralStencils.Of(system));

    /// <summary>‖part‖ / ‖whole‖ in the group where that is largest.</summary>
    public double LargestShare(ReadOnlySpan<double> part, ReadOnlySpan<double> whole)
    {
        if (Count <= 1)
            return SafeNorm.Of(part) is var length && length == 0 ? 0 : length / SafeNorm.Of(whole);

        Span<(double Part, double Whole)> squares = stackalloc (double, double)[Count];
        double unit = 1 / Math.Max(SafeNorm.Of(whole), double.Epsilon * (1L << 60));
        for (int i = 0; i < part.Length; i++)
        {
            ref var sums = ref squares[_groupOfRow[i]];
            double a = unit * part[i], b = unit * whole[i];
            (sums.Part, sums.Whole) = (sums.Part + (a * a), sums.Whole + (b * b));
        }

        double largest = 0;
        foreach (var (a, b) in squares)
            largest = Math.Max(largest, b == 0 ? 0 : a / b);
        return Math.Sqrt(largest);
    }

    /// <summary>The same for each lane, where there are several groups.</summary>
    public DoubleLanes LargestShare<T>(ReadOnlySpan<T> part, ReadOnlySpan<DoubleLanes> whole)
        where T : unmanaged, IBlockLanes<T>
    {
        Span<(DoubleLanes Part, DoubleLanes Whole)> squares = stackalloc (DoubleLanes, DoubleLanes)[Count];
        for (int i = 0; i < part.Length; i++)
        {
            ref var sums = ref squares[_groupOfRow[i]];
            var entry = part[i].Widen();
            sums.Part = DoubleLanes.MultiplyAdd(entry, entry, sums.Part);
            sums.Whole = DoubleLanes.MultiplyAdd(whole[i], whole[i], sums.Whole);
        }

        DoubleLanes largest = default;
        foreach (var (a, b) in squares)
            largest = DoubleLanes.Max(largest, a / b);
        return DoubleLanes.Sqrt(largest);
    }
}
