using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// A block of samples as CG sees it. Only the iterate must be in double precision: any vector is a valid direction,
/// and the residual that CG updates is replaced by the true one before its rounding errors matter.
/// </summary>
internal sealed class BlockKrylovSpace<T>(BlockSystem system) : IKrylovSpace<DoubleLanes>
    where T : unmanaged, IBlockLanes<T>
{
    private readonly BlockSystem _system = system;
    private readonly BlockCycleSpace<T> _cycle = new(system.Levels);
    private readonly LaneVector<T> _direction = new(system.Levels.Size);
    private readonly LaneVector<T> _product = new(system.Levels.Size);
    private readonly RowPartition _partition = system.Levels.Partitions[0];
    private readonly (DoubleLanes, DoubleLanes)[] _sumsOfPart =
        new (DoubleLanes, DoubleLanes)[system.Levels.Partitions[0].Parts];
    private Workspace? _workspace;
    private bool _cycleIsAssembled;
    private DoubleLanes _loadNorm;

    private delegate (DoubleLanes, DoubleLanes) Pass(
        BlockKrylovSpace<T> space, RowRange rows, DoubleLanes scalar, Workspace workspace);

    /// <summary>1 in the lanes that move, and 0 in those that stay as they are.</summary>
    public DoubleLanes Moving { get; set; }

    /// <summary>‖r‖ / ‖f‖ of the residual held: true after <see cref="ReplaceResidual"/>, else CG's own.</summary>
    public DoubleLanes Residual { get; private set; }

    /// <summary>⟨d, A d⟩ of the last direction.</summary>
    public DoubleLanes Energy { get; private set; }

    /// <summary>Starts on the points that the system now holds.</summary>
    public void Begin(Workspace workspace) => (_workspace, _cycleIsAssembled) = (workspace, false);

    /// <summary>r = f − A x, summed in double precision.</summary>
    public void ReplaceResidual()
    {
        var (residual, load) = Sum(
            default, static (s, rows, _, workspace) => s._system.Residual(rows, s._cycle.Input.Span, workspace));
        _loadNorm = DoubleLanes.Sqrt(load) * _system.LoadUnit;
        Residual = DoubleLanes.Sqrt(residual) / DoubleLanes.Sqrt(load);
        for (int lane = 0; lane < DoubleLanes.Count; lane++)
        {
            // With f = 0 the answer is zero, and no other x has a relative residual.
            if (load[lane] == 0 && residual[lane] != 0)
                ClearLane(lane);
        }
    }

    public void Precondition()
    {
        // Guesses often need no iteration at all, so the coarse levels wait until they are used.
        if (!_cycleIsAssembled)
            _cycle.Assemble(_system, _workspace!);
        _cycleIsAssembled = true;
        Cycle.Run(_cycle, _system.Levels.CoarseVisits, fromZero: true);
    }

    public DoubleLanes Coupling() => Sum(default, static (s, rows, _, _) =>
    {
        Span<T> z = s._cycle.Output[rows], product = s._product[rows];
        DoubleLanes sum = default;
        for (int i = 0; i < z.Length; i++)
            sum = DoubleLanes.MultiplyAdd(z[i].Widen(), product[i].Widen(), sum);
        return (sum, default);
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
        (Energy, var slope) = Sum(default, static (s, rows, _, workspace) =>
            s._system.Apply<T>(rows, s._direction.Span, s._cycle.Input.Span, s._product.Span, workspace));
        return (Energy, slope);
    }

    public void Advance(DoubleLanes alpha)
    {
        var (squares, _) = Sum(alpha * Moving, static (s, rows, alpha, _) =>
        {
            Span<T> d = s._direction[rows], product = s._product[rows], r = s._cycle.Input[rows];
            var x = s._system.X[rows];
            T step = T.Narrow(alpha);
            DoubleLanes unscaledStep = step.Widen() / s._system.ResidualScale, sum = default;
            for (int i = 0; i < x.Length; i++)
            {
                x[i] = DoubleLanes.MultiplyAdd(unscaledStep, d[i].Widen(), x[i]);
                var residual = (r[i] = T.MultiplySubtract(step, product[i], r[i])).Widen();
                sum = DoubleLanes.MultiplyAdd(residual, residual, sum);
            }

            return (sum, default);
        });
        Residual = DoubleLanes.Sqrt(squares) / (_system.ResidualScale * _loadNorm);
    }

    /// <summary>Sets one sample's iterate to zero.</summary>
    public void ClearLane(int lane)
    {
        foreach (ref var entry in _system.X.Span)
            entry = entry.With(lane, 0);
    }

    /// <summary>Runs a pass over all rows, and adds up what it returns in a fixed order.</summary>
    private (DoubleLanes First, DoubleLanes Second) Sum(DoubleLanes scalar, Pass pass)
    {
        _workspace!.For(_partition.Parts, (space: this, scalar, pass), static (job, part, workspace) =>
            job.space._sumsOfPart[part] = job.pass(job.space, job.space._partition.Slab(part), job.scalar, workspace));

        DoubleLanes first = default, second = default;
        foreach (var (a, b) in _sumsOfPart)
            (first, second) = (first + a, second + b);
        return (first, second);
    }
}
