using System.Runtime.InteropServices;

namespace ParamMg.Sparse;

/// <summary>
/// The distinct stencils of a matrix. A grid with piecewise constant coefficients has a few hundred whatever its
/// size, so its operator stays in cache as a matrix-free one would. An unstructured mesh has one a row, like CSR.
/// </summary>
internal sealed class StencilTable
{
    private readonly List<(int Offset, int Term, int Value)> _starts = [(0, 0, 0)];
    private readonly List<int> _offsets = [];
    private readonly List<int> _terms = [];
    private readonly List<double> _values = [];
    private readonly Dictionary<long, int> _stencilOfHash = [];

    public int Count => _starts.Count - 1;

    /// <summary>The offsets of all stencils, one after another.</summary>
    public ReadOnlySpan<int> Offsets => CollectionsMarshal.AsSpan(_offsets);

    /// <summary>The values of all stencils, one after another.</summary>
    public ReadOnlySpan<double> Values => CollectionsMarshal.AsSpan(_values);

    public Stencil this[int stencil]
    {
        get
        {
            var (first, end) = (_starts[stencil], _starts[stencil + 1]);
            var terms = CollectionsMarshal.AsSpan(_terms)[first.Term..end.Term];
            return new Stencil(Offsets[first.Offset..end.Offset], terms, Values[first.Value..end.Value]);
        }
    }

    public int FirstOffsetOf(int stencil) => _starts[stencil].Offset;

    public int FirstValueOf(int stencil) => _starts[stencil].Value;

    /// <summary>
    /// The number of this stencil, which is stored if it is new. Terms that are all zero are dropped.
    /// </summary>
    public int Add(Stencil stencil)
    {
        var first = _starts[^1];
        if ((long)first.Value + stencil.Values.Length > Array.MaxLength)
            throw new InsufficientMemoryException("The matrices together have more than 2^31 distinct entries.");

        _offsets.AddRange(stencil.Offsets);
        for (int place = 0; place < stencil.Terms.Length; place++)
        {
            if (stencil.ValuesAt(place).ContainsAnyExcept(0.0))
            {
                _terms.Add(stencil.Terms[place]);
                _values.AddRange(stencil.ValuesAt(place));
            }
        }

        _starts.Add((_offsets.Count, _terms.Count, _values.Count));
        int added = Count - 1;
        ref int known = ref CollectionsMarshal.GetValueRefOrAddDefault(
            _stencilOfHash, Hash(this[added]), out bool seen);
        if (!seen || !AreEqual(this[known], this[added]))
            return known = added;

        _starts.RemoveAt(Count);
        CollectionsMarshal.SetCount(_offsets, first.Offset);
        CollectionsMarshal.SetCount(_terms, first.Term);
        CollectionsMarshal.SetCount(_values, first.Value);
        return known;
    }

    /// <summary>Frees the memory that only adding needs.</summary>
    public void Seal()
    {
        _stencilOfHash.Clear();
        _stencilOfHash.TrimExcess();
    }

    private static bool AreEqual(Stencil a, Stencil b) =>
        a.Offsets.SequenceEqual(b.Offsets) && a.Terms.SequenceEqual(b.Terms) && a.Values.SequenceEqual(b.Values);

    private static long Hash(Stencil stencil)
    {
        const long Multiplier = 0x2545F4914F6CDD1D;
        long hash = 0;
        foreach (int offset in stencil.Offsets)
            hash = (hash + offset) * Multiplier;
        foreach (int term in stencil.Terms)
            hash = (hash + term) * Multiplier;
        foreach (long bits in MemoryMarshal.Cast<double, long>(stencil.Values))
            hash = long.RotateLeft(hash ^ bits, 29) * Multiplier;
        return hash;
    }
}
