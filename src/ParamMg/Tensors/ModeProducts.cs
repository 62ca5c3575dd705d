using ParamMg.Dense;

namespace ParamMg.Tensors;

/// <summary>
/// Products of a matrix with one index of a contiguous array. Each is a single matrix product, because it moves that
/// index to the other end, and so brings the next one into place. Results are scratch memory.
/// </summary>
internal static class ModeProducts
{
    // With a short inner dimension, MKL multiplies two transposes ten times slower than it does this in two steps.
    private const int ShortestSumOfTransposes = 16;

    /// <summary>Applies a matrix to the fastest index of an array, and makes that index the slowest.</summary>
    public static Matrix MapFirst(Matrix map, Matrix array, Workspace workspace)
    {
        var unfolded = array.Reshape(map.Columns, array.Span.Length / map.Columns);
        if (map.Columns >= ShortestSumOfTransposes)
        {
            var result = workspace.Take(unfolded.Columns, map.Rows);
            workspace.Algebra.Multiply(unfolded, Op.Transposed, map, Op.Transposed, result);
            return result;
        }

        var product = workspace.Take(map.Rows, unfolded.Columns);
        workspace.Algebra.Multiply(map, Op.Plain, unfolded, Op.Plain, product);
        return Transposed(product, workspace);
    }

    /// <summary>Applies a matrix to the slowest index of an array, and makes that index the fastest.</summary>
    public static Matrix MapLast(Matrix map, Matrix array, Workspace workspace)
    {
        var unfolded = array.Reshape(array.Span.Length / map.Columns, map.Columns);
        var result = workspace.Take(map.Rows, unfolded.Rows);
        workspace.Algebra.Multiply(map, Op.Plain, unfolded, Op.Transposed, result);
        return result;
    }

    /// <summary>(left ⊗ right) times a transfer tensor, with the left index fastest.</summary>
    public static Matrix Lift(Matrix left, Matrix right, Matrix transfer, Workspace workspace)
    {
        var turned = MapFirst(right, MapFirst(left, transfer, workspace), workspace);
        return Transposed(turned.Reshape(transfer.Columns, left.Rows * right.Rows), workspace);
    }

    public static Matrix Transposed(Matrix matrix, Workspace workspace)
    {
        var result = workspace.Take(matrix.Columns, matrix.Rows);
        matrix.TransposeTo(result);
        return result;
    }
}
