using System.CommandLine;
using ParamMg.Multigrid;
using ParamMg.Solvers;

namespace ParamMg.Cli.Commands;

/// <summary>The flags that override the keys of a problem file's [solver] table.</summary>
internal sealed class SolverFlags
{
    private readonly Option<double?> _tolerance =
        Flags.Number("--tol", "TOL", "The relative residual to reach. Default: 1e-6.");

    private readonly Option<Method?> _method = Flags.Choice(
        "--method",
        "Default: projection, or multigrid if one of its options is set.",
        ("projection", Method.Projection),
        ("multigrid", Method.Multigrid),
        ("smoother", Method.Smoother));

    private readonly Option<Smoother?> _smoother = Flags.Choice(
        "--smoother",
        "Multigrid: the smoother. Default: chosen from the problem.",
        ("jacobi", Smoother.Jacobi),
        ("modified-jacobi", Smoother.ModifiedJacobi),
        ("richardson", Smoother.Richardson));

    private readonly Option<double?> _omega =
        Flags.Number("--omega", "W", "Multigrid: the damping. Default: from a spectral bound.");

    private readonly Option<int?> _pre = Flags.Count("--pre", "N", "Multigrid: smoothing steps on the way down.");

    private readonly Option<int?> _post = Flags.Count("--post", "N", "Multigrid: smoothing steps on the way up.");

    private readonly Option<Acceleration?> _acceleration = Flags.Choice(
        "--accelerate", "Multigrid: what runs around the cycle.", ("cg", Acceleration.Cg), ("none", Acceleration.None));

    private readonly Option<double?> _truncation =
        Flags.Number("--truncation", "EPS", "Multigrid: the paper's rule, which truncates each step to EPS.");

    private readonly Option<CycleShape?> _cycle =
        Flags.Choice("--cycle", "The shape of the cycle. Default: v.", ("v", CycleShape.V), ("w", CycleShape.W));

    private readonly Option<Coarsening?> _coarsening = Flags.Choice(
        "--coarsening",
        "How coarse levels are made. Default: chosen from the problem.",
        ("geometric", Coarsening.Geometric),
        ("aggregation", Coarsening.Aggregation));

    private readonly Option<TreeShape?> _tree = Flags.Choice(
        "--tree", "The dimension tree. Default: linear.", ("linear", TreeShape.Linear), ("balanced", TreeShape.Balanced));

    private readonly Option<int?> _maxRank = Flags.Count("--max-rank", "R", "The largest rank allowed.");

    private readonly Option<int?> _maxIterations = Flags.Count("--max-iterations", "N", "The most iterations allowed.");

    private readonly Option<int?> _seed = Flags.Count("--seed", "S", "The seed of all random choices. Default: 0.");

    public Option[] OfSolve =>
    [
        _tolerance, _method, _smoother, _omega, _pre, _post, _acceleration, _truncation, _cycle, _coarsening, _tree,
        _maxRank, _maxIterations, _seed,
    ];

    public Option[] OfBatch => [_tolerance, _cycle, _coarsening, _maxIterations];

    public SolverOptions Override(SolverOptions file, ParseResult parsed)
    {
        // The file's settings for another method or another smoother would only get in the way.
        if (parsed.GetValue(_method) == Method.Projection)
        {
            file = file with { Smoother = default, Acceleration = default, Truncation = null };
            file = file with { Omega = null, PreSmoothing = null, PostSmoothing = null };
        }

        if (parsed.GetValue(_smoother) is { } smoother && file.Smoother != Smoother.Automatic && file.Smoother != smoother)
            file = file with { Omega = null };

        var options = file with
        {
            Tolerance = parsed.GetValue(_tolerance) ?? file.Tolerance,
            Method = parsed.GetValue(_method) ?? file.Method,
            Smoother = parsed.GetValue(_smoother) ?? file.Smoother,
            Omega = parsed.GetValue(_omega) ?? file.Omega,
            PreSmoothing = parsed.GetValue(_pre) ?? file.PreSmoothing,
            PostSmoothing = parsed.GetValue(_post) ?? file.PostSmoothing,
            Acceleration = parsed.GetValue(_acceleration) ?? file.Acceleration,
            Truncation = parsed.GetValue(_truncation) ?? file.Truncation,
            Cycle = parsed.GetValue(_cycle) ?? file.Cycle,
            Coarsening = parsed.GetValue(_coarsening) ?? file.Coarsening,
            Tree = parsed.GetValue(_tree) ?? file.Tree,
            MaxRank = parsed.GetValue(_maxRank) ?? file.MaxRank,
            MaxIterations = parsed.GetValue(_maxIterations) ?? file.MaxIterations,
            Seed = parsed.GetValue(_seed) ?? file.Seed,
        };
        options.Validate();
        return options;
    }
}
