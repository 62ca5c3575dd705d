using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>A(p) x = f(p) at the points of one block, with the iterate x, all in double precision.</summary>
internal sealed class BlockSystem(BlockLevels levels)
{
    private const int RowsInPiece = 128;
    private const double SmallestUnit = 1e-300;

    private IReadOnlyList<LoadTerm>? _load;
    private double[] _loadNorms = [];

    public BlockLevels Levels { get; } = levels;

    public LaneMatrix<DoubleLanes> A { get; } = new(levels.Layouts[0]);

    public LaneVector<DoubleLanes> X { get; } = new(levels.Size);

    /// <summary>The factor of each term: 1, and then the parameters.</summary>
    public DoubleLanes[] Factors { get; } = new DoubleLanes[levels.Hierarchy.Matrices[0].Terms];

    public (DoubleLanes Smallest, DoubleLanes Largest) Diagonal { get; private set; }

    /// <summary>
    /// Residuals are stored times this, which puts them and their corrections equally far from the limits of single
    /// precision, whatever the physical units.
    /// </summary>
    public DoubleLanes ResidualScale { get; private set; }

    /// <summary>
    /// About ‖f‖, and never zero. Norms are summed in this unit, so that squares neither overflow nor underflow.
    /// </summary>
    public DoubleLanes LoadUnit { get; private set; }

    /// <summary>Takes a point from each column. Spare lanes repeat the last point.</summary>
    public void Assemble(Matrix points, IReadOnlyList<LoadTerm> load, Workspace workspace)
    {
        if (!ReferenceEquals(load, _load))
            (_load, _loadNorms) = (load, [.. load.Select(static term => TensorPrimitives.Norm<double>(term.Vector))]);

        Factors[0] = DoubleLanes.Broadcast(1);
        for (int k = 0; k < points.Rows; k++)
        {
            for (int lane = 0; lane < DoubleLanes.Count; lane++)
                Factors[k + 1] = Factors[k + 1].With(lane, points[k, Math.Min(lane, points.Columns - 1)]);
        }

        Diagonal = A.Assemble(Factors, workspace);
        DoubleLanes loadBound = default;
        for (int t = 0; t < load.Count; t++)
            loadBound += DoubleLanes.Abs(FactorOf(load[t])) * DoubleLanes.Broadcast(_loadNorms[t]);
        ResidualScale = DoubleLanes.Sqrt(DoubleLanes.Abs(Diagonal.Largest)) / loadBound;
        LoadUnit = DoubleLanes.Max(loadBound, DoubleLanes.Broadcast(SmallestUnit));
    }

    /// <summary>Sets x from the columns.</summary>
    public void Read(Matrix columns, Workspace workspace) =>
        workspace.For(Levels.Partitions[0].Parts, (system: this, columns), static (job, part, _) =>
        {
            var rows = job.system.Levels.Partitions[0].Slab(part);
            Interleaving.ToLanes(job.columns.RowRange(rows.First, rows.Count), job.system.X[rows]);
        });

    /// <summary>Sets the columns from x.</summary>
    public void Write(Matrix columns, Workspace workspace) =>
        workspace.For(Levels.Partitions[0].Parts, (system: this, columns), static (job, part, _) =>
        {
            var rows = job.system.Levels.Partitions[0].Slab(part);
            Interleaving.ToColumns(job.system.X[rows], job.columns.RowRange(rows.First, rows.Count));
        });

    /// <summary>
    /// Stores the scaled residual of these rows, and returns the squared norms of f − A x and of f, both measured in
    /// <see cref="LoadUnit"/>.
    /// </summary>
    public (DoubleLanes Residual, DoubleLanes Load) Residual<T>(RowRange rows, Span<T> r, Workspace workspace)
        where T : unmanaged, IBlockLanes<T>
    {
        var f = workspace.TakeSpan<DoubleLanes>(RowsInPiece);
        DoubleLanes residualSquares = default, loadSquares = default, scale = ResidualScale;
        var perUnit = DoubleLanes.Broadcast(1) / LoadUnit;
        for (int first = rows.First; first < rows.End; first += RowsInPiece)
        {
            var piece = new RowRange(first, Math.Min(first + RowsInPiece, rows.End));
            f.Clear();
            for (int t = 0; t < _load!.Count; t++)
            {
                var factor = FactorOf(_load[t]);
                var vector = _load[t].Vector.AsSpan(first, piece.Count);
                for (int i = 0; i < vector.Length; i++)
                    f[i] = DoubleLanes.MultiplyAdd(factor, DoubleLanes.Broadcast(vector[i]), f[i]);
            }

            foreach (var load in f)
                loadSquares = AddSquare(loadSquares, load * perUnit);
            StencilKernel<Defect, DoubleLanes, DoubleLanes>.Run(A, piece, f, X.Span, f);
            var scaled = r.Slice(first, piece.Count);
            for (int i = 0; i < scaled.Length; i++)
            {
                scaled[i] = T.Narrow(f[i] * scale);
                residualSquares = AddSquare(residualSquares, f[i] * perUnit);
            }
        }

        return (residualSquares, loadSquares);
    }

    /// <summary>
    /// product = A d on these rows. Returns ⟨d, A d⟩ and ⟨d, r⟩. It is summed in double precision, since the entries
    /// of a row cancel by about the condition number.
    /// </summary>
    public (DoubleLanes Energy, DoubleLanes Slope) Apply<T>(
        RowRange rows, ReadOnlySpan<T> d, ReadOnlySpan<T> r, Span<T> product, Workspace workspace)
        where T : unmanaged, IBlockLanes<T>
    {
        var negated = workspace.TakeSpan<DoubleLanes>(RowsInPiece);
        DoubleLanes energy = default, slope = default;
        for (int first = rows.First; first < rows.End; first += RowsInPiece)
        {
            int end = Math.Min(first + RowsInPiece, rows.End);
            StencilKernel<NegatedProduct, DoubleLanes, T>.Run(A, new RowRange(first, end), default, d, negated);
            for (int i = first; i < end; i++)
            {
                DoubleLanes value = -negated[i - first], direction = d[i].Widen();
                product[i] = T.Narrow(value);
                energy = DoubleLanes.MultiplyAdd(direction, value, energy);
                slope = DoubleLanes.MultiplyAdd(direction, r[i].Widen(), slope);
            }
        }

        return (energy, slope);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static DoubleLanes AddSquare(DoubleLanes sum, DoubleLanes x) => DoubleLanes.MultiplyAdd(x, x, sum);

    private DoubleLanes FactorOf(LoadTerm term) => Factors[term.First] * Factors[term.Second];
}
