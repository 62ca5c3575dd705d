using ParamMg.Problems;
using ParamMg.Solvers.ErrorControl;
using ParamMg.Tensors;

namespace ParamMg.Solvers;

/// <summary>
/// Measures the iterates of tensor multigrid against the reference. They are not built on its frame, so where the two
/// keep disagreeing, it may be the frame that has missed a small region. It is then tried at many more points.
/// </summary>
internal sealed class Yardstick(Reference reference, TensorJudge judge, AffineSystem system)
{
    // The frame is suspected where two looks in a row fail within this factor of each other, and not by far.
    private const double Alike = 2, LargestSuspect = 30;

    // Multiples of the usual number of points at which the frame is tried.
    private const int MoreThoroughness = 6, MostThoroughness = 36;

    private (HtTensor Tensor, Errors Errors)? _latest;
    private int _thoroughness = 1;

    public Errors Measure(HtTensor tensor)
    {
        if (_latest is var (known, knownErrors) && known == tensor)
            return knownErrors;

        var errors = judge.ErrorsOf(tensor, system);
        bool persists = _latest?.Errors.Shortfall is > 1 and var before
            && errors.Shortfall is > 1 and < LargestSuspect and var now && now < Alike * before && before < Alike * now;
        if (persists && _thoroughness < MostThoroughness)
        {
            reference.Grow(double.PositiveInfinity, _thoroughness *= MoreThoroughness);
            errors = judge.ErrorsOf(tensor, system);
        }

        _latest = (tensor, errors);
        return errors;
    }
}
