using ParamMg.Dense;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Sampling;

namespace ParamMg.Solvers.Projection;

/// <summary>Points of the later parameters.</summary>
/// <param name="Points">The points.</param>
/// <param name="Mixes">In time, the sums to take of each one's instants, or null for the instants themselves.</param>
/// <param name="Landmarks">How many of the first points were not drawn at random.</param>
internal sealed record LaterSample(GridSample Points, Matrix? Mixes, int Landmarks);

/// <summary>
/// Samples of the parameters that a step of the sweep has not reached. Time comes last. A history costs one small march
/// however many instants it has, so each sample brings several random sums of its instants.
/// </summary>
/// <param name="sampler">The grid.</param>
/// <param name="pool">The source of random points.</param>
/// <param name="landmarks">The points that are sampled in any case.</param>
/// <param name="later">The later parameters, without time.</param>
/// <param name="masses">The weights of each parameter's values.</param>
/// <param name="instants">The length of a history.</param>
/// <param name="thoroughness">Multiplies the spare samples.</param>
internal sealed class LaterSamples(
    GridSampler sampler, SamplePool pool, Landmarks landmarks, int[] later, double[][] masses, int instants,
    int thoroughness)
{
    // A history's leading few directions are most of it, so more sums would bring little.
    private const int SumsOfHistory = 4;

    // A kind of point that no sample has met goes unnoticed, so where samples are cheap there are more of them: as many
    // as this much work pays for.
    private const int FewestSpare = 16, MostSpare = 96;
    private const double SpareWork = 1e6;

    // Parameters with so few values repeat the same few sums, unless some points lean to one side.
    private const int FewValues = 3;

    // A grid with up to this many times the points that were asked for is taken whole.
    private const double WholeGridFactor = 1.5;

    public int ColumnsForPoint => instants == 1 ? 1 : SumsOfHistory;

    public bool IsOnlyTime => instants > 1 && later.Length == 0;

    /// <summary>
    /// The columns beyond those that a rank needs, where a point takes so many systems of this order.
    /// </summary>
    public int Spare(int systems, int order) =>
        thoroughness * (int)Math.Clamp(SpareWork / (systems * Math.Pow(order, 3) * instants), FewestSpare, MostSpare);

    /// <summary>
    /// Points for about this many columns. A sample that starts afresh has the landmarks before them.
    /// </summary>
    public LaterSample Draw(int columns, bool afresh)
    {
        if (later.Length == 0 || sampler.CountPoints(later) * instants <= WholeGridFactor * columns)
            return new LaterSample(sampler.All(later, masses), null, 0);

        bool lean = thoroughness > 1 || sampler.CountPoints(later) <= Math.Pow(FewValues, later.Length);
        var drawn = pool.Take(later, (columns + ColumnsForPoint - 1) / ColumnsForPoint, lean);
        var points = afresh ? landmarks.Among(later, masses, drawn.Count).Then(drawn) : drawn;
        return new LaterSample(points, instants == 1 ? null : Mixes(points.Count), points.Count - drawn.Count);
    }

    /// <summary>The same for fibres, whose histories are always summed, since they are held for every value.</summary>
    public LaterSample DrawFibres(int count, bool afresh)
    {
        var sample = Draw(count * ColumnsForPoint, afresh);
        int sums = SumsOfHistory * (later.Length == 0 ? count : 1);
        return instants == 1 ? sample : sample with { Mixes = Mixes(sample.Points.Count, sums) };
    }

    private Matrix Mixes(int points, int sums = SumsOfHistory) =>
        Histories.RandomSums(instants, sums, points, sampler.Random);
}
