using System.Runtime.CompilerServices;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// A(p) x = f at the points of one block, with the iterate x, all in double precision. f is scaled to the norm
/// √(largest diagonal entry), which puts residuals and corrections equally far from the limits of single precision,
/// whatever the physical units.
/// </summary>
internal sealed class BlockSystem(BlockLevels levels)
{
    private const int RowsInPiece = 128;
    private const double SmallestNorm = 1e-300;

    private readonly double[] _norms = new double[DoubleLanes.Count];
    private DoubleLanes[] _factors = [];
    private DoubleLanes[] _points = [];
    private Matrix _columns;

    public BlockLevels Levels { get; } = levels;

    public IBlockMatrices Matrices { get; } = levels.NewMatrices();

    public LaneVector<DoubleLanes> X { get; } = new(levels.Size);

    /// <summary>Counts the changes of the matrix, so that the coarse levels can tell when they are stale.</summary>
    public int Version { get; private set; }

    public LaneRange Diagonal { get; private set; }

    /// <summary>‖f‖ before scaling.</summary>
    public DoubleLanes LoadNorm { get; private set; }

    /// <summary>‖f‖ after scaling.</summary>
    public DoubleLanes ScaledNorm { get; private set; }

    /// <summary>While this is set, x counts as zero whatever it holds.</summary>
    public bool IsAtZero { get; set; }

    /// <summary>
    /// Takes a point from each column. Spare lanes repeat the last point. Refinement and time steps come back to the
    /// same points, and then nothing is assembled.
    /// </summary>
    public void Assemble(AffineSystem system, Matrix points, Workspace workspace)
    {
        if (Version == 0)
            (_factors, _points) = (new DoubleLanes[system.Matrix.Terms], new DoubleLanes[points.Rows]);

        using var scope = workspace.Enter();
        var factors = workspace.TakeSpan<double>(_factors.Length);
        bool changed = Version == 0;
        for (int lane = 0; lane < DoubleLanes.Count; lane++)
        {
            if (lane < points.Columns)
                system.FactorsAt(points.Column(lane), factors);
            changed |= Update(_factors, lane, factors);
            if (system.Exact is not null)
                changed |= Update(_points, lane, points.Column(Math.Min(lane, points.Columns - 1)));
        }

        if (changed)
            (Diagonal, Version) = (Matrices.Assemble(points, _factors, workspace), Version + 1);
    }

    /// <summary>Takes f from the columns, which stay as they are until <see cref="Finish"/>, and sets x = 0.</summary>
    public void Start(Matrix columns, Workspace workspace)
    {
        (_columns, IsAtZero) = (columns, true);
        workspace.For(Levels.Partitions[0].Parts > 1 ? columns.Columns : 1, this, static (system, task, _) =>
        {
            int end = system.Levels.Partitions[0].Parts > 1 ? task + 1 : system._columns.Columns;
            for (int j = task; j < end; j++)
                system._norms[j] = SafeNorm.Of(system._columns.Column(j));
        });
        for (int lane = 0; lane < DoubleLanes.Count; lane++)
        {
            double norm = _norms[Math.Min(lane, columns.Columns - 1)];
            LoadNorm = LoadNorm.With(lane, norm < SmallestNorm ? 0 : norm);
        }

        ScaledNorm = DoubleLanes.Sqrt(DoubleLanes.Abs(Diagonal.Largest));
    }

    /// <summary>Writes x over the columns, in their units, except in the lanes where unchanged is not zero.</summary>
    public void Finish(DoubleLanes unchanged, Workspace workspace) =>
        workspace.For(Levels.Partitions[0].Parts, (system: this, unchanged), static (job, part, own) =>
            job.system.Write(job.system.Levels.Partitions[0].Slab(part), job.unchanged, own));

