using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>A transfer tensor, as the blocks Bₐ below each other.</summary>
/// <param name="Blocks">The blocks.</param>
/// <param name="Error">The mean square error that they are estimated to leave.</param>
/// <param name="Capped">Whether the cap on the rank kept that above the budget.</param>
/// <param name="TimeLeaf">At the last step in time, the coordinates at each instant.</param>
internal sealed record Transfer(Matrix Blocks, double Error, bool Capped, Matrix? TimeLeaf = null);

/// <summary>
/// Finds one transfer tensor: solves at the leaf's nodes for samples of the later parameters, until new samples bring
/// nothing, and keeps the leading singular vectors in each node's norm. It lives in the workspace's scope.
/// </summary>
/// <param name="systems">The step's systems.</param>
/// <param name="leaf">The leaf.</param>
/// <param name="normFactors">The Cholesky factor of each node's norm, side by side.</param>
/// <param name="samples">The later parameters.</param>
/// <param name="workspace">Scratch memory and threads.</param>
internal sealed class TransferSearch(
    StepSystems systems, Leaf leaf, Matrix normFactors, LaterSamples samples, Workspace workspace)
{
    // Columns for each vector of the result. The estimate is trusted from the lower figure on.
    private const double ColumnsForRank = 1.5, FewestColumnsForRank = 1.25;

    // While no rank suffices, the sample grows by this factor.
    private const double Growth = 1.5;

    // More columns lower the rank that is needed, so this share of the full need is tried first.
    private const double ShareOfNeed = 0.9;

    // So few samples give a rough estimate, and finding a step anew is dear.
    private const double TrialSlack = 3;

    // A column with less than this share outside the earlier ones costs the small systems five digits.
    private const double LeastNewShare = 2e-3;

    private readonly Nodes _nodes = leaf.Nodes;
    private readonly int _spare = samples.Spare(leaf.Rank, systems.Rank);
    private Matrix _measured = Matrix.Zeros(systems.Rank * leaf.Rank, 0);
    private int _landmarks;
    private int _points;
    private bool _isWhole;

    private int Rank => systems.Rank;

    /// <summary>The solution itself, when nothing comes later.</summary>
    public Transfer SolveLast() =>
        new(systems.Solve(_nodes, samples.Draw(1, afresh: true).Points, null, workspace).Clone(), 0, false);

    /// <summary>The given blocks as a transfer tensor, if a few fresh samples show that they serve.</summary>
    public Transfer? Try(Matrix blocks, double budget)
    {
        int count = Add(_spare).Points;
        using var scope = workspace.Enter();
        Matrix basis = workspace.Take(blocks.Rows, blocks.Columns), rest = workspace.TakeCopy(_measured);
        Measure(blocks, basis);
        var factor = workspace.Take(basis.Columns, basis.Columns);
        var inside = workspace.Take(basis.Columns, rest.Columns);
        TallMatrices.Gram(basis, factor, workspace);
        if (!workspace.Algebra.TryCholesky(factor))
            return null;

        workspace.Algebra.Multiply(basis, Op.Transposed, rest, Op.Plain, inside);
        workspace.Algebra.SolveTriangular(Side.Left, factor, Op.Plain, inside);
        workspace.Algebra.SolveTriangular(Side.Left, factor, Op.Transposed, inside);
        workspace.Algebra.Multiply(basis, Op.Plain, inside, Op.Plain, rest, -1, 1);
        double error = rest.SumOfSquares() / count;
        return error <= TrialSlack * budget ? new Transfer(blocks, Math.Min(error, budget), false) : null;
    }

    /// <summary>The cap is asked before each round, since an interruption lowers it.</summary>
    public Transfer Find(double budget, int expectedRank, Func<int> maxRank)
    {
        int Most() => Math.Min(maxRank(), _measured.Rows);
        for (int wanted = ColumnsFor(Math.Min(expectedRank, Most())); ;)
        {
            var (count, isWhole) = Add(Math.Max(wanted - _measured.Columns, 1));
            using var scope = workspace.Enter();
            var spectrum = new SampleSpectrum(_measured, budget * count, workspace);
            double[] errors = isWhole
                ? spectrum.Tails()
                : spectrum.LeaveOneOutErrors(samples.ColumnsForPoint, _landmarks);
            int rank = Array.FindIndex(errors, 1, error => error <= budget * count), columns = _measured.Columns;
            bool trusted = rank == _measured.Rows
                || (rank > 0 && (FewestColumnsForRank * rank) + (_spare / 2) <= columns);
            if (!trusted && !isWhole && columns < ColumnsFor(Most()))
            {
                wanted = rank > 0
                    ? Math.Max((int)(ShareOfNeed * ColumnsFor(rank)), columns + _spare)
                    : (int)(Growth * columns);
                wanted = Math.Min(wanted, ColumnsFor(Most()));
                continue;
            }

            bool capped = (rank < 0 || rank > maxRank()) && maxRank() < _measured.Rows;
            rank = Math.Min(Math.Min(rank > 0 ? rank : spectrum.Size, spectrum.Resolved), Most());
            var blocks = spectrum.Basis(rank, workspace);
            workspace.For(leaf.Rank, (search: this, blocks), static (job, a, own) => own.Algebra.SolveTriangular(
                Side.Left, job.search.FactorAt(a), Op.Transposed, job.search.RowsAt(job.blocks, a)));
            if (!samples.IsOnlyTime)
                KeepIndependent(blocks);
            return new Transfer(
                blocks, errors[rank] / count, capped, samples.IsOnlyTime ? spectrum.Coordinates(rank) : null);
        }
    }

    /// <summary>
    /// A basis that is orthonormal in the norm of a stiff matrix can be nearly dependent in that of a soft one, whose
    /// small systems would lose all digits. Otherwise it stays, since its last columns matter least to the residual.
    /// </summary>
    private void KeepIndependent(Matrix blocks)
    {
        var triangle = workspace.Take(blocks.Columns, blocks.Columns);
        workspace.Algebra.Qr(workspace.TakeCopy(blocks), triangle, formQ: false, workspace);
        if (blocks.Lengths().Where((length, j) => Math.Abs(triangle[j, j]) < LeastNewShare * length).Any())
            workspace.Algebra.Qr(blocks, triangle, formQ: true, workspace);
    }

    private int ColumnsFor(int rank) => (int)(ColumnsForRank * rank) + _spare;

    /// <summary>Takes columns to the coordinates in which length is the norm.</summary>
    private void Measure(Matrix columns, Matrix measured) => workspace.For(leaf.Rank, measured, (measured, a, own) =>
        own.Algebra.Multiply(FactorAt(a), Op.Transposed, RowsAt(columns, a), Op.Plain, RowsAt(measured, a)));

    private Matrix FactorAt(int node) => normFactors.ColumnRange(node * Rank, Rank);

    private Matrix RowsAt(Matrix stacked, int node) => stacked.RowRange(node * Rank, Rank);

    /// <summary>
    /// Solves at more points, and returns how many there are now. The whole grid, if it comes, replaces the sample.
    /// </summary>
    private (int Points, bool IsWhole) Add(int columns)
    {
        if (_isWhole)
            return (_points, true);
        var (points, mixes, landmarks) = samples.Draw(columns, afresh: _measured.Columns == 0);
        _landmarks = points.IsWholeGrid ? 0 : _landmarks + landmarks;
        int known = points.IsWholeGrid ? 0 : _measured.Columns;
        int added = mixes?.Columns ?? (points.Count * systems.Instants);
        Limits.RequireMemory(32.0 * _measured.Rows * (known + added), $"A transfer tensor of rank {Rank}");
        var all = workspace.Take(_measured.Rows, known + added);
        _measured.ColumnRange(0, known).CopyTo(all.ColumnRange(0, known));
        _measured = all;

        using var scope = workspace.Enter();
        var fresh = systems.Solve(_nodes, points, mixes, workspace);
        Measure(fresh, all.ColumnRange(known, added));
        if (mixes is not null || systems.Instants == 1)
            Outsized.Shrink([.. Enumerable.Range(known, added).Select(j => all.ColumnRange(j, 1))]);
        _points = points.IsWholeGrid ? points.Count : _points + points.Count - landmarks;
        _isWhole = points.IsWholeGrid;
        return (_points, _isWhole);
    }
}
