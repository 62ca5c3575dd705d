using System.Runtime.CompilerServices;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>The Galerkin levels of a system. Tensors and blocks of samples cycle on the same ones.</summary>
internal sealed class Hierarchy
{
    /// <summary>The paper's 7 × 7. Each lane of a block factors the coarsest level for itself.</summary>
    public const int CoarsestSize = 49;

    // Linear interpolation does not bend where σ jumps. Past this jump, aggregation's fewer steps repay its set-up.
    private const double LargestGeometricJump = 100;

    // Sample solves and tensor multigrid ask for the same levels. They share them while either holds them.
    private static readonly ConditionalWeakTable<AffineMatrix, WeakReference<Hierarchy>> Latest = [];

    private readonly (bool Geometric, bool General, int CoarsestSize) _settings;
    private readonly double[] _centre;

    private Hierarchy(
        AffineSystem system, (bool Geometric, bool General, int CoarsestSize) settings, double[] centre,
        Workspace workspace)
    {
        var onGrid = settings.Geometric ? GridTransfer.From(system) : null;
        var aggregation = new SmoothedAggregation(system.NearNullSpace, workspace);
        List<AffineMatrix> matrices = [system.Matrix];
        List<Transfer> transfers = [];
        for (; matrices[^1].Size > settings.CoarsestSize; onGrid = onGrid?.Next)
        {
            Transfer transfer = onGrid ?? (Transfer)aggregation.Coarsen(
                settings.General ? matrices[^1].Combine(centre).SymmetricPart() : matrices[^1].Combine(centre));

            // Aggregation lowers the number of nodes down to one, whose unknowns may be too many to go further.
            if (transfer is AggregateTransfer { Aggregates: 1 } && transfer.CoarseSize == transfer.FineSize)
                break;
            transfers.Add(transfer);
            matrices.Add(transfer.Coarsen(matrices[^1], workspace));
        }

        (Matrices, Transfers, _settings, _centre) = (matrices, transfers, settings, centre);
    }

    /// <summary>The finest level first.</summary>
    public IReadOnlyList<AffineMatrix> Matrices { get; }

    /// <summary>Transfer l connects levels l and l + 1.</summary>
    public IReadOnlyList<Transfer> Transfers { get; }

    /// <summary>
    /// Coarsens until a level has at most coarsestSize unknowns. The transfers of an
    /// unsymmetric system come from its symmetric part. The threads change no digit.
    /// </summary>
    public static Hierarchy Build(
        AffineSystem system, Coarsening coarsening, int coarsestSize = CoarsestSize, int threads = 1)
    {
        double[] centre = CentralMatrix.Factors(system);
        var settings = (IsGeometric(system, coarsening), system.Kind == MatrixKind.General, coarsestSize);
        if (Latest.TryGetValue(system.Matrix, out var latest) && latest.TryGetTarget(out var known)
            && known._settings == settings && known._centre.AsSpan().SequenceEqual(centre))
        {
            return known;
        }

        var built = new Hierarchy(system, settings, centre, new Workspace(Backends.Get(Backend.Managed), threads));
        Latest.AddOrUpdate(system.Matrix, new WeakReference<Hierarchy>(built));
        return built;
    }

    /// <summary>Whether the levels are grids.</summary>
    public static bool IsGeometric(AffineSystem system, Coarsening coarsening)
    {
        if (coarsening == Coarsening.Geometric && system.Grid is null)
            throw new InputException("Geometric coarsening needs a problem on a grid. Use aggregation for matrices.");
        return coarsening == Coarsening.Automatic
            ? system.Grid is not null && !HasJumps(CentralStencils.Of(system))
            : coarsening == Coarsening.Geometric;
    }

    /// <summary>Whether some row of a grid's matrix has very different couplings to two opposite neighbours.</summary>
    private static bool HasJumps(CentralStencils central)
    {
        var (matrix, centre) = central;
        Span<double> room = stackalloc double[7];
        for (int id = 0; id < matrix.Stencils.Count; id++)
        {
            var stencil = matrix.Stencils[id];
            var row = room[..stencil.Offsets.Length];
            stencil.Combine(centre, row);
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
