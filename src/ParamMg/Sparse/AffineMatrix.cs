using ParamMg.Dense;

namespace ParamMg.Sparse;

/// <summary>
/// The square matrix A₀ + Σ pₖAₖ. Term 0 is A₀, and term k belongs to parameter k − 1. Rows that repeat share a
/// stencil. It never changes, so threads may share it.
/// </summary>
internal sealed class AffineMatrix
{
    private readonly int[] _stencilOfRow;
    private TermRows[]? _rowsOfTerm;

    public AffineMatrix(int terms, StencilTable stencils, int[] stencilOfRow)
    {
        stencils.Seal();
        (Terms, Stencils, _stencilOfRow) = (terms, stencils, stencilOfRow);
    }

    public int Size => _stencilOfRow.Length;

    public int Terms { get; }

    public StencilTable Stencils { get; }

    public ReadOnlySpan<int> StencilOfRow => _stencilOfRow;

    /// <summary>Merges square matrices of this size. A null one is zero, and stored zeros are dropped.</summary>
    public static AffineMatrix FromTerms(int size, IReadOnlyList<SparseMatrix?> terms)
    {
        var stencils = new StencilTable();
        var stencilOfRow = new int[size];
        var row = new RowAccumulator(size);
        var touching = new List<int>();
        var matrices = terms.ToArray();
        for (int i = 0; i < size; i++)
        {
            touching.Clear();
            for (int term = 0; term < matrices.Length; term++)
            {
                if (matrices[term] is { } matrix && !matrix.ColumnsOf(i).IsEmpty)
                    touching.Add(term);
            }

            row.Start(touching.Count);
            for (int place = 0; place < touching.Count; place++)
            {
                var columns = matrices[touching[place]]!.ColumnsOf(i);
                var values = matrices[touching[place]]!.ValuesOf(i);
                for (int entry = 0; entry < columns.Length; entry++)
                {
                    if (values[entry] != 0)
                        row.At(columns[entry])[place] = values[entry];
                }
            }

            stencilOfRow[i] = stencils.Add(row.ToStencil(i, touching));
        }

        return new AffineMatrix(matrices.Length, stencils, stencilOfRow);
    }

    public Stencil Row(int row) => Stencils[_stencilOfRow[row]];

    /// <summary>How many rows from this one on share its stencil.</summary>
    public int RunLength(int row) =>
        StencilOfRow[row..].IndexOfAnyExcept(_stencilOfRow[row]) is >= 0 and int length ? length : Size - row;

    /// <summary>The rows in which a term has entries, in runs that share a stencil.</summary>
    public TermRows RowsOf(int term) => (_rowsOfTerm ??= TermRows.OfEachTerm(this))[term];

    public double[] Diagonal(int term)
    {
        var diagonal = new double[Size];
        foreach (var run in RowsOf(term).Runs)
        {
            var stencil = Row(run.FirstRow);
            diagonal.AsSpan(run.FirstRow, run.Rows).Fill(stencil.ValuesOfTerm(term)[stencil.DiagonalEntry]);
        }

        return diagonal;
    }

    /// <summary>y = A_term x.</summary>
    public void Apply(int term, Matrix x, Matrix y, Workspace workspace) =>
        ColumnKernels.Apply(RowsOf(term), x, y, compact: false, workspace);

    /// <summary>y = the rows of A_term x in which the term has entries.</summary>
    public void ApplyOnSupport(int term, Matrix x, Matrix y, Workspace workspace) =>
        ColumnKernels.Apply(RowsOf(term), x, y, compact: true, workspace);

    /// <summary>A(p), with every diagonal entry stored.</summary>
    public SparseMatrix At(ReadOnlySpan<double> point)
    {
        var starts = new int[Size + 1];
        for (int i = 0; i < Size; i++)
            starts[i + 1] = checked(starts[i] + Row(i).Offsets.Length);

        var columns = new int[starts[Size]];
        var values = new double[starts[Size]];
        for (int i = 0; i < Size; i++)
        {
            var stencil = Row(i);
            stencil.Evaluate(point, values.AsSpan(starts[i]..starts[i + 1]));
            for (int entry = 0; entry < stencil.Offsets.Length; entry++)
                columns[starts[i] + entry] = i + stencil.Offsets[entry];
        }

        return new SparseMatrix(Size, Size, starts, columns, values);
    }

    /// <summary>One term as a matrix of its own.</summary>
    public SparseMatrix Term(int term)
    {
        var builder = new SparseRowBuilder(Size, Size);
        for (int i = 0; i < Size; i++)
        {
            var stencil = Row(i);
            var values = stencil.ValuesOfTerm(term);
            for (int entry = 0; entry < values.Length; entry++)
            {
                if (values[entry] != 0)
                    builder.Add(i + stencil.Offsets[entry], values[entry]);
            }

            builder.EndRow();
        }

        return builder.Build();
    }
}
