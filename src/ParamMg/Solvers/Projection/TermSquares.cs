using ParamMg.Dense;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// (AₜV)ᵀ(AₜV) for each term, which measures what an error in a frame's coordinates does to the residual. The products
/// of different terms would cost far more, and change no rank by more than a few percent.
/// </summary>
internal sealed class TermSquares
{
    private readonly Frame _frame;
    private readonly int _rank;

    public TermSquares(Frame frame, SolveRun run)
    {
        (_frame, _rank) = (frame, frame.Rank);
        var request = new ProductRequest(frame.Basis, Products.Squares);
        var pairs = TermProducts.Of(frame.System, request, run.Workspace, run.Cancellation).Pairs;
        ByTerm = pairs.ToDictionary(static pair => pair.Key.T, static pair => pair.Value);
        Terms = ResidualTerms.OfPairs(frame.System, pairs);
    }

    /// <summary>A term without entries is absent.</summary>
    public IReadOnlyDictionary<int, Matrix> ByTerm { get; }

    /// <summary>The same matrices, with the squares of their coefficients.</summary>
    public DenseTerm[] Terms { get; }

    public bool AreOf(Frame frame) => frame == _frame && frame.Rank == _rank;
}
