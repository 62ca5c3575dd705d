using System.Runtime.InteropServices;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Sparse;

namespace ParamMg.Samples.Direct;

// Substitution, in which the branches of the elimination tree run side by side.
internal sealed unsafe partial class LaneFactor
{
    /// <summary>
    /// Replaces each column b by x = A⁻¹ b in its lane. Returns xᵀA x / xᵀ diag(A) x, which is tiny for a null vector.
    /// </summary>
    public DoubleLanes Solve(Matrix columns, Workspace workspace)
    {
        var job = new Job(this, columns, new double[DoubleLanes.Count], new DoubleLanes[2 * (Branches.Count + 1)]);
        Array.Fill(job.PerNorm, 1);
        workspace.For(columns.Columns, job, static (job, j, _) =>
            job.PerNorm[j] = 1 / Math.Max(SafeNorm.Of(job.Columns.Column(j)), 1e-300));
        workspace.For(Branches.Count, job, static (job, part, _) =>
            Interleaving.ToLanes(job.Part(part, out var lanes), lanes));

        _work.Span[_pieces[^2]..].Clear();
        workspace.For(Branches.Count, job, static (job, branch, _) => job.Factor.Forward(job, branch));
        for (int branch = 1; branch < Branches.Count; branch++)
        {
            for (int k = _pieces[^2]; k < _pieces[^1]; k++)
                _work.Span[k] += _work.Span[k + (branch * TrunkSize)];
        }

        Forward(job, Branches.Count);
        Backward(job, Branches.Count);
        for (int branch = 1; branch < Branches.Count; branch++)
            _work.Span.Slice(_pieces[^2], TrunkSize).CopyTo(_work.Span[(_pieces[^2] + (branch * TrunkSize))..]);
        workspace.For(Branches.Count, job, static (job, branch, _) => job.Factor.Backward(job, branch));

        workspace.For(Branches.Count, job, static (job, part, _) =>
        {
            var rows = job.Part(part, out var lanes);
            Interleaving.ToColumns(lanes, rows);
        });
        DoubleLanes Total(Range pieces) => job.Energies[pieces].Aggregate(static (a, b) => a + b);
        return Total(..(Branches.Count + 1)) / Total((Branches.Count + 1)..);
    }

    /// <summary>The trunk adds its part of the right-hand side to what the branches have left in its rows.</summary>
    private void Forward(Job job, int piece)
    {
        Span<DoubleLanes> vector = _vector.Span, work = _work.Span;
        var (first, end) = (_pieces[piece], _pieces[piece + 1]);
        for (int k = first; k < end; k++)
            work[k] = piece < Branches.Count ? vector[_order[k]] : work[k] + vector[_order[k]];

        DoubleLanes energy = default, perNorm = job.PerNormInLanes;
        for (int k = first; k < end; k++)
        {
            var entry = work[k];
            Subtract(_ownRows, _starts[k], _starts[k + 1], entry);
            work[k] = entry * _inversePivots.Span[k];
            energy = DoubleLanes.MultiplyAdd(entry * perNorm, work[k] * perNorm, energy);
        }

        job.Energies[piece] = energy;
    }

    private void Backward(Job job, int piece)
    {
        Span<DoubleLanes> vector = _vector.Span, work = _work.Span;
        DoubleLanes energy = default, perNorm = job.PerNormInLanes;
        for (int k = _pieces[piece + 1] - 1; k >= _pieces[piece]; k--)
        {
            var entry = vector[_order[k]] = work[k] -= Gather(_starts[k], _starts[k + 1]);
            entry *= perNorm;
            energy = DoubleLanes.MultiplyAdd(entry * _diagonal.Span[k], entry, energy);
        }

        job.Energies[Branches.Count + 1 + piece] = energy;
    }

    /// <summary>
    /// The product of work with these entries of L, from the last, so that the factor streams backwards.
    /// </summary>
    private DoubleLanes Gather(int first, int end)
    {
        fixed (DoubleLanes* lower = _lower.Span, work = _work.Span)
        fixed (int* rows = _ownRows)
        {
            DoubleLanes even = default, odd = default;
            nint at = end - 1;
            for (; at > first; at -= 2)
            {
                even = DoubleLanes.MultiplyAdd(lower[at], work[rows[at]], even);
                odd = DoubleLanes.MultiplyAdd(lower[at - 1], work[rows[at - 1]], odd);
            }

            return at == first ? DoubleLanes.MultiplyAdd(lower[at], work[rows[at]], even + odd) : even + odd;
        }
    }

    /// <summary>One solve. Energies holds each piece's part of xᵀA x, and then each one's of xᵀ diag(A) x.</summary>
    private readonly record struct Job(LaneFactor Factor, Matrix Columns, double[] PerNorm, DoubleLanes[] Energies)
    {
        public DoubleLanes PerNormInLanes => MemoryMarshal.Cast<double, DoubleLanes>(PerNorm.AsSpan())[0];

        /// <summary>A block of rows for each branch's thread, and its place in the interleaved vector.</summary>
        public Matrix Part(int part, out Span<DoubleLanes> lanes)
        {
            int first = part * Columns.Rows / Branches.Count, end = (part + 1) * Columns.Rows / Branches.Count;
            lanes = Factor._vector.Span[first..end];
            return Columns.RowRange(first, end - first);
        }
    }
}
