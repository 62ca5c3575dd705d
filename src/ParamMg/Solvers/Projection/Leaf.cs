using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// A few functions φₐ of one parameter, orthonormal in the mean over its values, and turned so that multiplying by
/// δ = p − mean is diagonal on them. A Galerkin system on them then falls apart into one system for each node.
/// </summary>
internal sealed class Leaf
{
    /// <summary>From functions with orthonormal columns, a row for each value.</summary>
    public Leaf(
        int term, Parameter parameter, double mean, Matrix orthonormal, IReadOnlyList<LoadTerm> load,
        Workspace workspace)
    {
        using var scope = workspace.Enter();
        int count = parameter.Count, rank = orthonormal.Columns;
        var offsets = workspace.TakeSpan<double>(count);
        TensorPrimitives.Subtract(parameter.ValueSpan, mean, offsets);
        (Term, Nodes, Functions) = (term, new double[rank], Matrix.Allocate(count, rank));

        Matrix shifted = workspace.Take(count, rank), rotation = workspace.Take(rank, rank);
        MultiplyRows(orthonormal, offsets, shifted);
        workspace.Algebra.Multiply(orthonormal, Op.Transposed, shifted, Op.Plain, rotation);
        workspace.Algebra.SymmetricEigen(rotation, Nodes, workspace);
        workspace.Algebra.Multiply(orthonormal, Op.Plain, rotation, Op.Plain, Functions, Math.Sqrt(count));

        var powers = workspace.Take(count, load.Count);
        for (int t = 0; t < load.Count; t++)
        {
            powers.Column(t).Fill(1);
            for (int power = 0; power < GridMoments.Power(load[t], term); power++)
                TensorPrimitives.Multiply(powers.Column(t), parameter.ValueSpan, powers.Column(t));
        }

        MultiplyRows(Functions, offsets, shifted);
        SecondMoments = Means(shifted, shifted, workspace);
        LoadWeights = Means(powers, Functions, workspace);
        LinearLoadWeights = Means(powers, shifted, workspace);
    }

    public int Term { get; }

    public int Rank => Nodes.Length;

    /// <summary>A column for each function, and a row for each of the parameter's values.</summary>
    public Matrix Functions { get; }

    /// <summary>The mean of δ φₐ².</summary>
    public double[] Nodes { get; }

    /// <summary>The mean of δ² φₐ φ_b.</summary>
    public Matrix SecondMoments { get; }

    /// <summary>At [t, a], the mean of φₐ times the power of p in load term t.</summary>
    public Matrix LoadWeights { get; }

    /// <summary>The same with a further factor δ.</summary>
    public Matrix LinearLoadWeights { get; }

    private static void MultiplyRows(Matrix source, ReadOnlySpan<double> factors, Matrix destination)
    {
        for (int j = 0; j < source.Columns; j++)
            TensorPrimitives.Multiply(source.Column(j), factors, destination.Column(j));
    }

    private static Matrix Means(Matrix a, Matrix b, Workspace workspace)
    {
        var means = Matrix.Allocate(a.Columns, b.Columns);
        workspace.Algebra.Multiply(a, Op.Transposed, b, Op.Plain, means, 1.0 / a.Rows);
        return means;
    }
}
