using ParamMg.Multigrid.Levels;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// The cycle's view of HT tensors, which hold every point of the parameter grid. The transfers do not depend on p, so
/// they act on the spatial frame alone and change no rank.
/// </summary>
internal sealed class TensorCycleSpace(
    TensorLevel[] levels, IReadOnlyList<Transfer> transfers, CoarsestSolver coarsest, int presmoothing,
    int postsmoothing, TensorArithmetic arithmetic) : ICycleSpace
{
    private readonly HtBuffer _correction = new(arithmetic.Tree);
    private readonly int _space = arithmetic.Tree.Carrier;

    public int CoarsestLevel => levels.Length - 1;

    public void SolveCoarsest() => coarsest.Solve();

    public void Presmooth(int level, bool fromZero)
    {
        levels[level].IsZero |= fromZero;
        levels[level].Smooth(presmoothing);
    }

    public void RestrictDefect(int level)
    {
        HtBuffer defect = levels[level].Defect(), coarse = levels[level + 1].F;
        coarse.CopyAllButCarrier(defect);
        var frame = coarse.Resize(_space, transfers[level].CoarseSize, defect.Rank(_space));
        transfers[level].Restrict(defect[_space], frame, arithmetic.Workspace);
        levels[level + 1].IsZero = true;
    }

    public void Correct(int level)
    {
        var coarse = levels[level + 1].U;
        _correction.CopyAllButCarrier(coarse);
        var frame = _correction.Resize(_space, transfers[level].FineSize, coarse.Rank(_space));
        transfers[level].Prolong(coarse[_space], frame, arithmetic.Workspace);
        levels[level].Add(1, _correction);
    }

    public void Postsmooth(int level) => levels[level].Smooth(postsmoothing);
}
