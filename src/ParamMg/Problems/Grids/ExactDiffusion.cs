using System.Buffers;
using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems.RandomFields;
using ParamMg.Sparse;

namespace ParamMg.Problems.Grids;

/// <summary>
/// A(p) and f(p) where σ has a factor exp(Σₖ pₖφₖ), which no short list of terms holds exactly. Sample solves use it
/// as it is, and tensors are built from <see cref="Approximate"/>. Threads may share it.
/// </summary>
/// <param name="terms">The problem without that factor.</param>
/// <param name="factor">The factor.</param>
internal sealed class ExactDiffusion(DiffusionTerms terms, LogFactor factor)
{
    /// <summary>The tensor's ranks grow with the terms, and beyond this many, sampling is the better method.</summary>
    public const int MostTerms = 600;

    private const int PointsInBlock = 8;

    /// <summary>Whether f depends on σ, as it does beside a side with a fixed value other than zero.</summary>
    public bool ChangesLoad => terms.FixedValues.Count > 0;

    private GridLayout Layout => terms.Grid.Layout;

    /// <summary>
    /// The system with the factor frozen at the centre. Its matrix gives the pattern and typical sizes.
    /// </summary>
    public AffineSystem AtCentre()
    {
        double[] values = [.. Enumerable.Repeat(1.0, terms.Grid.NodeCount)];
        factor.Multiply(new ParameterSpace(terms.Parameters).Centre, 0, values);
        return With([new LoadTerm(values, Expression.One)]);
    }

    /// <summary>
    /// A system of ordinary terms whose σ has this relative error, as a root mean square over the nodes and the
    /// parameters. Far out in the tails that σ may be negative. The error of u is some five times smaller.
    /// </summary>
    /// <returns>The system, and the error reached, which is larger if the most terms did not suffice.</returns>
    public (AffineSystem System, double Error) Approximate(double accuracy, CancellationToken cancellation = default)
    {
        // A term is a column of the interpolation, σ on the nodes, and its stencils; the rest is left to the solver.
        const double ShareOfMemory = 0.4;
        double bytesForTerm = 8.0 * terms.Grid.NodeCount * (2 + (terms.Sigma.Count * (2 + (2 * Layout.Dimension))));
        int most = (int)Math.Min(MostTerms / terms.Sigma.Count, ShareOfMemory * Limits.AvailableBytes / bytesForTerm);
        var (parts, error) = factor.Approximate(accuracy, most, cancellation);
        return (With(parts), error);
    }

    /// <summary>The operator A(p) + weight · M(p) of a time step.</summary>
    public ExactDiffusion PlusMass(Expression weight)
    {
        var mass =
            terms.Mass.Select(term => term with { Coefficient = weight * term.Coefficient });
        return new(terms with { Reaction = [.. terms.Reaction, .. mass], Mass = [], Time = null }, factor);
    }

    /// <summary>y = A(p) x, with a point for each column. The two must not overlap.</summary>
    public void Apply(Matrix points, Matrix x, Matrix y, Workspace workspace) =>
        ForEach(points, (x, y), workspace, static (job, j, bands) => bands.Apply(job.x.Column(j), job.y.Column(j)));

    /// <summary>A(p), with the pattern of the system's matrix.</summary>
    public SparseMatrix At(ReadOnlySpan<double> point, Workspace workspace)
    {
        var matrix = new SparseMatrix[1];
        ForEach(
            new Matrix([.. point], point.Length, 1), matrix, workspace,
            static (matrix, _, bands) => matrix[0] = bands.ToSparse());
        return matrix[0];
    }

    /// <summary>σ on all nodes, with a column for each point, in the workspace's scope.</summary>
    public Matrix Sigma(Matrix points, Workspace workspace)
    {
        var sigma = workspace.TakeZeros(terms.Grid.NodeCount, points.Columns);
        for (int j = 0; j < points.Columns; j++)
            LoadTerm.AddAt(terms.Sigma, points.Column(j), sigma.Column(j));
        factor.Multiply(points, sigma, workspace);
        return sigma;
    }

    /// <summary>Writes f(point).</summary>
    public void LoadAt(ReadOnlySpan<double> point, Span<double> load)
    {
        load.Clear();
        LoadTerm.AddAt(terms.Source, point, load);
        double[] room = ArrayPool<double>.Shared.Rent(terms.Grid.NodeCount);
        var sigma = room.AsSpan(0, terms.Grid.NodeCount);
        sigma.Clear();
        LoadTerm.AddAt(terms.Sigma, point, sigma);
        factor.Multiply(point, 0, sigma);
        foreach (var (side, value) in terms.FixedValues)
            Layout.AddFixedValue(side, value.At(point), sigma, load);
        ArrayPool<double>.Shared.Return(room);
    }

    private AffineSystem With(LoadTerm[] parts)
    {
        var sigma = new List<LoadTerm>();
        foreach (var (values, coefficient) in terms.Sigma)
        {
            foreach (var part in parts)
            {
                double[] product = terms.Sigma.Count == 1 ? part.Vector : new double[values.Length];
                TensorPrimitives.Multiply(values, part.Vector, product);
                if (!TensorPrimitives.IsZeroAll<double>(product))
                    sigma.Add(new LoadTerm(product, coefficient * part.Coefficient));
            }
        }

        return (terms with { Sigma = sigma }).Assemble(this);
    }

    /// <summary>Hands the matrix at each point, with its number, to the action, which may run on any thread.</summary>
    private void ForEach<TJob>(Matrix points, TJob job, Workspace workspace, Action<TJob, int, GridBands> action)
    {
        for (int first = 0; first < points.Columns; first += PointsInBlock)
        {
            using var scope = workspace.Enter();
            var block = points.ColumnRange(first, Math.Min(PointsInBlock, points.Columns - first));
            var sigma = Sigma(block, workspace);
            workspace.For(block.Columns, (terms, block, sigma, first, job, action), static (s, j, own) =>
            {
                var reaction = own.TakeZeros(s.terms.Reaction.Count > 0 ? s.sigma.Rows : 0, 1).Span;
                LoadTerm.AddAt(s.terms.Reaction, s.block.Column(j), reaction);
                s.action(s.job, s.first + j, new GridBands(s.terms.Grid.Layout, s.sigma.Column(j), reaction, own));
            });
        }
    }
}
