using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Samples.Marching;
using static System.FormattableString;

namespace ParamMg.Samples.Regularity;

/// <summary>
/// Makes sure that A(p) is regular throughout the parameters' ranges, and of the kind that the solver takes it for.
/// Where there is no proof, it tries the <see cref="CriticalPoints"/>.
/// </summary>
internal sealed class Examination(ChosenSolver solver, Workspace workspace, CancellationToken cancellation)
{
    private const int SearchRounds = 3;

    // These place a singular point to about four digits of the way to it.
    private const int Halvings = 14;
    private const int Digits = 3;

    private readonly Lazy<Probes> _probes = new(() => new Probes(solver, workspace, cancellation));
    private CriticalPoints? _critical;

    private AffineSystem System => solver.System;

    private Probes Probes => _probes.Value;

    private CriticalPoints Critical => _critical ??= new(System, areDear: solver.Direct is { HasLanes: false });

    /// <exception cref="InputException">A(p) is singular at a point, or changes its inertia.</exception>
    public void RequireRegular()
    {
        if (System.Kind == MatrixKind.PositiveDefinite)
        {
            if (Dominance.ProvesDefinite(System) || FindIndefinite(out bool everywhere) is not { } bad)
                return;

            // A time step with an indefinite matrix would damp the very modes that explode.
            if (solver.Stated.Time is not null)
                throw new MarchResult { Status = MarchStatus.Singular }.Failure(solver.Stated, bad);
            if (!everywhere || !TryIndefinite())
                throw InTail(bad, point => Probes.Try([point])[0]) ?? Definiteness.Failure(System, bad);
        }

        List<double[]> points = [.. Critical.First(), .. Critical.Tails()];
        if (System.Kind == MatrixKind.General && points.Find(point => !HasPositiveDiffusion(point)) is { } negative)
            throw InTail(negative, HasPositiveDiffusion) ?? DiffusionTurnsNegative(negative);
        if (solver.Direct is null && Array.IndexOf(Probes.Try(points), false) is >= 0 and int singular)
            throw Definiteness.Failure(System, points[singular]);

        // Multigrid may have stalled just now.
        if (solver.Direct is not null)
            RequireOneInertia(points);
    }

    /// <summary>Adopts the indefinite kind if a matrix that looked definite is so at no point that is tried.</summary>
    public bool TryReclassify() => FindIndefinite(out bool everywhere) is not null && everywhere && TryIndefinite();

    private double[]? FindIndefinite(out bool everywhere)
    {
        List<double[]> tried = [], points = [.. Critical.First(), .. Critical.Tails()];

        // The centre's factor serves these solves and those that follow.
        bool anyDefinite = solver.Direct is not null && Probes.Try([Critical.Centre])[0];
        for (int round = 0; round < SearchRounds && points.Count > 0; round++)
        {
            List<double[]>? energies = Critical.AreComplete ? null : [];
            bool[] definite = Probes.Try(points, energies);
            anyDefinite |= definite.Contains(true);
            if (Array.IndexOf(definite, false) is >= 0 and int bad)
            {
                everywhere = !anyDefinite && !Probes.Try([Critical.Centre])[0];
                return points[bad];
            }

            tried.AddRange(points);
            points = [];
            foreach (double[] softest in (energies ?? []).Select(Critical.Softest))
            {
                if (!tried.Concat(points).Any(known => known.SequenceEqual(softest)))
                    points.Add(softest);
            }
        }

        everywhere = false;
        return null;
    }

    private bool TryIndefinite()
    {
        solver.Reclassify(MatrixKind.SymmetricIndefinite);
        bool isRegular = solver.CanFactorise && Probes.TryFactorise(Critical.Centre);
        if (isRegular)
            _critical = null;
        else
            solver.Reclassify(MatrixKind.PositiveDefinite);
        return isRegular;
    }

    private bool HasPositiveDiffusion(double[] point) => !NegativeDiffusion.IsAt(System, Critical.Centre, point);

