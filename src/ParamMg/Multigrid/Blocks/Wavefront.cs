using ParamMg.Dense;

namespace ParamMg.Multigrid.Blocks;

/// <summary>
/// Several passes over a level in one: each follows the one before it at the distance of the bandwidth, and so finds
/// its rows still in cache. A pass may read what the one before it has written, in any row coupled to its own.
/// </summary>
/// <remarks>
/// The parts run side by side, and each pass keeps one more bandwidth away from their ends. The separators then
/// catch up, each pass reaching one more bandwidth beyond them. So every pass visits every row once.
/// </remarks>
internal static class Wavefront
{
    /// <summary>More would bring the rows around neighbouring separators too close together.</summary>
    public const int MostPasses = 3;

    // Enough to hide the cost of a call. The rows in flight then stay in the second-level cache.
    private const int RowsInPiece = 512;

    /// <summary>
    /// One pass on some whole grid lines. atSeparator tells those rows that wait for the parts on both sides.
    /// </summary>
    public delegate void Pass<TState>(TState state, int pass, RowRange rows, bool atSeparator, Workspace workspace);

    /// <summary>Runs the passes from the first to the last, each over ascending rows.</summary>
    public static void Forward<TState>(
        RowPartition partition, int passes, TState state, Pass<TState> pass, Workspace workspace)
    {
        var job = new Job<TState>(partition, passes, state, pass, Backward: false);
        Run(job, atSeparators: false, workspace);
        Run(job, atSeparators: true, workspace);
    }

    /// <summary>Makes the calls of <see cref="Forward"/> in reverse, so that backward sweeps are its adjoint.</summary>
    public static void Backward<TState>(
        RowPartition partition, int passes, TState state, Pass<TState> pass, Workspace workspace)
    {
        var job = new Job<TState>(partition, passes, state, pass, Backward: true);
        Run(job, atSeparators: true, workspace);
        Run(job, atSeparators: false, workspace);
    }

    private static void Run<TState>(Job<TState> job, bool atSeparators, Workspace workspace)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(job.Passes, MostPasses);
        workspace.For(job.Partition.Parts - (atSeparators ? 1 : 0), (job, atSeparators), static (task, part, own) =>
            task.job.Cross(part, task.atSeparators, own));
    }

    private readonly record struct Job<TState>(
        RowPartition Partition, int Passes, TState State, Pass<TState> Pass, bool Backward)
    {
        public void Cross(int part, bool atSeparator, Workspace workspace)
        {
            int lag = Partition.Bandwidth, piece = Partition.WholeLines(RowsInPiece);
            long start = Rows(part, atSeparator, 0).First;
            long end = Rows(part, atSeparator, Passes - 1).End + ((long)(Passes - 1) * lag);
            int calls = Passes * (int)((end - start + piece - 1) / piece);
            for (int call = 0; call < calls; call++)
            {
                var (step, pass) = Math.DivRem(Backward ? calls - 1 - call : call, Passes);
                long front = start + ((long)step * piece) - ((long)pass * lag);
                var (first, last) = Rows(part, atSeparator, pass);
                RowRange rows = new((int)Math.Clamp(front, first, last), (int)Math.Clamp(front + piece, first, last));
                if (rows.Count > 0)
                    Pass(State, pass, rows, atSeparator, workspace);
            }
        }

        private RowRange Rows(int part, bool atSeparator, int pass) =>
            atSeparator ? Partition.Separator(part, pass) : Partition.Part(part, pass);
    }
}
