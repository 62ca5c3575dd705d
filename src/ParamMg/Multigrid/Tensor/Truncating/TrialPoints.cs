using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// Grid points at which an inverse diagonal is judged. They are corners and points near the ends of the ranges, where
/// an approximation that is good on average is worst.
/// </summary>
internal sealed class TrialPoints
{
    private const int Count = 256;
    private const int Corners = 48;

    private readonly int[][] _indices;
    private readonly (double[] Up, double[] Down)[] _positions;

    public TrialPoints(AffineDiagonal diagonal)
    {
        var random = new Random(1);
        _indices = new int[diagonal.Parameters.Count + 1][];
        _positions = new (double[], double[])[_indices.Length];
        for (int mode = 1; mode < _indices.Length; mode++)
        {
            var (up, down) = diagonal.Positions(mode);
            int[] rising = [.. Enumerable.Range(0, up.Length).OrderBy(i => up[i])];
            var indices = _indices[mode] = new int[Count];
            for (int point = 0; point < Count; point++)
            {
                int fromEnd = point < Corners ? 0 : (int)Math.Pow(up.Length + 1, random.NextDouble()) - 1;
                indices[point] = rising[(point < 2 ? point : random.Next(2)) == 0 ? fromEnd : ^(fromEnd + 1)];
            }

            _positions[mode] = (Array.ConvertAll(indices, i => up[i]), Array.ConvertAll(indices, i => down[i]));
        }
    }

    /// <summary>The extremes of shape × inverse. Row i of coordinates is the inverse of shape i in the basis.</summary>
    public (double Least, double Largest) Measure(
        DiagonalShape[] shapes, HtBuffer basis, Matrix coordinates, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var functions = Columnwise.ContractParameters(basis, Count, workspace, (mode, rows) =>
        {
            var leaf = basis[basis.Tree.LeafOf(mode)];
            Columnwise.CopyRows(leaf, _indices[mode], rows);
            rows.Scale(Math.Sqrt(leaf.Rows));
        });

        var inverse = workspace.Take(Count, 1);
        var values = workspace.TakeSpan<double>(Count);
        double least = double.PositiveInfinity, largest = double.NegativeInfinity;
        for (int i = 0; i < shapes.Length; i++)
        {
            values.Fill(1);
            foreach (var (mode, rise) in shapes[i].Modes.Zip(shapes[i].Rises))
            {
                double[] positions = rise >= 0 ? _positions[mode].Up : _positions[mode].Down;
                TensorPrimitives.MultiplyAddEstimate(positions, Math.Abs(rise), values, values);
            }

            workspace.Algebra.Multiply(functions, Op.Plain, coordinates.RowRange(i, 1), Op.Transposed, inverse);
            TensorPrimitives.Multiply(values, inverse.Span, values);
            least = Math.Min(least, TensorPrimitives.Min<double>(values));
            largest = Math.Max(largest, TensorPrimitives.Max<double>(values));
        }

        return (least, largest);
    }
}
