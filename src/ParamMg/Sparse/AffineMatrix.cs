using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using ParamMg.Dense;

namespace ParamMg.Sparse;

/// <summary>
/// The square matrix Σₜ θₜ Aₜ, for factors θₜ that the caller supplies. Rows that repeat share a stencil. It never
/// changes, so threads may share it.
/// </summary>
internal sealed class AffineMatrix
{
    private readonly Lazy<Rows> _rows;
    private TermRows[]? _rowsOfTerm;

    public AffineMatrix(int terms, StencilTable stencils, int[] stencilOfRow) =>
        (Size, Terms, _rows) = (stencilOfRow.Length, terms, new(new Rows(stencils, stencilOfRow)));

    /// <summary>A matrix that is assembled when its rows are first asked for, which may be never.</summary>
    public AffineMatrix(int size, int terms, Func<AffineMatrix> assemble) =>
        (Size, Terms, _rows) = (size, terms, new(() => assemble()._rows.Value));

    public int Size { get; }

    public int Terms { get; }

    /// <summary>The entries of all rows together, however many terms share each.</summary>
    public long Entries => _rows.Value.Entries;

    public StencilTable Stencils => _rows.Value.Stencils;

    public ReadOnlySpan<int> StencilOfRow => _rows.Value.StencilOfRow;

    /// <summary>Whether the stencils exist yet.</summary>
    public bool IsAssembled => _rows.IsValueCreated;

    /// <summary>Merges square matrices of this size. A null one is zero, and stored zeros are dropped.</summary>
    public static AffineMatrix FromTerms(int size, IReadOnlyList<SparseMatrix?> terms)
    {
        var matrices = terms.ToArray();
        var stencils = new StencilTable(size, matrices.Sum(static matrix => (long)(matrix?.NonZeros ?? 0)));
        var stencilOfRow = new int[size];
        var row = new RowAccumulator(size);
        var touching = new List<int>();
        var offsets = new int[size];
        for (int i = 0; i < size; i++)
        {
            touching.Clear();
            for (int term = 0; term < matrices.Length; term++)
            {
                if (matrices[term] is { } matrix && !matrix.ColumnsOf(i).IsEmpty)
                    touching.Add(term);
            }

            // Most rows of a model of several materials lie in one of them, and need no merging.
            var present = CollectionsMarshal.AsSpan(touching);
            if (present is [int only] && matrices[only] is { } one && one[i, i] != 0 && !one.ValuesOf(i).Contains(0))
            {
                var shifted = offsets.AsSpan(0, one.ColumnsOf(i).Length);
                TensorPrimitives.Subtract(one.ColumnsOf(i), i, shifted);
                stencilOfRow[i] = stencils.Add(new Stencil(shifted, present, one.ValuesOf(i)));
            }
            else
            {
                stencilOfRow[i] = stencils.Add(Merge(matrices, touching, i, row));
            }
        }

        return new AffineMatrix(matrices.Length, stencils, stencilOfRow);
    }

    public Stencil Row(int row)
    {
        var rows = _rows.Value;
        return rows.Stencils[rows.StencilOfRow[row]];
    }

    /// <summary>How many rows from this one on share its stencil.</summary>
    public int RunLength(int row) =>
        StencilOfRow[row..].IndexOfAnyExcept(StencilOfRow[row]) is >= 0 and int length ? length : Size - row;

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

    /// <summary>The diagonal of the sum of the terms with these factors.</summary>
    public double[] Diagonal(double[] factors) => ByRow(stencil => stencil.Diagonal(factors));

    /// <summary>A number for each row, which is worked out once for each stencil.</summary>
    public double[] ByRow(Func<Stencil, double> number)
    {
        double[] ofStencil = new double[Stencils.Count], ofRow = new double[Size];
        for (int id = 0; id < ofStencil.Length; id++)
            ofStencil[id] = number(Stencils[id]);
        for (int row = 0; row < ofRow.Length; row++)
            ofRow[row] = ofStencil[StencilOfRow[row]];
        return ofRow;
    }

    /// <summary>y = A_term x.</summary>
    public void Apply(int term, Matrix x, Matrix y, Workspace workspace) =>
        ColumnKernels.Apply(RowsOf(term), x, y, compact: false, workspace);

    /// <summary>y = the rows of A_term x in which the term has entries.</summary>
    public void ApplyOnSupport(int term, Matrix x, Matrix y, Workspace workspace) =>
        ColumnKernels.Apply(RowsOf(term), x, y, compact: true, workspace);

    /// <summary>Σₜ factors[t] Aₜ, with every diagonal entry stored.</summary>
    public SparseMatrix Combine(ReadOnlySpan<double> factors)
    {
        var starts = new int[Size + 1];
        for (int i = 0; i < Size; i++)
            starts[i + 1] = checked(starts[i] + Row(i).Offsets.Length);

        var columns = AlignedMemory.Fresh<int>(starts[Size]);
        var values = AlignedMemory.Fresh<double>(starts[Size]);
        for (int i = 0; i < Size; i++)
        {
            var stencil = Row(i);
            stencil.Combine(factors, values.AsSpan(starts[i]..starts[i + 1]));
            TensorPrimitives.Add(stencil.Offsets, i, columns.AsSpan(starts[i]..starts[i + 1]));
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

    private static Stencil Merge(SparseMatrix?[] matrices, List<int> terms, int i, RowAccumulator row)
    {
        row.Start(terms.Count);
        for (int place = 0; place < terms.Count; place++)
        {
            var columns = matrices[terms[place]]!.ColumnsOf(i);
            var values = matrices[terms[place]]!.ValuesOf(i);
            for (int entry = 0; entry < columns.Length; entry++)
            {
                if (values[entry] != 0)
                    row.At(columns[entry])[place] = values[entry];
            }
        }

        return row.ToStencil(i, terms);
    }

    private sealed class Rows
    {
        public Rows(StencilTable stencils, int[] stencilOfRow)
        {
            stencils.Seal();
            (Stencils, StencilOfRow) = (stencils, stencilOfRow);
            foreach (int id in stencilOfRow)
                Entries += stencils.FirstOffsetOf(id + 1) - stencils.FirstOffsetOf(id);
        }

        public StencilTable Stencils { get; }

        public int[] StencilOfRow { get; }

        public long Entries { get; }
    }
}
