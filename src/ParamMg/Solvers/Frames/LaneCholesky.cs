using System.Runtime.InteropServices;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Sparse;

namespace ParamMg.Solvers.Frames;

/// <summary>
/// Solves tiny definite systems side by side, with a SIMD lane for each. One alone would spend its time waiting for
/// each pivot.
/// </summary>
internal static unsafe class LaneCholesky
{
    /// <summary>Beyond this order, a block of systems no longer fits the first-level cache.</summary>
    public const int LargestOrder = 32;

    /// <summary>False, with the loads as they were, unless every system is definite.</summary>
    /// <param name="triangles">A row for each lane: its lower triangle, column after column. It is destroyed.</param>
    /// <param name="loads">A column for each of the first lanes, which is replaced by its solution.</param>
    /// <param name="workspace">Scratch memory.</param>
    public static bool TrySolve(Matrix triangles, Matrix loads, Workspace workspace)
    {
        int order = loads.Rows;
        var vector = MemoryMarshal.Cast<double, DoubleLanes>(workspace.Take(DoubleLanes.Count, order).Span);
        Interleaving.ToLanes(loads, vector);
        fixed (DoubleLanes* a = MemoryMarshal.Cast<double, DoubleLanes>(triangles.Span), x = vector)
        {
            var least = Eliminate(a, x, order);
            for (int lane = 0; lane < loads.Columns; lane++)
            {
                if (!(least[lane] > 0))
                    return false;
            }

            var column = a + (order * (order + 1) / 2);
            for (int j = order - 1; j >= 0; j--)
            {
                column -= order - j;
                var sum = x[j];
                for (int i = order - 1; i > j; i--)
                    sum = DoubleLanes.MultiplySubtract(column[i - j], x[i], sum);
                x[j] = sum * column[0];
            }
        }

        Interleaving.ToColumns(vector, loads);
        return true;
    }

    /// <summary>
    /// Leaves L D below the diagonal, D⁻¹ on it, and L⁻¹ x. Returns the least entry of D and D⁻¹, which is positive
    /// just if all pivots are positive and finite.
    /// </summary>
    private static DoubleLanes Eliminate(DoubleLanes* a, DoubleLanes* x, int order)
    {
        var least = DoubleLanes.Broadcast(double.MaxValue);
        var weights = stackalloc DoubleLanes[LargestOrder];
        var column = a;
        for (int j = 0; j < order; column += order - j++)
        {
            var entry = a + j;
            var load = x[j];
            for (int k = 0; k < j; entry += order - ++k)
            {
                weights[k] = entry[0] * entry[k - j];
                load = DoubleLanes.MultiplySubtract(weights[k], x[k], load);
            }

            // An odd last row is paired with itself.
            for (int i = 0; i < order - j; i += 2)
            {
                int other = Math.Min(1, order - j - i - 1);
                var (upper, lower) = (column[i], column[i + other]);
                entry = a + j + i;
                for (int k = 0; k < j; entry += order - ++k)
                {
                    upper = DoubleLanes.MultiplySubtract(weights[k], entry[0], upper);
                    lower = DoubleLanes.MultiplySubtract(weights[k], entry[other], lower);
                }

                (column[i], column[i + other]) = (upper, lower);
            }

            var inverse = DoubleLanes.Broadcast(1) / column[0];
            least = DoubleLanes.Min(least, DoubleLanes.Min(inverse, column[0]));
            (column[0], x[j]) = (inverse, load);
        }

        return least;
    }
}
