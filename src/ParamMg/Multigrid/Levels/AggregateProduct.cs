using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>Pᵀ Aₜ P for all terms at once, by the rows of one aggregate at a time, which go in one pack.</summary>
internal sealed unsafe class AggregateProduct(
    AffineMatrix fine, AggregateTransfer transfer, Groups entriesOf, int[] rowOfEntry)
{
    // A thread's share must repay the memory of its own sums.
    private const int FewestEntriesForThread = 50_000;

    private readonly RowAccumulator _restricted = new(transfer.FineSize);
    private readonly RowAccumulator _product = new(transfer.Aggregates);
    private readonly RowAccumulator _row = new(transfer.CoarseSize);
    private readonly TermSet _terms = new(fine.Terms);

    public static AffineMatrix Compute(AffineMatrix fine, AggregateTransfer transfer, Workspace workspace)
    {
        var (entriesOf, rows) = (new Groups(transfer.AggregateOfEntry, transfer.Aggregates), RowsOfEntries(transfer));
        var tables = new StencilTable[Math.Clamp(fine.Entries / FewestEntriesForThread, 1, workspace.Threads)];
        var stencilOfRow = new int[transfer.CoarseSize];
        int Start(int share) => (int)((long)transfer.Aggregates * share / tables.Length);
        workspace.For(tables.Length, tables, (tables, share, _) =>
        {
            var product = new AggregateProduct(fine, transfer, entriesOf, rows);
            tables[share] = product.Compute(Start(share), Start(share + 1), stencilOfRow);
        });

        // Taken row by row, the stencils get the numbers that one thread would have given them.
        for (int share = 1; share < tables.Length; share++)
        {
            for (int row = transfer.FirstColumn[Start(share)]; row < transfer.FirstColumn[Start(share + 1)]; row++)
                stencilOfRow[row] = tables[0].Add(tables[share][stencilOfRow[row]]);
        }

        return new AffineMatrix(fine.Terms, tables[0], stencilOfRow);
    }

    private static int[] RowsOfEntries(AggregateTransfer transfer)
    {
        var rows = new int[transfer.AggregateOfEntry.Length];
        for (int row = 0; row < transfer.FineSize; row++)
            rows.AsSpan(transfer.RowStarts[row]..transfer.RowStarts[row + 1]).Fill(row);
        return rows;
    }

    /// <summary>The stencils of the aggregates from first up to end.</summary>
    private StencilTable Compute(int first, int end, int[] stencilOfRow)
    {
        // A coarse level is mostly the smaller, and room that is not filled costs nothing.
        var stencils = new StencilTable(values: fine.Stencils.Values.Length / 2);
        for (int aggregate = first; aggregate < end; aggregate++)
        {
            _terms.Clear();
            foreach (int entry in entriesOf[aggregate])
                _terms.Include(fine.Row(rowOfEntry[entry]).Terms);
            _terms.Sort();
            Restrict(aggregate);
            Prolong();
            for (int row = transfer.FirstColumn[aggregate], k = 0; row < transfer.FirstColumn[aggregate + 1]; row++)
                stencilOfRow[row] = stencils.Add(Extract(row, k++));
        }

        return stencils;
    }

    /// <summary>The aggregate's rows of Pᵀ A: for each fine column, a pack for each term.</summary>
    private void Restrict(int aggregate)
    {
        nint width = transfer.Width;
        _restricted.Start(_terms.Count * transfer.Width);
        fixed (double* weights = transfer.Weights)
        {
            foreach (int entry in entriesOf[aggregate])
            {
                var stencil = fine.Row(rowOfEntry[entry]);
                double* pack = weights + (entry * width);
                var places = _restricted.Places(rowOfEntry[entry], stencil.Offsets);
                for (int t = 0; t < stencil.Terms.Length; t++)
                {
                    double* sums = _restricted.First + (_terms.PlaceOf(stencil.Terms[t]) * width);
                    var values = stencil.ValuesAt(t)[..places.Length];
                    for (int k = 0; k < places.Length; k++)
                        Packs.Add(sums + places[k], values[k], pack, width);
                }
            }
        }
    }

    /// <summary>Those rows times P: for each aggregate, for each of its unknowns, a pack for each term.</summary>
    private void Prolong()
    {
        int[] starts = transfer.RowStarts, aggregates = transfer.AggregateOfEntry, firstColumn = transfer.FirstColumn;
        nint width = transfer.Width, length = _terms.Count * width;
        _product.Start((int)(length * width));
        double* packs = _restricted.First;
        fixed (double* weights = transfer.Weights)
        {
            foreach (int column in _restricted.Columns)
            {
                for (int entry = starts[column]; entry < starts[column + 1]; entry++)
                {
                    int aggregate = aggregates[entry], unknowns = firstColumn[aggregate + 1] - firstColumn[aggregate];
                    double* sums = _product.Place(aggregate), weight = weights + (entry * width);
                    for (nint t = 0; t < length; t += width)
                    {
                        for (nint k = 0; k < unknowns; k++)
                            Packs.Add(sums + (k * length) + t, weight[k], packs + t, width);
                    }
                }

                packs += length;
            }
        }
    }

    private Stencil Extract(int row, int placeInPack)
    {
        _row.Start(_terms.Count);
        foreach (int aggregate in _product.Sort())
        {
            double* from = _product.Place(aggregate) + placeInPack;
            for (int column = transfer.FirstColumn[aggregate]; column < transfer.FirstColumn[aggregate + 1]; column++)
            {
                double* to = _row.Place(column);
                for (int t = 0; t < _terms.Count; t++, from += transfer.Width)
                    to[t] = *from;
            }
        }

        return _row.ToStencil(row, _terms.Terms);
    }
}
