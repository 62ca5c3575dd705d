using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;

namespace ParamMg.Samples;

/// <summary>
/// Sample solves around the multigrid cycle: by the block CG where the matrix is definite, and by GCR where it is
/// unsymmetric. Threads may share it.
/// </summary>
internal sealed class CycleSolver : IDisposable
{
    private readonly SampleSolver _blocks;
    private readonly ColumnKrylov? _krylov;
    private readonly double[] _weights = [];

    public CycleSolver(AffineSystem system, SampleOptions options)
    {
        _blocks = new SampleSolver(system, options.Coarsening, options.CoarseVisits, options.Threads);
        if (system.Kind == MatrixKind.PositiveDefinite)
            return;
        _krylov = new ColumnKrylov(system);
        _weights = Array.ConvertAll(CentralMatrix.Diagonal(system), static entry => 1 / Math.Sqrt(entry));
    }

    /// <summary>Whether this many threads do better on the rows of one block than on a block each.</summary>
    public bool SharesRows(int threads) => _blocks.SharesRows(threads);

    public SampleResult[] Correct(SampleRequest request, Workspace workspace)
    {
        if (_krylov is null)
            return _blocks.Correct(request, workspace);

        var results = new SampleResult[request.Count];
        for (int first = 0; first < results.Length; first += SampleSolver.Width)
        {
            var block = request.Part(first, Math.Min(SampleSolver.Width, results.Length - first));
            _krylov.Correct(block, _blocks.Cycle, _weights, workspace).CopyTo(results, first);
        }

        return results;
    }

    /// <summary>f(p) − A(p) fields at one block of points, which are about to be corrected or just have been.</summary>
    public void Residuals(Matrix points, Matrix fields, Matrix residuals, Workspace workspace)
    {
        _blocks.System.Loads(points, residuals, workspace);
        _blocks.SubtractProduct(points, fields, residuals, workspace);
    }

    public void Dispose() => _blocks.Dispose();
}
