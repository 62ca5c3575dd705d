using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Truncating;

/// <summary>
/// How a diagonal entry varies over the grid, as a multiple of its least value: 1 + Σ |Rises[j]| tⱼ. Here tⱼ runs from
/// 0 to 1 over the values of the parameter in Modes[j], upwards if the rise is positive and downwards if not.
/// </summary>
internal sealed record DiagonalShape(int[] Modes, double[] Rises)
{
    /// <summary>The largest value.</summary>
    public double Range { get; } = 1 + Rises.Sum(Math.Abs);

    /// <summary>The least value of (1 − share) · this + share · Range, which is never below this shape.</summary>
    public double Floor(double share) => 1 + (share * (Range - 1));

    /// <summary>The shape of that flatter function.</summary>
    public DiagonalShape Flatten(double share) =>
        new(Modes, Array.ConvertAll(Rises, rise => rise * (1 - share) / Floor(share)));

    public double RiseOf(int mode) => Array.BinarySearch(Modes, mode) is >= 0 and var place ? Rises[place] : 0;

    /// <summary>
    /// A hash that is equal for shapes whose logarithms round alike in each parameter, in such steps.
    /// </summary>
    public ulong Cell(double step)
    {
        ulong cell = 0;
        for (int j = 0; j < Modes.Length; j++)
        {
            long level = Math.Sign(Rises[j]) * (long)Math.Round(Math.Log(1 + Math.Abs(Rises[j])) / step);
            if (level != 0)
                cell = RandomTape.Mix(RandomTape.Mix(cell + (ulong)Modes[j]) + (ulong)level);
        }

        return cell;
    }
}
