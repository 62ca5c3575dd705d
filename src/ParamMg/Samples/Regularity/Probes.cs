using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Samples.Direct;

namespace ParamMg.Samples.Regularity;

/// <summary>
/// Solves with a random right-hand side, which has a part of every mode. CG then converges only if A(p) is definite,
/// and no solver does if it is singular. The problem's own load could hide both.
/// </summary>
internal sealed class Probes
{
    // A mode has about 1 / √n of the vector, and less than this share of that once in some hundred times.
    private const double RareShare = 3e-3;
    private const double Loosest = 1e-5;

    private readonly ChosenSolver _solver;
    private readonly Workspace _workspace;
    private readonly CancellationToken _cancellation;
    private readonly double[] _load;
    private readonly double _reduction;

    public Probes(ChosenSolver solver, Workspace workspace, CancellationToken cancellation)
    {
        (_solver, _workspace, _cancellation, _load) = (solver, workspace, cancellation, new double[solver.System.Size]);
        _reduction = Math.Min(Loosest, RareShare / Math.Sqrt(_load.Length));

        // The mean is not zero, since the commonest null vector is the constant one.
        var random = new Random(0);
        for (int i = 0; i < _load.Length; i++)
            _load[i] = random.NextDouble() - 0.25;
    }

    public ReadOnlySpan<double> Load => _load;

    /// <summary>Whether the solver accepts each point. If asked, it adds each solution's energy in each term.</summary>
    public bool[] Try(IReadOnlyList<double[]> points, List<double[]>? energies = null)
    {
        var accepted = new List<bool>();
        foreach (double[][] some in points.Chunk(2 * _solver.Width))
        {
            using var scope = _workspace.Enter();
            var vectors = Loads(some.Length, _workspace);
            var results = _solver.Correct(
                MatrixColumns.From(some), vectors, [.. some.Select(_ => _reduction)], _workspace, _cancellation);
            accepted.AddRange(results.Select(static result => result.Status != SampleStatus.Singular));
            energies?.AddRange(Energies(vectors));
        }

        return [.. accepted];
    }

    /// <summary>Factorises at the point, and says whether the matrix is regular there.</summary>
    public bool TryFactorise(double[] point) => TryFactorise(point, _solver.Direct!, _workspace);

    /// <summary>The same with a solver and a workspace that a thread has to itself.</summary>
    public bool TryFactorise(double[] point, DirectSolver direct, Workspace own)
    {
        // The first solution is mostly the mode of the smallest singular value, so the second shows that value.
        using var scope = own.Enter();
        var request = SampleRequest.Of(MatrixColumns.From([point]), Loads(1, own), [_reduction], 1, own, _cancellation);
        if (direct.Correct(request, own, reuses: false)[0].Status != SampleStatus.Converged)
            return false;
        direct.ToResidualUnits(request.Vectors.Span);
        return direct.Correct(request, own, reuses: false)[0].Status == SampleStatus.Converged;
    }

    private Matrix Loads(int count, Workspace workspace)
    {
        var loads = workspace.Take(_load.Length, count);
        for (int j = 0; j < count; j++)
            _load.CopyTo(loads.Column(j));
        return loads;
    }

    private double[][] Energies(Matrix vectors)
    {
        AffineSystem system = _solver.System;
        double[][] energies = [.. Enumerable.Range(0, vectors.Columns).Select(_ => new double[system.Matrix.Terms])];
        var products = _workspace.Take(vectors.Rows, vectors.Columns);
        for (int term = 0; term < system.Matrix.Terms; term++)
        {
            if (system.Coefficients[term].IsConstant || system.Matrix.RowsOf(term).Count == 0)
                continue;
            system.Matrix.Apply(term, vectors, products, _workspace);
            for (int j = 0; j < vectors.Columns; j++)
                energies[j][term] = TensorPrimitives.Dot<double>(vectors.Column(j), products.Column(j));
        }

        return energies;
    }
}
