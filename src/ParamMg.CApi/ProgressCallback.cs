using ParamMg.Solvers;

namespace ParamMg.CApi;

/// <summary>Reports progress to C, and turns its answer into cancellation.</summary>
internal sealed unsafe class ProgressCallback(nint function, nint userData) : IProgress<SolveProgress>, IDisposable
{
    private const int Continue = 0;
    private const int Stop = 2;

    private readonly CancellationTokenSource _cancel = new();
    private readonly CancellationTokenSource _stop = new();

    public CancellationToken CancelToken => _cancel.Token;

    /// <summary>Set by any answer but to continue.</summary>
    public CancellationToken StopToken => _stop.Token;

    public static StatusException Cancelled() => new(Status.Cancelled, "The progress callback cancelled the work.");

    public void Report(SolveProgress value) => Report(value.Stage, value.Iteration, value.Residual, value.Rank);

    public void Report(string stage, long step, double residual, int rank)
    {
        if (function == 0 || _cancel.IsCancellationRequested)
            return;

        int answer;
        fixed (byte* text = System.Text.Encoding.UTF8.GetBytes(stage + '\0'))
        {
            var progress = new Progress(text, step, residual, rank);
            answer = ((delegate* unmanaged<Progress*, nint, int>)function)(&progress, userData);
        }

        if (answer is not (Continue or Stop))
            _cancel.Cancel();
        if (answer != Continue)
            _stop.Cancel();
    }

    public void Dispose()
    {
        _cancel.Dispose();
        _stop.Dispose();
    }

    /// <summary>parammg_progress.</summary>
    private readonly struct Progress(byte* stage, long step, double residual, int rank)
    {
        public readonly byte* Stage = stage;
        public readonly long Step = step;
        public readonly double Residual = residual;
        public readonly int Rank = rank;
    }
}
