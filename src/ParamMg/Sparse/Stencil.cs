namespace ParamMg.Sparse;

/// <summary>One row of Σₜ θₜ Aₜ, with its columns given relative to the row.</summary>
internal readonly ref struct Stencil(ReadOnlySpan<int> offsets, ReadOnlySpan<int> terms, ReadOnlySpan<double> values)
{
    /// <summary>Column minus row, ascending. 0 is always among them.</summary>
    public ReadOnlySpan<int> Offsets { get; } = offsets;

    /// <summary>The terms that have entries in this row, ascending.</summary>
    public ReadOnlySpan<int> Terms { get; } = terms;

    /// <summary>For each of the terms in turn, a value for each offset.</summary>
    public ReadOnlySpan<double> Values { get; } = values;

    public int DiagonalEntry => Offsets.IndexOf(0);

    /// <summary>The diagonal entry of the sum of the terms with these factors.</summary>
    public double Diagonal(ReadOnlySpan<double> factors)
    {
        double diagonal = 0;
        for (int place = 0, entry = DiagonalEntry; place < Terms.Length; place++)
            diagonal += factors[Terms[place]] * ValuesAt(place)[entry];
        return diagonal;
    }

    /// <summary>The values of the term at this place in <see cref="Terms"/>.</summary>
    public ReadOnlySpan<double> ValuesAt(int place) => Values.Slice(place * Offsets.Length, Offsets.Length);

    /// <summary>Writes the sum of the terms' values, each times its factor.</summary>
    public void Combine(ReadOnlySpan<double> factors, Span<double> row)
    {
        row.Clear();
        for (int place = 0; place < Terms.Length; place++)
        {
            double factor = factors[Terms[place]];
            var values = ValuesAt(place);
            for (int entry = 0; entry < values.Length; entry++)
                row[entry] += factor * values[entry];
        }
    }

    /// <summary>The same in every lane, for as many entries from the first as the row has room for.</summary>
    public unsafe void Combine(ReadOnlySpan<DoubleLanes> factors, int first, Span<DoubleLanes> row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(first + row.Length, Offsets.Length);
        fixed (double* all = Values)
        {
            // Three sums do not wait for each other. Past the end they repeat the last entry.
            for (int i = 0; i < row.Length; i += 3)
            {
                int second = Math.Min(1, row.Length - 1 - i), third = Math.Min(2, row.Length - 1 - i);
                DoubleLanes a = default, b = default, c = default;
                double* values = all + first + i;
                foreach (int term in Terms)
                {
                    var factor = factors[term];
                    a = DoubleLanes.MultiplyAdd(DoubleLanes.Broadcast(values[0]), factor, a);
                    b = DoubleLanes.MultiplyAdd(DoubleLanes.Broadcast(values[second]), factor, b);
                    c = DoubleLanes.MultiplyAdd(DoubleLanes.Broadcast(values[third]), factor, c);
                    values += Offsets.Length;
                }

                (row[i], row[i + second], row[i + third]) = (a, b, c);
            }
        }
    }

    /// <summary>The values of a term, or none if it does not touch the row.</summary>
    public ReadOnlySpan<double> ValuesOfTerm(int term)
    {
        int place = Terms.IndexOf(term);
        return place < 0 ? default : ValuesAt(place);
    }
}
