using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;

namespace ParamMg.Samples;

/// <summary>Replaces column j of the vectors by an approximation to A(pⱼ)⁻¹ times it.</summary>
internal delegate void Preconditioner(Matrix points, Matrix vectors, Workspace workspace);

/// <summary>
/// A flexible Krylov iteration for each column of a block, with any preconditioner: CG for a definite matrix, and
/// otherwise truncated GCR (Eisenstat, Elman and Schultz), which minimises the residual. The columns share each call of
/// the preconditioner and each pass over the matrix. Threads may share it.
/// </summary>
internal sealed class ColumnKrylov(AffineSystem system)
{
    // GCR keeps as many directions as this memory holds, within these bounds.
    private const long HistoryBytes = 256 << 20;
    private const int FewestDirections = 6;
    private const int MostDirections = 40;

    private const int StepsBeforeJudging = 4;

    public RowGroups Groups { get; } = RowGroups.AtCentre(system);

    private bool IsDefinite => system.Kind == MatrixKind.PositiveDefinite;

    /// <summary>As <see cref="ISampleSolver.Correct"/>. GCR weights the rows of the residual as given.</summary>
    public SampleResult[] Correct(
        SampleRequest request, Preconditioner precondition, double[] weights, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var columns = new Column[request.Count];
        for (int j = 0; j < columns.Length; j++)
            columns[j] = new Column(request.Part(j, 1), IsDefinite ? null : weights, workspace);

        long affordable = HistoryBytes / (2L * sizeof(double) * system.Size * columns.Length);
        int kept = IsDefinite ? 1 : (int)Math.Clamp(affordable, FewestDirections, MostDirections);
        var history = new List<(Matrix Directions, Matrix Products)>();
        var allPoints = workspace.Take(request.Points.Rows, columns.Length);
        for (int step = 0; Array.FindAll(columns, static column => column.IsOpen) is { Length: > 0 } open; step++)
        {
            request.Cancellation.ThrowIfCancellationRequested();
            if (step <= kept)
                history.Add((workspace.Take(system.Size, open.Length), workspace.Take(system.Size, open.Length)));
            var room = history[step % (kept + 1)];
            Matrix points = allPoints.ColumnRange(0, open.Length);
            Matrix d = room.Directions.ColumnRange(0, open.Length), q = room.Products.ColumnRange(0, open.Length);
            for (int j = 0; j < open.Length; j++)
            {
                open[j].Request.Points.CopyTo(points.ColumnRange(j, 1));
                open[j].WriteResidual(d.Column(j));
            }

            precondition(points, d, workspace);
            system.Apply(points, d, q, workspace);
            workspace.For(open.Length, (open, d, q, kept, groups: Groups), static (job, j, own) =>
                job.open[j].Step(job.d.ColumnRange(j, 1), job.q.ColumnRange(j, 1), job.kept, job.groups, own));
        }

        return Array.ConvertAll(columns, static column => column.Finish());
    }

    /// <summary>The iteration at one point, on a right-hand side of length 1. Without weights it is CG.</summary>
    private sealed class Column
    {
        private readonly Queue<(Matrix Direction, Matrix Product, double Pivot)> _earlier = new();
        private readonly double[]? _weights;
        private readonly Matrix _iterate;
        private readonly Matrix _residual;
        private readonly double _norm;
        private readonly double _weightedNorm;
        private SampleProgress _progress;
        private bool _isAbandoned;

        public Column(SampleRequest request, double[]? weights, Workspace workspace)
        {
            (Request, _weights, _norm) = (request, weights, SafeNorm.Of(request.Vectors.Span));
            (_iterate, _residual) = (workspace.TakeZeros(request.Vectors.Rows, 1), workspace.TakeCopy(request.Vectors));
            _progress = _norm == 0 ? SampleProgress.Exact : new SampleProgress(request.Reductions[0, 0]);
            _isAbandoned = !double.IsFinite(_norm);
            TensorPrimitives.Divide(_residual.Span, _norm, _residual.Span);
            if (weights is not null)
                TensorPrimitives.Multiply(_residual.Span, weights, _residual.Span);
            _weightedNorm = SafeNorm.Of(_residual.Span);
        }

        public SampleRequest Request { get; }

        public bool IsOpen => _progress.Status == SampleStatus.NotConverged && !_isAbandoned
            && _progress.Iterations < Request.MaxIterations;

        public void WriteResidual(Span<double> residual)
        {
            if (_weights is null)
                _residual.Span.CopyTo(residual);
            else
                TensorPrimitives.Divide(_residual.Span, _weights, residual);
        }

        /// <summary>Moves along the preconditioned residual, whose product with A is given. Both are kept.</summary>
        public void Step(Matrix direction, Matrix product, int kept, RowGroups groups, Workspace workspace)
        {
            // GCR can stand still far from the end, so there the preconditioned residual counts as a step too.
            var scratch = workspace.TakeCopy(direction).Span;
            if (_weights is not null)
                TensorPrimitives.Multiply(product.Span, _weights, product.Span);
            var test = (_weights is null ? direction : product).Span;
            foreach (var (d, q, earlierPivot) in _earlier)
            {
                double overlap = TensorPrimitives.Dot<double>(test, q.Span) / earlierPivot;
                direction.Add(-overlap, d);
                product.Add(-overlap, q);
            }

            double pivot = TensorPrimitives.Dot<double>(test, product.Span);
            if (!(pivot > 0 && double.IsFinite(pivot)))
            {
                _isAbandoned = true;
                _progress.Status = _progress.Residual <= _progress.Goal ? SampleStatus.Converged
                    : _weights is null && pivot <= 0 ? SampleStatus.Singular
                    : SampleStatus.NotConverged;
                return;
            }

            double alpha = TensorPrimitives.Dot<double>(test, _residual.Span) / pivot;
            _iterate.Add(alpha, direction);
            _residual.Add(-alpha, product);
            _earlier.Enqueue((direction, product, pivot));
            if (_earlier.Count > kept)
                _earlier.Dequeue();

            double step = Math.Abs(alpha) * groups.LargestShare(direction.Span, _iterate.Span);
            if (_weights is not null && _progress.Iterations > 0)
                step = Math.Max(step, groups.LargestShare(scratch, _iterate.Span));
            WriteResidual(scratch);
            Record(step, Math.Max(SafeNorm.Of(scratch), SafeNorm.Of(_residual.Span) / _weightedNorm));
        }

        public SampleResult Finish()
        {
            if (_progress.Status == SampleStatus.Converged || !Request.MayGiveUp)
                TensorPrimitives.Multiply(_iterate.Span, _norm, Request.Vectors.Span);
            return _progress.Result;
        }

        private void Record(double step, double residual)
        {
            _progress.Record(step, residual);
            if (_progress.Reached <= _progress.Goal)
                _progress.Status = SampleStatus.Converged;
            _isAbandoned = _progress.IsHopeless(Request, Math.Max(StepsBeforeJudging, Request.MaxIterations / 5));
        }
    }
}
