namespace ParamMg.Native;

/// <summary>
/// MKL's sparse Cholesky solver, on one thread: the direct solver that the benchmarks compare with. The pattern is
/// ordered once and then factorised for any number of value sets.
/// </summary>
internal sealed unsafe class Pardiso : IDisposable
{
    private const int PositiveDefinite = 2;
    private const int RefinementSteps = 7;
    private const int ZeroBased = 34;

    private static readonly Lazy<LibrarySearch> Search = new(MklLoader.SearchWhole);

    private readonly BlasLibrary _library;
    private readonly MklPardiso _routines;
    private readonly nint[] _state = new nint[64];
    private readonly int[] _options = new int[64];
    private readonly int[] _rowStarts;
    private readonly int[] _columns;
    private readonly double[] _values;

    /// <summary>Orders the upper triangle of a matrix, given as zero-based CSR with every diagonal entry.</summary>
    public Pardiso(ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        _library = Search.Value.Library
            ?? throw new DllNotFoundException($"PARDISO needs mkl_rt. {string.Join("; ", Search.Value.Failures)}");
        _routines = new MklPardiso(_library.Handle);
        _rowStarts = rowStarts.ToArray();
        _columns = columns[..rowStarts[^1]].ToArray();
        _values = values[.._columns.Length].ToArray();
        int type = PositiveDefinite;
        fixed (nint* state = _state)
        fixed (int* options = _options)
            _routines.pardisoinit(state, &type, options);
        _options[RefinementSteps] = 0;
        _options[ZeroBased] = 1;
        Call(Phase.Order);
    }

    private enum Phase
    {
        Order = 11,
        Factorise = 22,
        Solve = 33,
        Release = -1,
    }

    public static bool IsAvailable => Search.Value.Library is not null;

    /// <summary>Factorises the matrix with these values on the pattern.</summary>
    public void Factorise(ReadOnlySpan<double> values)
    {
        values[.._values.Length].CopyTo(_values);
        Call(Phase.Factorise);
    }

    public void Solve(ReadOnlySpan<double> rhs, Span<double> solution) =>
        Call(Phase.Solve, rhs[..(_rowStarts.Length - 1)], solution[..(_rowStarts.Length - 1)]);

    public void Dispose() => Call(Phase.Release);

    private void Call(Phase phase, ReadOnlySpan<double> rhs = default, Span<double> solution = default)
    {
        int one = 1, type = PositiveDefinite, size = _rowStarts.Length - 1, silent = 0, error;
        using var sequential = _library.Sequential();
        fixed (nint* state = _state)
        fixed (int* options = _options, rowStarts = _rowStarts, columns = _columns)
        fixed (double* values = _values, b = rhs, x = solution)
        {
            _routines.pardiso(state, &one, &one, &type, (int*)&phase, &size, values, rowStarts, columns, null, &one,
                options, &silent, b, x, &error);
        }

        if (error != 0)
            throw new InvalidOperationException($"PARDISO's phase {phase} failed with error {error}.");
    }
}