    private void RequireOneInertia(List<double[]> points)
    {
        // The centre comes last, since its factor is the one that serves the solves to come.
        double[] centre = Critical.Centre;
        var probes = Probes;
        var tried = solver.Direct!.OnEach(points.FindAll(point => !point.SequenceEqual(centre)), (point, direct, own) =>
        {
            bool isRegular = probes.TryFactorise(point, direct, own);
            int? count = direct.NegativeEigenvalues;
            bool crosses = isRegular && count is null && Crossings.Exist(direct, centre, probes.Load, own);
            return (Point: point, Count: count, Crosses: crosses, IsRegular: isRegular);
        }, workspace);
        if (Array.Find(tried, static each => !each.IsRegular).Point is { } singular)
            throw Definiteness.Failure(System, singular);

        int? usual = Probes.TryFactorise(centre) ? Negatives : throw Definiteness.Failure(System, centre);
        foreach (var (point, count, _, _) in Array.FindAll(
            tried, each => each.Count is null ? each.Crosses : Differs(usual, each.Point, each.Count)))
        {
            // Between two points of a coefficient that is not linear, a crossing may prove to be a detour.
            if (Locate(centre, usual, point) is not { } crossing)
                continue;
            throw InTail(point, at => Probes.TryFactorise(at) && !Differs(Negatives, centre, usual))
                ?? InertiaChanges(crossing, (centre, usual), (point, count));
        }

        solver.Direct!.RequiredNegativeEigenvalues = usual;
    }

    private int? Negatives => solver.Direct!.NegativeEigenvalues;

    /// <summary>Whether the matrix is singular between the point just factorised and another.</summary>
    private bool Differs(int? own, double[] other, int? ofOther) => own is not null && ofOther is not null
        ? own != ofOther
        : Crossings.Exist(solver.Direct!, other, Probes.Load, workspace);

    private double[]? Locate(double[] near, int? ofNear, double[] far)
    {
        var (start, end) = (near, far);
        for (int step = 0; step < Halvings; step++)
        {
            double[] middle = Middle(near, far);
            if (!Probes.TryFactorise(middle))
                return Rounded(middle, start, end);
            if (Differs(Negatives, near, ofNear))
                far = middle;
            else
                (near, ofNear) = (middle, Negatives);
        }

        return !Probes.TryFactorise(far) || Differs(Negatives, near, ofNear) ? Rounded(far, start, end) : null;
    }

    /// <summary>The refusal for a point that only the tails of normal parameters make bad; or null.</summary>
    private InputException? InTail(double[] bad, Predicate<double[]> isGood)
    {
        var parameters = System.Parameters;
        double[] start =
            [.. bad.Select((value, k) => CriticalPoints.HasNormalTail(parameters[k]) ? Critical.Centre[k] : value)];
        string[] names = [.. parameters.Where((_, k) => start[k] != bad[k]).Select(static p => $"'{p.Name}'")];
        if (names.Length == 0 || !isGood(start))
            return null;

        var (near, far) = (start, bad);
        for (int step = 0; step < Halvings; step++)
            (near, far) = Middle(near, far) is var middle && isGood(middle) ? (middle, far) : (near, middle);
        return new InputException(
            $"A(p) turns singular at {System.Space.Describe(Rounded(far, start, bad))}, in the tail of the normal " +
            $"distribution of {string.Join(" and ", names)}. Give it a range that ends before that value, or use " +
            "distribution = \"lognormal\".");
    }

    private InputException DiffusionTurnsNegative(double[] point) => new(
        $"The diffusion turns negative at {System.Space.Describe(point)}: the symmetric terms of A(p) have a " +
        "negative diagonal there. Check the signs of the matrices and the parameter ranges.");

    private InputException InertiaChanges(
        double[] crossing, (double[] At, int? Count) near, (double[] At, int? Count) far)
    {
        string where = System.Space.Describe(far.At), centre = System.Space.Describe(near.At);
        string evidence = near.Count is null || far.Count is null
            ? $", on the way from {centre} to {where}"
            : Invariant($": its negative eigenvalues number {near.Count} at {centre}, and {far.Count} at {where}");
        return new InputException(
            $"A(p) is singular near {System.Space.Describe(crossing)}{evidence}. The solution has a pole there, " +
            "as at a resonance or where a coefficient turns negative. Check the signs, or narrow the ranges.");
    }

    private static double[] Middle(double[] a, double[] b) => [.. a.Zip(b, static (x, y) => x + ((y - x) / 2))];

    /// <summary>Drops the digits that bisection cannot vouch for.</summary>
    private static double[] Rounded(double[] point, double[] from, double[] to) => [.. point.Select((value, k) =>
        from[k] != to[k] && Math.Pow(10, Math.Round(Math.Log10(Math.Abs(to[k] - from[k]))) - Digits) is var unit
            ? (Math.Round(value / unit) * unit) + 0.0
            : value)];
}