    /// <summary>Stores f − A x on these rows, and returns its squared norm.</summary>
    public DoubleLanes Residual<T>(RowRange rows, Span<T> r, Workspace workspace)
        where T : unmanaged, IBlockLanes<T>
    {
        var f = workspace.TakeSpan<DoubleLanes>(RowsInPiece);
        DoubleLanes squares = default, perNorm = DoubleLanes.Broadcast(1) / LoadNorm, scaledNorm = ScaledNorm;
        for (int first = rows.First; first < rows.End; first += RowsInPiece)
        {
            var piece = new RowRange(first, Math.Min(first + RowsInPiece, rows.End));
            Interleaving.ToLanes(_columns.RowRange(first, piece.Count), f);
            Scale(f, perNorm, scaledNorm);
            if (!IsAtZero)
            {
                Matrices.Finest.Run<Defect, DoubleLanes>(piece, f, X.Span, f);
                squares += SumOfSquares(f[..piece.Count]);
            }

            LaneVector<T>.Narrow(f[..piece.Count], r[first..]);
        }

        return squares;
    }

    /// <summary>Subtracts A fields from the columns. The iterate is lost.</summary>
    public void SubtractProduct(Matrix fields, Matrix columns, Workspace workspace) => Wavefront.Forward(
        Levels.Partitions[0], 2, (system: this, fields, columns), static (job, pass, rows, _, own) =>
        {
            if (pass == 0)
                Interleaving.ToLanes(job.fields.RowRange(rows.First, rows.Count), job.system.X[rows]);
            else
                job.system.SubtractProduct(rows, job.columns.RowRange(rows.First, rows.Count), own);
        }, workspace);

    /// <summary>xᵀ |D| x for the diagonal D.</summary>
    public DoubleLanes DiagonalEnergy()
    {
        DoubleLanes sum = default;
        var x = X.Span;
        for (int i = 0; i < x.Length; i++)
            sum += x[i] * x[i] * Matrices.Finest.DiagonalSize(i);
        return sum;
    }

    /// <summary>One after the other, since the product of the factors may leave the range of numbers.</summary>
    private static void Scale(Span<DoubleLanes> values, DoubleLanes first, DoubleLanes second)
    {
        foreach (ref var value in values)
            value = value * first * second;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static DoubleLanes SumOfSquares(ReadOnlySpan<DoubleLanes> values)
    {
        DoubleLanes sum = default;
        foreach (var value in values)
            sum = DoubleLanes.MultiplyAdd(value, value, sum);
        return sum;
    }

    /// <summary>Sets one lane, and says whether it was different.</summary>
    private static bool Update(DoubleLanes[] lanes, int lane, ReadOnlySpan<double> values)
    {
        bool changed = false;
        for (int i = 0; i < lanes.Length; i++)
        {
            changed |= lanes[i][lane] != values[i];
            lanes[i] = lanes[i].With(lane, values[i]);
        }

        return changed;
    }

    private void SubtractProduct(RowRange rows, Matrix columns, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var f = workspace.TakeSpan<DoubleLanes>(rows.Count);
        Interleaving.ToLanes(columns, f);
        Matrices.Finest.Run<Defect, DoubleLanes>(rows, f, X.Span, f);
        Interleaving.ToColumns(f, columns);
    }

    private void Write(RowRange rows, DoubleLanes unchanged, Workspace workspace)
    {
        Span<DoubleLanes> values = workspace.TakeSpan<DoubleLanes>(RowsInPiece);
        DoubleLanes perScaledNorm = DoubleLanes.Broadcast(1) / ScaledNorm, norm = LoadNorm;
        for (int first = rows.First; first < rows.End; first += RowsInPiece)
        {
            var x = X.Span[first..Math.Min(first + RowsInPiece, rows.End)];
            var columns = _columns.RowRange(first, x.Length);
            for (int i = 0; i < x.Length; i++)
                values[i] = IsAtZero ? default : x[i] * perScaledNorm * norm;
            for (int lane = 0; lane < columns.Columns; lane++)
            {
                for (int i = 0; unchanged[lane] != 0 && i < x.Length; i++)
                    values[i] = values[i].With(lane, columns[i, lane]);
            }

            Interleaving.ToColumns(values, columns);
        }
    }
}
