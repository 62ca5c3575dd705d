using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace ParamMg.Sparse;

/// <summary>
/// The distinct stencils of a matrix. A grid with piecewise constant coefficients has a few hundred whatever its
/// size, so its operator stays in cache as a matrix-free one would. An unstructured mesh has one a row, like CSR.
/// </summary>
/// <param name="rows">How many stencils are likely to be offered, if that is known.</param>
/// <param name="values">How many values they hold together.</param>
internal sealed class StencilTable(int rows = 0, long values = 0)
{
    private readonly List<(int Offset, int Term, int Value)> _starts = [(0, 0, 0)];
    private readonly GrowingArray<int> _offsets = new(values + rows);
    private readonly GrowingArray<int> _terms = new(rows);
    private readonly GrowingArray<double> _values = new(values + (values / 4));
    private readonly Dictionary<long, int> _stencilOfHash = new(rows);

    public int Count => _starts.Count - 1;

    /// <summary>The offsets of all stencils, one after another.</summary>
    public ReadOnlySpan<int> Offsets => _offsets.Span;

    /// <summary>The values of all stencils, one after another.</summary>
    public ReadOnlySpan<double> Values => _values.Span;

    public Stencil this[int stencil]
    {
        get
        {
            var (first, end) = (_starts[stencil], _starts[stencil + 1]);
            var terms = _terms.Span[first.Term..end.Term];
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
        _offsets.Add(stencil.Offsets);
        for (int place = 0, unwritten = 0, length = stencil.Offsets.Length; place <= stencil.Terms.Length; place++)
        {
            if (place < stencil.Terms.Length && stencil.ValuesAt(place) is var own
                && (own[0] != 0 || own.ContainsAnyExcept(0.0)))
            {
                continue;
            }

            _terms.Add(stencil.Terms[unwritten..place]);
            _values.Add(stencil.Values[(unwritten * length)..(place * length)]);
            unwritten = place + 1;
        }

        _starts.Add((_offsets.Count, _terms.Count, _values.Count));
        int added = Count - 1;
        ref int known = ref CollectionsMarshal.GetValueRefOrAddDefault(
            _stencilOfHash, Hash(this[added]), out bool seen);
        if (!seen || !AreEqual(this[known], this[added]))
            return known = added;

        _starts.RemoveAt(Count);
        (_offsets.Count, _terms.Count, _values.Count) = first;
        return known;
    }

    /// <summary>Frees the memory that only adding needs.</summary>
    public void Seal()
    {
        _stencilOfHash.Clear();
        _stencilOfHash.TrimExcess();
        _offsets.Trim();
        _terms.Trim();
        _values.Trim();
    }

    private static bool AreEqual(Stencil a, Stencil b) =>
        a.Offsets.SequenceEqual(b.Offsets) && a.Terms.SequenceEqual(b.Terms) && a.Values.SequenceEqual(b.Values);

    private static long Hash(Stencil stencil) =>
        Hash(stencil.Values) + (3 * Hash(stencil.Offsets)) + (5 * Hash(stencil.Terms));

    private static long Hash<T>(ReadOnlySpan<T> numbers)
        where T : unmanaged => (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(numbers));
}
