using System.Runtime.InteropServices;

namespace ParamMg.Sparse;

/// <summary>Sums one sparse row at a time, in which each column holds the same number of values.</summary>
internal sealed class RowAccumulator(int columns)
{
    // A place counts only if Columns confirms it, so nothing needs clearing between rows.
    private readonly int[] _placeOfColumn = new int[columns];
    private int[] _columns = new int[32];
    private double[] _values = new double[32];
    private int[] _offsets = [];
    private double[] _valuesByTerm = [];
    private int _count;
    private int _width;

    /// <summary>The columns met so far, in the order met unless sorted since.</summary>
    public ReadOnlySpan<int> Columns => _columns.AsSpan(0, _count);

    /// <summary>Begins an empty row with this many values a column.</summary>
    public void Start(int width) => (_count, _width) = (0, width);

    /// <summary>The values of a column, which start as zeros. They stay valid until the next call.</summary>
    public Span<double> At(int column)
    {
        int place = _placeOfColumn[column];
        if (place >= _count || _columns[place] != column)
            place = Append(column);
        return _values.AsSpan(place * _width, _width);
    }

    /// <summary>Ends the row, and gives its columns in ascending order for <see cref="ValuesOf"/>.</summary>
    public Span<int> Sort()
    {
        var sorted = Room(ref _offsets, _count);
        Columns.CopyTo(sorted);
        sorted.Sort();
        return sorted;
    }

    /// <summary>The values of a column that has been met.</summary>
    public ReadOnlySpan<double> ValuesOf(int column) => _values.AsSpan(_placeOfColumn[column] * _width, _width);

    /// <summary>The row as a stencil, when its values belong to these terms. Valid until the next row.</summary>
    public Stencil ToStencil(int row, List<int> terms)
    {
        At(row);
        var offsets = Sort();
        var values = Room(ref _valuesByTerm, _count * _width);
        for (int entry = 0; entry < offsets.Length; entry++)
        {
            var ofColumn = ValuesOf(offsets[entry]);
            for (int place = 0; place < ofColumn.Length; place++)
                values[(place * offsets.Length) + entry] = ofColumn[place];
            offsets[entry] -= row;
        }

        return new Stencil(offsets, CollectionsMarshal.AsSpan(terms), values);
    }

    private static Span<T> Room<T>(ref T[] array, int length)
    {
        if (array.Length < length)
            Array.Resize(ref array, 2 * length);
        return array.AsSpan(0, length);
    }

    private int Append(int column)
    {
        Room(ref _columns, _count + 1)[_count] = column;
        Room(ref _values, (_count + 1) * _width)[(_count * _width)..].Clear();
        return _placeOfColumn[column] = _count++;
    }
}
