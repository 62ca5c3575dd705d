using ParamMg.Sparse;

namespace ParamMg.Files.Arrays;

/// <summary>Collects the entries of a sparse matrix, up to a number that is known beforehand.</summary>
internal sealed class Triplets
{
    private readonly int[] _rows;
    private readonly int[] _columns;
    private readonly double[] _values;
    private int _count;

    public Triplets(long capacity)
    {
        // The matrix is assembled beside these arrays.
        const int BytesForEntry = 28;
        int length = capacity <= Limits.ArrayEntries ? (int)capacity : throw Claims.TooMany();
        Limits.RequireMemory((double)BytesForEntry * length, "Reading this matrix");
        (_rows, _columns) = (Claims.Allocate<int>(length), Claims.Allocate<int>(length));
        _values = Claims.Allocate<double>(length);
    }

    public ReadOnlySpan<int> Rows => _rows.AsSpan(0, _count);

    public ReadOnlySpan<int> Columns => _columns.AsSpan(0, _count);

    public static void CheckSize(long rows, long columns)
    {
        if (rows is < 0 or > Limits.Unknowns || columns is < 0 or > Limits.Unknowns)
        {
            throw new InputException(
                $"The matrix is {rows} x {columns}, but the limit is {Limits.Unknowns} rows and columns. " +
                "Check the file, or make the problem smaller.");
        }
    }

    public void Add(int row, int column, double value)
    {
        (_rows[_count], _columns[_count], _values[_count]) = (row, column, value);
        _count++;
    }

    /// <summary>Adds the image across the diagonal of each entry so far, times the sign.</summary>
    public void Mirror(int sign)
    {
        for (int entry = 0, given = _count; entry < given; entry++)
        {
            if (_rows[entry] != _columns[entry])
                Add(_columns[entry], _rows[entry], sign * _values[entry]);
        }
    }

    public SparseMatrix ToMatrix(int rows, int columns) =>
        SparseMatrix.FromTriplets(rows, columns, Rows, Columns, _values.AsSpan(0, _count));
}
