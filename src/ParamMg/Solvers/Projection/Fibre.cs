using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// The solution of (L Lᵀ + s K) c = g for all shifts s of a parameter, from one Cholesky factor. The systems share
/// the Krylov spaces of H = L⁻¹ K L⁻ᵀ, so a few Lanczos steps give c(s) = Σⱼ yⱼ βⱼ / (1 + s θⱼ).
/// </summary>
internal sealed class Fibre
{
    private const int MostSteps = 120;
    private const int StepsBetweenTests = 3;

    private readonly Matrix _basis;
    private readonly Matrix _images;
    private readonly Matrix _starts;
    private readonly Workspace _workspace;
    private int _size;

    /// <summary>
    /// Solves for each column of loads, to a relative accuracy at the two extreme shifts. The results live in the
    /// workspace's scope.
    /// </summary>
    public Fibre(
        Matrix factor, Matrix? slope, Matrix loads, (double Low, double High) shifts, double accuracy,
        Workspace workspace)
    {
        int rank = factor.Rows, capacity = Math.Min(rank, MostSteps);
        (_workspace, _basis, _images) =
            (workspace, workspace.Take(rank, capacity), workspace.TakeZeros(rank, capacity));
        _starts = workspace.TakeCopy(loads);
        workspace.Algebra.SolveTriangular(Side.Left, factor, Op.Plain, _starts);
        for (int j = 0; j < _starts.Columns; j++)
            Append(_starts.ColumnRange(j, 1));

        int starts = _size, steps = 0;
        var vector = workspace.Take(rank, 1);
        while (steps < _size)
        {
            var image = _images.ColumnRange(steps, 1);
            _basis.ColumnRange(steps++, 1).CopyTo(vector);
            if (slope is { } matrix)
            {
                workspace.Algebra.SolveTriangular(Side.Left, factor, Op.Transposed, vector);
                workspace.Algebra.Multiply(matrix, Op.Plain, vector, Op.Plain, image);
                workspace.Algebra.SolveTriangular(Side.Left, factor, Op.Plain, image);
            }

            bool due = steps >= starts && steps % StepsBetweenTests == 0;
            if (due && Meets(steps, shifts.Low, accuracy) && Meets(steps, shifts.High, accuracy))
                break;
            Append(image);
        }

        var rotation = Projected(steps);
        (Poles, Vectors, Amplitudes) =
            (new double[steps], workspace.Take(rank, steps), workspace.Take(steps, loads.Columns));
        workspace.Algebra.SymmetricEigen(rotation, Poles, workspace);
        workspace.Algebra.Multiply(_basis.ColumnRange(0, steps), Op.Plain, rotation, Op.Plain, Vectors);
        workspace.Algebra.Multiply(Vectors, Op.Transposed, _starts, Op.Plain, Amplitudes);
        workspace.Algebra.SolveTriangular(Side.Left, factor, Op.Transposed, Vectors);
    }

    /// <summary>θⱼ.</summary>
    public double[] Poles { get; }

    /// <summary>yⱼ, as columns.</summary>
    public Matrix Vectors { get; }

    /// <summary>βⱼ, with a column for each load.</summary>
    public Matrix Amplitudes { get; }

    private void Append(Matrix vector)
    {
        if (_size == _basis.Columns)
            return;

        using var scope = _workspace.Enter();
        Matrix known = _basis.ColumnRange(0, _size), fresh = _basis.ColumnRange(_size, 1);
        Matrix overlap = _workspace.Take(_size, 1);
        vector.CopyTo(fresh);
        for (int pass = 0; pass < 2 && _size > 0; pass++)
        {
            _workspace.Algebra.Multiply(known, Op.Transposed, fresh, Op.Plain, overlap);
            _workspace.Algebra.Multiply(known, Op.Plain, overlap, Op.Plain, fresh, -1, 1);
        }

        double norm = TensorPrimitives.Norm<double>(fresh.Span);
        if (norm > 1e-14 * TensorPrimitives.Norm<double>(vector.Span))
        {
            fresh.Scale(1 / norm);
            _size++;
        }
    }

    private Matrix Projected(int steps)
    {
        var projected = _workspace.Take(steps, steps);
        _workspace.Algebra.Multiply(
            _basis.ColumnRange(0, steps), Op.Transposed, _images.ColumnRange(0, steps), Op.Plain, projected);
        return projected;
    }

    /// <summary>Whether the first steps solve (I + s H) x = L⁻¹ g well enough.</summary>
    private bool Meets(int steps, double shift, double accuracy)
    {
        using var scope = _workspace.Enter();
        var algebra = _workspace.Algebra;
        Matrix basis = _basis.ColumnRange(0, steps), system = Projected(steps);
        Matrix solutions = _workspace.Take(steps, _starts.Columns);
        system.Scale(shift);
        for (int j = 0; j < steps; j++)
            system[j, j] += 1;
        if (!algebra.TryCholesky(system))
            return false;

        algebra.Multiply(basis, Op.Transposed, _starts, Op.Plain, solutions);
        algebra.SolveTriangular(Side.Left, system, Op.Plain, solutions);
        algebra.SolveTriangular(Side.Left, system, Op.Transposed, solutions);
        var residuals = _workspace.TakeCopy(_starts);
        algebra.Multiply(basis, Op.Plain, solutions, Op.Plain, residuals, -1, 1);
        algebra.Multiply(_images.ColumnRange(0, steps), Op.Plain, solutions, Op.Plain, residuals, -shift, 1);
        for (int j = 0; j < _starts.Columns; j++)
        {
            double allowed = accuracy * TensorPrimitives.Norm<double>(_starts.Column(j));
            if (TensorPrimitives.Norm<double>(residuals.Column(j)) > allowed)
                return false;
        }

        return true;
    }
}
