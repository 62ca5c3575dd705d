using ParamMg.Dense;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// Finds one transfer tensor: solves at the leaf's nodes for samples of the later parameters, until new samples
/// bring nothing, and keeps the leading singular vectors in the residual's norm.
/// </summary>
internal sealed class TransferSearch
{
    private const double SamplesForRank = 1.5;

    private readonly ReducedSystem _reduced;
    private readonly GalerkinSystems _systems;
    private readonly Leaf _leaf;
    private readonly NodeRule _nodes;
    private readonly Matrix _normFactors;
    private readonly Workspace _workspace;
    private readonly int _spareSamples;
    private Matrix _solutions;

    /// <summary>It lives in the workspace's scope.</summary>
    public TransferSearch(
        ReducedSystem reduced, GalerkinSystems systems, Leaf leaf, int spareSamples, Workspace workspace)
    {
        _spareSamples = spareSamples;
        (_reduced, _systems, _leaf, _workspace) = (reduced, systems, leaf, workspace);
        _nodes = new NodeRule(reduced.Operator(leaf.Term), leaf.Nodes, leaf.LoadWeights);
        _solutions = workspace.Take(Rank * leaf.Rank, 0);

        // A(p) weighs an error very differently at the two ends of a wide range, so each node has its own norm.
        _normFactors = workspace.Take(Rank, Rank * leaf.Rank);
        workspace.For(leaf.Rank, this, (search, a, own) => NormFactor.Of(
            reduced.Norm(leaf.Term, leaf.Nodes[a], leaf.SecondMoments[a, a], own), search.FactorAt(a), own));
    }

    /// <summary>
    /// The mean square of the summands that cancel in the residual. Rounding errors in it are relative to this.
    /// </summary>
    public double Cancelling { get; private set; }

    private int Rank => _reduced.Rank;

    /// <summary>The solution itself, when no parameter comes later.</summary>
    public Matrix SolveLast(GridSample onlyPoint)
    {
        var solution = Matrix.Allocate(_solutions.Rows, 1);
        _systems.Solve(onlyPoint.Points, _nodes, solution, _workspace);
        Cancelling = MeasureCancelling(solution);
        return solution;
    }

    /// <summary>
    /// The blocks Bₐ, one below the other, and the mean square error that they are estimated to leave.
    /// </summary>
    public (Matrix Transfer, double Error, bool Capped) Find(
        Func<int, GridSample> draw, double budget, int expectedRank, int maxRank, Func<bool> hurry)
    {
        int most = Math.Min(maxRank, _solutions.Rows);
        for (int wanted = SamplesFor(hurry() ? 1 : Math.Min(expectedRank, most)); ;)
        {
            var sample = draw(wanted - _solutions.Columns);
            Add(sample);

            using var scope = _workspace.Enter();
            int count = _solutions.Columns;
            var spectrum = new SampleSpectrum(_solutions, budget * count, _workspace);
            double[] errors = spectrum.Errors(sample.IsWholeGrid);
            int rank = Array.FindIndex(errors, 1, error => error <= budget * count);
            bool trusted = rank > 0
                && (sample.IsWholeGrid || rank == _solutions.Rows || (5 * rank / 4) + (_spareSamples / 2) <= count);
            if (!trusted && !sample.IsWholeGrid && count < SamplesFor(most) && !hurry())
            {
                wanted = rank > 0 ? Math.Max(SamplesFor(rank) * 9 / 10, count + _spareSamples) : count * 3 / 2;
                wanted = Math.Min(wanted, SamplesFor(most));
                continue;
            }

            bool capped = (rank < 0 || rank > maxRank) && maxRank < _solutions.Rows;
            rank = Math.Min(rank > 0 ? rank : Math.Max(Math.Min(errors.Length - 1, 4 * count / 5), 1), most);
            var transfer = spectrum.Basis(rank, _workspace);
            _workspace.For(_leaf.Rank, (search: this, transfer), static (job, a, own) => own.Algebra.SolveTriangular(
                Side.Left, job.search.FactorAt(a), Op.Transposed, job.search.RowsAt(job.transfer, a)));
            return (transfer, errors[rank] / count, capped);
        }
    }

    private int SamplesFor(int rank) => (int)(SamplesForRank * rank) + _spareSamples;

    private Matrix FactorAt(int node) => _normFactors.ColumnRange(node * Rank, Rank);

    private Matrix RowsAt(Matrix stacked, int node) => stacked.RowRange(node * Rank, Rank);

    /// <summary>Solves at more points. The whole grid, if it comes, replaces the sample.</summary>
    private void Add(GridSample sample)
    {
        int known = sample.IsWholeGrid ? 0 : _solutions.Columns;
        Limits.RequireMemory(32.0 * _solutions.Rows * (known + sample.Count), $"A transfer tensor of rank {Rank}");
        var all = _workspace.Take(_solutions.Rows, known + sample.Count);
        _solutions.ColumnRange(0, known).CopyTo(all.ColumnRange(0, known));
        _solutions = all;

        using var scope = _workspace.Enter();
        var fresh = _workspace.Take(all.Rows, sample.Count);
        _systems.Solve(sample.Points, _nodes, fresh, _workspace);
        for (int s = 0; s < sample.Count; s++)
            fresh.ColumnRange(s, 1).Scale(sample.Scales[s]);
        Cancelling = ((Cancelling * known) + MeasureCancelling(fresh)) / all.Columns;
        _workspace.For(_leaf.Rank, all.ColumnRange(known, sample.Count), (measured, a, own) =>
            own.Algebra.Multiply(FactorAt(a), Op.Transposed, RowsAt(fresh, a), Op.Plain, RowsAt(measured, a)));
    }

    private double MeasureCancelling(Matrix solutions)
    {
        var sums = new double[_leaf.Rank];
        _workspace.For(sums.Length, sums, (sums, a, own) =>
        {
            var norm = _reduced.Norm(_leaf.Term, 0, _leaf.SecondMoments[a, a], own);
            var diagonal = own.TakeSpan<double>(Rank);
            for (int i = 0; i < diagonal.Length; i++)
                diagonal[i] = norm[i, i];

            double sum = 0;
            for (int s = 0; s < solutions.Columns; s++)
            {
                var solution = RowsAt(solutions, a).Column(s);
                for (int i = 0; i < solution.Length; i++)
                    sum += diagonal[i] * solution[i] * solution[i];
            }

            sums[a] = sum;
        });
        return sums.Sum();
    }
}
