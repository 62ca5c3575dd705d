namespace ParamMg.Solvers.Batching;

/// <summary>
/// Cuts lists of points into windows. It reads far enough ahead to tell whether all the lists together reach a
/// break-even, so that a stream is treated like a list of known length.
/// </summary>
/// <param name="breakEven">A number of points, or null for one that is never reached.</param>
internal sealed class PointWindows(int? breakEven)
{
    private int? _missing = breakEven;

    /// <summary>Whether the points so far, with those read ahead, are enough.</summary>
    public bool HaveBrokenEven => _missing == 0;

    public IEnumerable<Queue<ListedPoint>> Cut(IEnumerable<ListedPoint> points, int length)
    {
        using var list = points.GetEnumerator();
        var ahead = new Queue<ListedPoint>();
        while (true)
        {
            while (ahead.Count < Math.Max(length, _missing ?? 0) && list.MoveNext())
                ahead.Enqueue(list.Current);
            if (ahead.Count == 0)
                yield break;

            _missing = ahead.Count >= _missing ? 0 : _missing - Math.Min(length, ahead.Count);
            var window = new Queue<ListedPoint>();
            while (window.Count < length && ahead.TryDequeue(out var point))
                window.Enqueue(point);
            yield return window;
        }
    }
}
