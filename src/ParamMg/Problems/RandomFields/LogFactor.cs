using System.Numerics.Tensors;
using ParamMg.Dense;

namespace ParamMg.Problems.RandomFields;

/// <summary>The factor exp(Σₖ pₖφₖ(x)) of σ.</summary>
/// <param name="indices">The parameter of each field.</param>
/// <param name="fields">φₖ on all nodes.</param>
/// <param name="parameters">All parameters of the problem.</param>
internal sealed class LogFactor(int[] indices, double[][] fields, IReadOnlyList<Parameter> parameters)
{
    // A piece of every field stays in the cache while all points use it.
    private const int NodesInTask = 1024;

    // Squared errors below the square of this drown in the rounding of double precision, or of twice that.
    private const double BestInDoublePrecision = 1e-6;
    private const double BestAccuracy = 1e-14;

    // A parameter is treated as the narrowest normal one whose quantiles at this level enclose its own.
    private const double TailLevel = 1e-3;
    private const double TailDeviations = 3.0903;

    /// <summary>Multiplies each column of values on all nodes by the factor at its point.</summary>
    public void Multiply(Matrix points, Matrix values, Workspace workspace)
    {
        int tasks = (values.Rows + NodesInTask - 1) / NodesInTask;
        workspace.For(tasks, (factor: this, points, values), static (job, task, _) =>
        {
            int first = task * NodesInTask, count = Math.Min(NodesInTask, job.values.Rows - first);
            for (int j = 0; j < job.points.Columns; j++)
                job.factor.Multiply(job.points.Column(j), first, job.values.Column(j).Slice(first, count));
        });
    }

    /// <summary>Multiplies the values on some consecutive nodes by the factor at a point.</summary>
    public void Multiply(ReadOnlySpan<double> point, int firstNode, Span<double> values)
    {
        Span<double> room = stackalloc double[NodesInTask];
        for (int first = 0; first < values.Length; first += NodesInTask)
        {
            var piece = values[first..Math.Min(first + NodesInTask, values.Length)];
            var exponent = room[..piece.Length];
            exponent.Clear();
            for (int k = 0; k < fields.Length; k++)
            {
                var field = fields[k].AsSpan(firstNode + first, piece.Length);
                TensorPrimitives.MultiplyAddEstimate(field, point[indices[k]], exponent, exponent);
            }

            TensorPrimitives.Exp(exponent, exponent);
            TensorPrimitives.Multiply(piece, exponent, piece);
        }
    }

    /// <summary>
    /// The factor as a sum of functions on the nodes, each times its own value at one node, which is a product of
    /// functions of one parameter. The error is relative, and a root mean square over nodes and distributions.
    /// </summary>
    public (LoadTerm[] Terms, double Error) Approximate(double accuracy, int mostTerms, CancellationToken cancellation)
    {
        var normals = Array.ConvertAll(indices, k => EnclosingNormal(parameters[k]));
        double[] scales = Array.ConvertAll(normals, normal => normal.Deviation);
        var (nodes, functions, error) = accuracy >= BestInDoublePrecision
            ? new ExponentialInterpolation<Ordinary>(fields, scales).Run(accuracy, mostTerms, cancellation)
            : new ExponentialInterpolation<Extended>(fields, scales)
                .Run(Math.Max(accuracy, BestAccuracy), mostTerms, cancellation);

        var centre = new double[parameters.Count];
        for (int k = 0; k < indices.Length; k++)
            centre[indices[k]] = normals[k].Mean;
        if (!TensorPrimitives.IsZeroAll<double>(centre))
        {
            double[] atCentre = [.. Enumerable.Repeat(1.0, fields[0].Length)];
            Multiply(centre, 0, atCentre);
            foreach (double[] function in functions)
                TensorPrimitives.Multiply(function, atCentre, function);
        }

        return ([.. nodes.Zip(functions, (node, function) => new LoadTerm(function, Ratio(node, centre)))], error);
    }

    private static (double Mean, double Deviation) EnclosingNormal(Parameter parameter)
    {
        // Errors count alike at all listed values, whatever their weights.
        double Weight(int i) => parameter.IsContinuous ? parameter.Weights[i] : 1.0 / parameter.Count;
        double mean = parameter.Values.Select((value, i) => Weight(i) * value).Sum();
        double variance = parameter.Values.Select((value, i) => Weight(i) * (value - mean) * (value - mean)).Sum();
        double reach = Math.Max(mean - parameter.Quantile(TailLevel), parameter.Quantile(1 - TailLevel) - mean);
        double deviation = Math.Max(Math.Sqrt(variance), reach / TailDeviations);

        // Any centre nearby serves as well, and zero makes for the shortest coefficients.
        const double Slight = 1e-3;
        return (Math.Abs(mean) <= Slight * deviation ? 0 : mean, deviation);
    }

    /// <summary>The factor at a node, divided by its value at the centre.</summary>
    private Expression Ratio(int node, double[] centre)
    {
        Expression? exponent = null;
        for (int k = 0; k < indices.Length; k++)
        {
            if (fields[k][node] == 0)
                continue;
            var parameter = Expression.OfParameter(indices[k]);
            var summand = Expression.Constant(fields[k][node])
                * (centre[indices[k]] == 0 ? parameter : parameter - Expression.Constant(centre[indices[k]]));
            exponent = exponent is null ? summand : exponent + summand;
        }

        return exponent is null ? Expression.One : Expression.Exp(exponent);
    }
}
