namespace ParamMg.Problems;

/// <summary>
/// Finds the Dirichlet and penalty rows of an exported system, and the change of unknowns u = g(p) + S v that removes
/// them. A row is eliminated (S = 0) only if that changes the solution by no more than rounding. A weaker penalty
/// stays in the system, shifted and scaled to an ordinary size, which is exact.
/// </summary>
internal sealed class BoundaryRows
{
    private const double Negligible = 1e-14;

    // A row looser than this, or with a diagonal less far above the ordinary ones, is left as it is.
    private const double LoosestPenalty = 1e-4;
    private const double LeastExcess = 1e3;

    // A load this far above the others leaves no digit of them in a residual of the default tolerance.
    private const double Swamping = 1e6;

    private readonly ExportedSystem _system;
    private readonly RowProfile _rows;
    private readonly double _ordinaryDiagonal;
    private readonly double _ordinaryLoad;
    private readonly double _ordinaryValue;
    private readonly double[] _value;

    public BoundaryRows(ExportedSystem system, RowProfile rows)
    {
        (_system, _rows, _value) = (system, rows, new double[system.Terms]);
        Scales = new double[system.Size];
        Values = new double[]?[system.Terms];
        Array.Fill(Scales, 1);

        var (suspects, diagonals) = (new List<int>(), new List<double>());
        for (int row = 0; row < system.Size; row++)
        {
            if (rows.Looseness(row) <= LoosestPenalty)
            {
                suspects.Add(row);
            }
            else if (rows.Diagonal[row] > 0)
            {
                diagonals.Add(rows.Diagonal[row]);
                _ordinaryLoad = Math.Max(_ordinaryLoad, rows.Load[row]);
                _ordinaryValue = Math.Max(
                    _ordinaryValue, rows.Load[row] / (rows.Diagonal[row] + rows.RowCoupling[row]));
            }
        }

        if (suspects.Count == 0)
            return;
        diagonals.Sort();
        _ordinaryDiagonal = diagonals.Count > 0
            ? diagonals[diagonals.Count / 2]
            : suspects.Min(row => rows.Diagonal[row]);
        bool diagonalSystem = suspects.Count == system.Size && suspects.TrueForAll(rows.IsIsolated);
        foreach (int row in suspects)
            Classify(row, diagonalSystem);
    }

    /// <summary>The diagonal of S: 0 for an eliminated row, 1 for an ordinary one, and else a power of two.</summary>
    public double[] Scales { get; }

    /// <summary>g(p) = Σ pₖ Values[k], with null for zero.</summary>
    public double[]?[] Values { get; }

    public int DirichletRows { get; private set; }

    public int PenaltyRows { get; private set; }

    public int RescaledRows { get; private set; }

    /// <summary>
    /// Why the rows cannot be handled, if they cannot. Asymmetry elsewhere is reported first, because the last row of a
    /// triangular matrix also looks like a Dirichlet row.
    /// </summary>
    public string? Fault { get; private set; }

    private void Classify(int row, bool diagonalSystem)
    {
        double looseness = _rows.Looseness(row), diagonal = _rows.LeastDiagonal[row];
        bool oversized = diagonal >= LeastExcess * _ordinaryDiagonal;

        // A diagonal matrix has no boundary, and a lone row that is not positive makes the matrix indefinite.
        if (diagonalSystem ? !oversized : _rows.IsIsolated(row) && diagonal <= 0 && !IsZeroInEveryTerm(row))
            return;

        var (size, leftover) = FitValue(row);
        if (looseness <= Negligible && IsNegligible(row, leftover, size))
        {
            Scales[row] = 0;
            if (looseness == 0 && _rows.Diagonal[row] < _ordinaryDiagonal / Negligible)
                DirichletRows++;
            else
                PenaltyRows++;
        }
        else if (looseness == 0 && !_rows.IsIsolated(row))
        {
            Scales[row] = 0;
            Fault ??= NotAffine(row, "Dirichlet");
        }
        else if (looseness > 0 && oversized)
        {
            double scale = Scales[row] = Math.ScaleB(1, (Math.ILogB(_ordinaryDiagonal) - Math.ILogB(diagonal)) / 2);
            RescaledRows++;

            // What the shift leaves of the load outweighs its effect on the other rows by 1 / scale.
            if (scale < 1 / Swamping && scale * leftover > Swamping * Math.Max(_ordinaryLoad, _ordinaryDiagonal * size))
                Fault ??= NotAffine(row, "penalty");
        }
        else
        {
            return;
        }

        for (int term = 0; term < _value.Length; term++)
        {
            if (_value[term] != 0)
                (Values[term] ??= new double[_system.Size])[row] = _value[term];
        }
    }

    /// <summary>Whether each term says u = 0 with a unit row of its own, whose sum may vanish harmlessly.</summary>
    private bool IsZeroInEveryTerm(int row) =>
        _rows.Load[row] == 0 && Enumerable.Range(0, _system.Terms).All(term => _system.Diagonal(term, row) >= 0);

    /// <summary>
    /// Fits an affine g(p) to f(p) / d(p), the row's load over its diagonal. That is exact if d is constant, or if f is
    /// a multiple of d. Returns the sizes of g and of f − d g.
    /// </summary>
    private (double Size, double Leftover) FitValue(int row)
    {
        Array.Clear(_value);
        if (_rows.Load[row] == 0)
            return (0, 0);

        int largest = 0;
        double varying = 0, largestSize = 0;
        for (int term = 0; term < _value.Length; term++)
        {
            double size = _system.Weight(term) * Math.Abs(_system.Diagonal(term, row));
            varying += term == 0 ? 0 : size;
            if (size > largestSize)
                (largest, largestSize) = (term, size);
        }

        double multiple = _system.Load(largest, row) / _system.Diagonal(largest, row), leftover = 0;
        for (int term = 0; term < _value.Length; term++)
        {
            double load = _system.Load(term, row), miss = Math.Abs(load - (multiple * _system.Diagonal(term, row)));
            leftover += miss <= Negligible / 10 * Math.Abs(load) ? 0 : _system.Weight(term) * miss;
        }

        double constant = _system.Diagonal(0, row), affineSize = _rows.Load[row] / Math.Abs(constant);
        if (constant == 0 || leftover < varying * affineSize)
        {
            _value[0] = multiple;
            return (Math.Abs(multiple), leftover);
        }

        for (int term = 0; term < _value.Length; term++)
            _value[term] = _system.Load(term, row) / constant;
        return (affineSize, varying * affineSize);
    }

    /// <summary>
    /// Whether a leftover load is rounding, beside the row's own value or beside the rest of the system.
    /// </summary>
    private bool IsNegligible(int row, double leftover, double size)
    {
        double error = leftover / (_rows.LeastDiagonal[row] > 0 ? _rows.LeastDiagonal[row] : _rows.Diagonal[row]);
        return error <= Negligible * size
            || (error <= Negligible * _ordinaryValue
                && error * _rows.ColumnCoupling[row] <= Negligible * _ordinaryLoad);
    }

    private string NotAffine(int row, string kind)
    {
        int term = Enumerable.Range(1, _system.Terms - 1)
            .MaxBy(term => _system.Weight(term) * Math.Abs(_system.Diagonal(term, row)));
        return $"Row {row + 1} (counted from 1) is a {kind} row with a non-zero boundary value, and " +
            $"{_system.DescribeMatrix(term)} adds to its diagonal, so the value would be divided by the parameter. " +
            "Keep such rows in the system's matrix alone, and make them zero in the parameters' matrices.";
    }
}
