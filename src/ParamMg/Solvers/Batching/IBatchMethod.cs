namespace ParamMg.Solvers.Batching;

/// <summary>How a batch solves its points: as steady problems, or by marching.</summary>
internal interface IBatchMethod
{
    /// <summary>How many points in a row keep all threads busy.</summary>
    int PointsPerRound { get; }

    /// <summary>Delivers an answer for each point, in order, on this thread.</summary>
    void Solve(IEnumerable<ListedPoint> points, BatchDelivery delivery, CancellationToken cancellation);
}
