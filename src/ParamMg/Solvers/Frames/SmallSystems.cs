using System.Runtime.InteropServices;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Solvers.Frames;

/// <summary>What kind of system a projection leaves. A symmetric one is also definite.</summary>
internal sealed record SmallForm(bool IsSymmetric, TimeDependence? Time)
{
    public int Instants => Time.Instants();

    public bool NeedsOnlyCholesky => IsSymmetric && Time is null;
}

/// <summary>The small dense systems Σₜ θₜ Kₜ c = g that projection leaves, solved for many sets of factors θ.</summary>
internal sealed class SmallSystems
{
    // As shares of the diagonal. Rounding can make a nearly singular system indefinite; these bring it back.
    private static readonly double[] Ridges = [0, 1e-14, 1e-11];

    private readonly SmallForm _form;
    private readonly bool[] _isMass;

    // A column for each term: its lower triangle where that will do, and else all of it.
    private readonly Matrix _packed;

    /// <summary>Takes the leading rank × rank block of each term. It lives in the workspace's scope.</summary>
    public SmallSystems(
        IReadOnlyList<(Matrix Matrix, bool IsMass)> terms, int rank, SmallForm form, Workspace workspace)
    {
        (Rank, _form, _isMass) = (rank, form, [.. terms.Select(static term => term.IsMass)]);
        _packed = workspace.Take(form.NeedsOnlyCholesky ? rank * (rank + 1) / 2 : rank * rank, terms.Count);
        for (int t = 0; t < terms.Count; t++)
        {
            for (int j = 0, at = 0; j < rank; j++)
            {
                var part = terms[t].Matrix.Column(j)[(form.NeedsOnlyCholesky ? j : 0)..rank];
                part.CopyTo(_packed.Column(t)[at..]);
                at += part.Length;
            }
        }
    }

    public int Rank { get; }

    /// <summary>
    /// Replaces each column of histories, a load, by the solution for the same column of factors. A system that is
    /// singular gets zero, which leaves its error large.
    /// </summary>
    public void Solve(Matrix factors, Matrix histories, Workspace workspace)
    {
        // A block's matrices are assembled by one product, which reads the terms once for all of them.
        int size = _form.NeedsOnlyCholesky ? DoubleLanes.Count : 1;
        int tasks = Rank == 0 ? 0 : (factors.Columns + size - 1) / size;
        workspace.For(tasks, (systems: this, factors, histories, size), static (job, task, own) =>
        {
            int first = task * job.size, count = Math.Min(job.size, job.factors.Columns - first);
            Matrix some = job.factors.ColumnRange(first, count), loads = job.histories.ColumnRange(first, count);
            if (job.systems._form.NeedsOnlyCholesky)
                job.systems.SolveDefinite(some, loads, own);
            else
                job.systems.March(some, loads, own);
        });
    }

    private void SolveDefinite(Matrix factors, Matrix loads, Workspace workspace)
    {
        if (Rank <= LaneCholesky.LargestOrder && factors.Columns > 1 && TrySideBySide(factors, loads, workspace))
            return;

        var assembled = workspace.Take(_packed.Rows, factors.Columns);
        workspace.Algebra.Multiply(_packed, Op.Plain, factors, Op.Plain, assembled);

        // An odd number of cache lines a column keeps the columns from evicting each other.
        var factor = workspace.Take(((Rank + 7) & -8) | 8, Rank).RowRange(0, Rank);
        for (int s = 0; s < factors.Columns; s++)
        {
            var solution = loads.ColumnRange(s, 1);
            if (!TryFactor(assembled.Column(s), factor, workspace))
            {
                solution.Clear();
                continue;
            }

            workspace.Algebra.SolveTriangular(Side.Left, factor, Op.Plain, solution);
            workspace.Algebra.SolveTriangular(Side.Left, factor, Op.Transposed, solution);
        }
    }

    private bool TrySideBySide(Matrix factors, Matrix loads, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var lanes = workspace.Take(DoubleLanes.Count, factors.Rows);
        var triangles = workspace.Take(DoubleLanes.Count, _packed.Rows);
        Interleaving.ToLanes(factors, MemoryMarshal.Cast<double, DoubleLanes>(lanes.Span));
        workspace.Algebra.Multiply(lanes, Op.Plain, _packed, Op.Transposed, triangles);
        return LaneCholesky.TrySolve(triangles, loads, workspace);
    }

    private bool TryFactor(ReadOnlySpan<double> triangle, Matrix factor, Workspace workspace)
    {
        foreach (double ridge in Ridges)
        {
            for (int j = 0, at = 0; j < Rank; at += Rank - j++)
            {
                triangle.Slice(at, Rank - j).CopyTo(factor.Column(j)[j..]);
                factor[j, j] *= 1 + ridge;
            }

            if (workspace.Algebra.TryCholesky(factor))
                return true;
        }

        return false;
    }

    private void March(Matrix factors, Matrix history, Workspace workspace)
    {
        Matrix split = workspace.TakeZeros(factors.Rows, 2), both = workspace.Take(_packed.Rows, 2);
        for (int t = 0; t < factors.Rows; t++)
            split[t, _isMass[t] ? 1 : 0] = factors[t, 0];
        workspace.Algebra.Multiply(_packed, Op.Plain, split, Op.Plain, both);
        Matrix Part(int column) => both.ColumnRange(column, 1).Reshape(Rank, Rank);
        if (!SmallMarch.TryRun(Part(0), Part(1), history.ByInstant(_form.Instants), _form, workspace))
            history.Clear();
    }
}
