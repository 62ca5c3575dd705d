using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// The powers of two that a sweep from the leaves to the root has taken out of each term of a sum. Without them, the
/// norm of a tensor of ones on 101^200 points would overflow on the way. Ordinary numbers are left alone.
/// </summary>
internal sealed class TermScales(DimensionTree tree)
{
    private const int LargestOrdinaryExponent = 100;

    // The exponent of a term that is zero: it must never be the one to which the others are scaled.
    private const long OfZero = -(1L << 40);

    private long[] _exponents = [];
    private int _terms;

    /// <summary>
    /// Scales a contiguous matrix to about one if it is far from that. Returns the exponent taken out.
    /// </summary>
    public static int Normalise(Matrix x) => Normalise(x, out _);

    /// <summary>x *= 2^exponent, for exponents beyond the range of a double too.</summary>
    public static void Scale(Matrix x, long exponent)
    {
        for (long rest = Math.Clamp(exponent, -3000, 3000), step; rest != 0; rest -= step)
        {
            step = Math.Clamp(rest, -1000, 1000);
            x.Scale(Math.ScaleB(1, (int)step));
        }
    }

    public void Start(TensorSum sum)
    {
        _terms = sum.Count;
        if (_exponents.Length < _terms * tree.NodeCount)
            _exponents = new long[_terms * tree.NodeCount];
        Array.Clear(_exponents);
    }

    /// <summary>Normalises each term's columns of a node, after its children.</summary>
    public void Normalise(TensorSum sum, int node, Matrix columns)
    {
        for (int term = 0; term < _terms; term++)
            At(node, term) = Own(sum.Columns(columns, term, node)) + OfChildren(node, term);
    }

    /// <summary>Brings the terms' weights on the carrier to one scale, and returns its exponent.</summary>
    public int Unify(TensorSum sum, Matrix weights)
    {
        long largest = OfZero;
        for (int term = 0; term < _terms; term++)
        {
            long below = tree.Carrier == 0 ? 0 : At(tree.Right(0), term) + OfChildren(tree.Carrier, term);
            At(0, term) = Own(sum.Columns(weights, term, tree.Carrier)) + below;
            largest = Math.Max(largest, At(0, term));
        }

        for (int term = 0; term < _terms; term++)
            Scale(sum.Columns(weights, term, tree.Carrier), At(0, term) - largest);
        return largest < OfZero / 2 ? 0 : (int)largest;
    }

    /// <summary>A term's value at the root, with all its powers of two put back.</summary>
    public double Restore(int term, double value) =>
        Math.ScaleB(value, (int)Math.Clamp(At(0, term), int.MinValue, int.MaxValue));

    private static long Own(Matrix columns) => Normalise(columns, out bool zero) + (zero ? OfZero : 0);

    private static int Normalise(Matrix x, out bool zero)
    {
        // A sum of squares is found several times as fast as the largest entry, and mostly settles it.
        zero = false;
        if (TensorPrimitives.SumOfSquares<double>(x.Span) is > 1e-50 and < 1e50)
            return 0;

        double largest = x.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude<double>(x.Span));
        if (!double.IsFinite(largest))
            throw new ArithmeticException("A tensor holds numbers that are not finite.");
        zero = largest == 0;
        int exponent = zero ? 0 : Math.ILogB(largest);
        if (Math.Abs(exponent) <= LargestOrdinaryExponent)
            return 0;
        Scale(x, -exponent);
        return exponent;
    }

    private long OfChildren(int node, int term) =>
        tree.IsLeaf(node) ? 0 : At(tree.Left(node), term) + At(tree.Right(node), term);

    private ref long At(int node, int term) => ref _exponents[(node * _terms) + term];
}
