using System.Runtime.CompilerServices;
using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// A block of samples as CG sees it. Only the iterate must be in double precision: any vector is a valid direction,
/// and the residual that CG updates is replaced by the true one before its rounding errors matter.
/// </summary>
internal sealed class BlockKrylovSpace<T>(BlockSystem system, RowGroups groups) : IKrylovSpace<DoubleLanes>
    where T : unmanaged, IBlockLanes<T>
{
    // A piece of a product stays in the first-level cache until its inner products are taken.
    private const int RowsInPiece = 256;

    private readonly BlockSystem _system = system;
    private readonly BlockCycleSpace<T> _cycle = new(system);
    private readonly LaneVector<T> _direction = new(system.Levels.Size);
    private readonly LaneVector<T> _product = new(system.Levels.Size);
    private readonly RowPartition _partition = system.Levels.Partitions[0];
    private readonly Sums[] _sumsOfPart = new Sums[system.Levels.Partitions[0].Parts];
    private Workspace? _workspace;
    private bool _startsNested;
    private int _assembledVersion;
    private DoubleLanes _slope;

    private delegate Sums Pass(BlockKrylovSpace<T> space, RowRange rows, DoubleLanes scalar, Workspace workspace);

    /// <summary>1 in the lanes that move, and 0 in those that stay as they are.</summary>
    public DoubleLanes Moving { get; set; }

    /// <summary>‖r‖ / ‖f‖ of the residual held: true after <see cref="ReplaceResidual"/>, else CG's own.</summary>
    public DoubleLanes Residual { get; private set; }

    /// <summary>⟨d, A d⟩ of the last direction.</summary>
    public DoubleLanes Energy { get; private set; }

    /// <summary>What the last step added to xᵀ A x.</summary>
    public DoubleLanes GainedEnergy { get; private set; }

    /// <summary>xᵀ x.</summary>
    public DoubleLanes IterateSquare { get; private set; }

    /// <summary>The length of the last step relative to x, in the group of rows where that is largest.</summary>
    public DoubleLanes RelativeStep { get; private set; }

    /// <summary>Whether the last direction came from full multigrid, and so says nothing of the cycle's rate.</summary>
    public bool WasNested { get; private set; }

    /// <summary>Starts on the points that the system now holds, and if so asked by full multigrid.</summary>
    public void Begin(Workspace workspace, bool nested = false) => (_workspace, _startsNested) = (workspace, nested);

    /// <summary>r = f − A x, summed in double precision.</summary>
    public void ReplaceResidual()
    {
        var squares = Sum(default, static (s, rows, _, workspace) =>
            new(s._system.Residual(rows, s._cycle.Input.Span, workspace))).First;
        Residual = _system.IsAtZero ? DoubleLanes.Broadcast(1) : DoubleLanes.Sqrt(squares) / _system.ScaledNorm;
    }

    public void Precondition()
    {
        if (_assembledVersion != _system.Version)
            _cycle.Assemble(_workspace!);
        _assembledVersion = _system.Version;
        _cycle.RunOn(_workspace!);
        WasNested = _startsNested && _system.IsAtZero;
        if (WasNested)
            _cycle.RunNested();
        else
            Cycle.Run(_cycle, _system.Levels.CoarseVisits, fromZero: true);
    }

    /// <summary>x = M f, for another Krylov method than CG.</summary>
    public void CycleOnce(Workspace workspace)
    {
        Begin(workspace);
        ReplaceResidual();
        Precondition();
        Sum(default, static (s, rows, _, _) =>
        {
            Span<T> z = s._cycle.Output[rows];
            var x = s._system.X[rows];
            for (int i = 0; i < x.Length; i++)
                x[i] = z[i].Widen();
            return default;
        });
        _system.IsAtZero = false;
    }

    public DoubleLanes Coupling() => Sum(default, static (s, rows, _, _) =>
    {
        Span<T> z = s._cycle.Output[rows], product = s._product[rows];
        DoubleLanes sum = default;
        for (int i = 0; i < z.Length; i++)
            sum = DoubleLanes.MultiplyAdd(z[i].Widen(), product[i].Widen(), sum);
        return new(sum);
    }).First;

    public void StartDirection() => Sum(default, static (s, rows, _, _) =>
    {
        s._cycle.Output[rows].CopyTo(s._direction[rows]);
        return default;
    });

    public void TurnDirection(DoubleLanes beta) => Sum(beta * Moving, static (s, rows, beta, _) =>
    {
        Span<T> z = s._cycle.Output[rows], d = s._direction[rows];
        T factor = T.Narrow(beta);
        for (int i = 0; i < z.Length; i++)
            d[i] = T.MultiplyAdd(factor, d[i], z[i]);
        return default;
    });

    public (DoubleLanes Energy, DoubleLanes Slope) MeasureDirection()
    {
        // The entries of a row cancel by about the condition number, so a product mostly needs double precision.
        (Energy, _slope, _) = Sum(default, static (s, rows, _, workspace) => s._cycle.ForProducts is { } quick
            ? s.Apply(quick, rows, workspace)
            : s.Apply(s._system.Matrices.Finest, rows, workspace));
        return (Energy, _slope);
    }

    public void Advance(DoubleLanes alpha)
    {
        alpha = T.Narrow(alpha * Moving).Widen();
        var (residual, direction, iterate) = Sum(alpha, static (s, rows, alpha, _) =>
        {
            Span<T> d = s._direction[rows], product = s._product[rows], r = s._cycle.Input[rows];
            var x = s._system.X[rows];
            T step = T.Narrow(alpha);
            bool atZero = s._system.IsAtZero;
            DoubleLanes residuals = default, directions = default, iterates = default;
            for (int i = 0; i < x.Length; i++)
            {
                var along = d[i].Widen();
                var moved = DoubleLanes.MultiplyAdd(alpha, along, atZero ? default : x[i]);
                var residual = (r[i] = T.MultiplySubtract(step, product[i], r[i])).Widen();
                x[i] = moved;
                residuals = DoubleLanes.MultiplyAdd(residual, residual, residuals);
                directions = DoubleLanes.MultiplyAdd(along, along, directions);
                iterates = DoubleLanes.MultiplyAdd(moved, moved, iterates);
            }

            return new(residuals, directions, iterates);
        });
        _system.IsAtZero = false;
        Residual = DoubleLanes.Sqrt(residual) / _system.ScaledNorm;
        (GainedEnergy, IterateSquare) = (alpha * _slope, iterate);
        RelativeStep = DoubleLanes.Abs(alpha) * (groups.Count > 1
            ? groups.LargestShare<T>(_direction.Span, _system.X.Span)
            : DoubleLanes.Sqrt(direction / iterate));
    }

    /// <summary>Forms A d on these rows, and returns ⟨d, A d⟩ and ⟨d, r⟩.</summary>
    private Sums Apply<TSum>(LaneMatrix<TSum> a, RowRange rows, Workspace workspace)
        where TSum : unmanaged, IBlockLanes<TSum>
    {
        var negated = workspace.TakeSpan<TSum>(RowsInPiece);
        Sums sums = default;
        for (int first = rows.First; first < rows.End; first += RowsInPiece)
        {
            var piece = new RowRange(first, Math.Min(first + RowsInPiece, rows.End));
            a.Run<NegatedProduct, T>(piece, default, _direction.Span, negated);
            sums += Store<TSum>(negated, _direction[piece], _cycle.Input[piece], _product[piece]);
        }

        return sums;
    }

    // Inlined among calls, the sums would go through memory for every row.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Sums Store<TSum>(ReadOnlySpan<TSum> negated, ReadOnlySpan<T> d, ReadOnlySpan<T> r, Span<T> product)
        where TSum : unmanaged, IBlockLanes<TSum>
    {
        DoubleLanes energy = default, slope = default;
        for (int i = 0; i < d.Length; i++)
        {
            Prefetch.After(in r[i]);
            Prefetch.After(in product[i]);
            TSum value = default(TSum) - negated[i];
            DoubleLanes wide = value.Widen(), direction = d[i].Widen();
            product[i] = typeof(T) == typeof(TSum) ? Unsafe.BitCast<TSum, T>(value) : T.Narrow(wide);
            energy = DoubleLanes.MultiplyAdd(direction, wide, energy);
            slope = DoubleLanes.MultiplyAdd(direction, r[i].Widen(), slope);
        }

        return new(energy, slope);
    }

    /// <summary>Runs a pass over all rows, and adds up what it returns in a fixed order.</summary>
    private Sums Sum(DoubleLanes scalar, Pass pass)
    {
        _workspace!.For(_partition.Parts, (space: this, scalar, pass), static (job, part, workspace) =>
            job.space._sumsOfPart[part] = job.pass(job.space, job.space._partition.Slab(part), job.scalar, workspace));

        Sums all = default;
        foreach (var sums in _sumsOfPart)
            all += sums;
        return all;
    }

    private readonly record struct Sums(DoubleLanes First, DoubleLanes Second = default, DoubleLanes Third = default)
    {
        public static Sums operator +(Sums a, Sums b) => new(a.First + b.First, a.Second + b.Second, a.Third + b.Third);
    }
}
