using ParamMg.Solvers.Sampling;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// The random points of one sweep. A point of very many parameters costs more to draw than to solve at, and also serves
/// as a point of fewer, so there several steps in a row use the same ones.
/// </summary>
internal sealed class SamplePool(GridSampler sampler, double[][] masses)
{
    private const int ManyParameters = 32;

    // The weights make up for tilts in the parameters that have been swept, too, which only adds noise.
    private const double LeastShareLeft = 0.8;

    private readonly List<int[]> _indices = [];
    private readonly List<double> _weights = [];
    private int _drawnFor;
    private int _taken;

    public void StartStep(int[] later)
    {
        _taken = 0;
        if (later.Length >= Math.Max(ManyParameters, LeastShareLeft * _drawnFor) && _indices.Count > 0)
            return;
        _drawnFor = later.Length;
        _indices.Clear();
        _weights.Clear();
    }

    /// <summary>Points that this step has not had yet, as <see cref="GridSampler.Draw"/> gives them.</summary>
    public GridSample Take(int[] later, int count, bool lean)
    {
        if (_taken + count > _indices.Count)
        {
            var fresh = sampler.Draw(later, _taken + count - _indices.Count, masses, lean);
            _indices.AddRange(fresh.Indices);
            _weights.AddRange(fresh.Weights);
        }

        _taken += count;
        return new GridSample([.. _indices[(_taken - count).._taken]], [.. _weights[(_taken - count).._taken]], false);
    }
}
