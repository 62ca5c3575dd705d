using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>The Galerkin levels of a system. Tensors and blocks of samples cycle on the same ones.</summary>
internal sealed class Hierarchy
{
    // Linear interpolation does not bend where σ jumps. Past this jump, aggregation's fewer steps repay its set-up.
    private const double LargestGeometricJump = 100;

    private Hierarchy(List<AffineMatrix> matrices, List<Transfer> transfers) =>
        (Matrices, Transfers) = (matrices, transfers);

    /// <summary>The finest level first.</summary>
    public IReadOnlyList<AffineMatrix> Matrices { get; }

    /// <summary>Transfer l connects levels l and l + 1.</summary>
    public IReadOnlyList<Transfer> Transfers { get; }

    /// <summary>Coarsens until a level has at most coarsestSize unknowns; 49 gives the paper's 7 × 7.</summary>
    public static Hierarchy Build(AffineSystem system, Coarsening coarsening, int coarsestSize)
    {
        if (coarsening == Coarsening.Geometric && system.Grid is null)
            throw new InputException("Geometric coarsening needs a problem on a grid. Use aggregation for matrices.");

        double[] centre = Centre(system.Parameters);
        bool geometric = coarsening == Coarsening.Automatic
            ? system.Grid is not null && !HasJumps(system.Matrix, centre)
            : coarsening == Coarsening.Geometric;
        var onGrid = geometric ? GridTransfer.From(system.Grid!) : null;
        var aggregation = new SmoothedAggregation(centre);
        List<AffineMatrix> matrices = [system.Matrix];
        List<Transfer> transfers = [];
        for (; matrices[^1].Size > coarsestSize; onGrid = onGrid?.Next)
        {
            transfers.Add(onGrid ?? aggregation.Coarsen(matrices[^1]));
            matrices.Add(new GalerkinProduct(matrices[^1], transfers[^1]).Compute());
        }

        return new Hierarchy(matrices, transfers);
    }

    /// <summary>The median of each parameter's values, which is central for logarithmic spacing too.</summary>
    public static double[] Centre(IReadOnlyList<Parameter> parameters) =>
        [.. parameters.Select(static p => (p.Values[(p.Count - 1) / 2] + p.Values[p.Count / 2]) / 2)];

    /// <summary>Whether some row of a grid's matrix has very different couplings to two opposite neighbours.</summary>
    private static bool HasJumps(AffineMatrix matrix, double[] centre)
    {
        Span<double> room = stackalloc double[7];
        for (int id = 0; id < matrix.Stencils.Count; id++)
        {
            var stencil = matrix.Stencils[id];
            var row = room[..stencil.Offsets.Length];
            stencil.Evaluate(centre, row);
            for (int entry = 0; entry < row.Length; entry++)
            {
                int opposite = stencil.Offsets.IndexOf(-stencil.Offsets[entry]);
                if (opposite >= 0 && row[entry] < 0 && row[entry] < LargestGeometricJump * row[opposite])
                    return true;
            }
        }

        return false;
    }
}
