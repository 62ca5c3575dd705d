using ParamMg.Dense;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>A symmetric matrix in another basis.</summary>
internal static class Congruence
{
    /// <summary>basisᵀ · matrix · basis in scratch memory.</summary>
    public static Matrix Take(Matrix matrix, Matrix basis, Workspace workspace)
    {
        var result = workspace.Take(basis.Columns, basis.Columns);
        Into(matrix, basis, result, workspace);
        return result;
    }

    /// <summary>The same into a given matrix. An empty one is left alone.</summary>
    public static void Into(Matrix matrix, Matrix basis, Matrix result, Workspace workspace)
    {
        if (result.IsEmpty)
            return;
        using var scope = workspace.Enter();
        var half = workspace.Take(matrix.Rows, basis.Columns);
        TallMatrices.Multiply(matrix, basis, Op.Plain, half, workspace);
        TallMatrices.InnerProducts(basis, half, result, workspace);
    }
}
