using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;

namespace ParamMg.Solvers.Frames;

/// <summary>
/// A reduced basis V of sample solutions, with the system projected onto it, so that the solution at a point and its
/// residual cost nothing of the system's size. Fields are u = origin + V c, and the system is the one for u − origin.
/// </summary>
internal sealed class Frame
{
    private const int FirstCapacity = 32;

    // The origin if there is one, the basis, and room to grow.
    private Matrix _storage;

    // V is orthonormal with these weights on its rows.
    private readonly double[]? _weights;

    public Frame(
        AffineSystem system, Equilibration? scales, double[]? origin = null, int capacity = FirstCapacity,
        Testing? testing = null)
    {
        (System, Offset, Projection) = (system, origin is null ? 0 : 1, new FrameProjection(system, scales, testing));
        _storage = Allocate(Offset + Math.Max(Affordable(capacity), 1));
        origin?.CopyTo(_storage.Column(0));
        if (scales is not null)
        {
            // The largest weight is 1, so no units can make the products overflow.
            double least = TensorPrimitives.Min<double>(scales.Columns);
            _weights = Array.ConvertAll(scales.Columns, scale => least / scale * (least / scale));
        }
    }

    public AffineSystem System { get; }

    public FrameProjection Projection { get; }

    public int Rank { get; private set; }

    /// <summary>How many of <see cref="Columns"/> come before the basis: 1 with an origin, and else 0.</summary>
    public int Offset { get; }

    public Matrix Columns => _storage.ColumnRange(0, Offset + Rank);

    public Matrix Basis => _storage.ColumnRange(Offset, Rank);

    /// <summary>Whether lengths in the basis's coordinates are the Euclidean ones.</summary>
    public bool IsOrthonormal => _weights is null;

    /// <summary>Columns behind the basis, for the caller to fill before <see cref="Extend"/>.</summary>
    public Matrix Room(int count, Workspace workspace)
    {
        int used = Offset + Rank;
        if (used + count > _storage.Columns)
        {
            var larger = Allocate(Math.Max(used + count, Affordable(2 * _storage.Columns)));
            workspace.For(used, Columns, (old, j, _) => old.Column(j).CopyTo(larger.Column(j)));
            _storage = larger;
        }

        return _storage.ColumnRange(used, count);
    }

    /// <summary>Adds what is new in the first columns of the room, and returns how many columns that made.</summary>
    public int Extend(int count, Workspace workspace)
    {
        int known = Rank;
        int added = FrameOrthogonalisation.Run(_storage.ColumnRange(Offset, known + count), known, _weights, workspace);
        Rank += Math.Min(added, System.Size - known);
        if (Rank > known)
            Projection.Extend(Basis, known, workspace);
        return Rank - known;
    }

    /// <summary>Adds the span of any columns, up to a rank.</summary>
    public void Include(Matrix columns, int maxRank, Workspace workspace)
    {
        for (int first = 0, count; first < columns.Columns && Rank < maxRank; first += count)
        {
            count = Math.Min(Math.Min(Math.Max(FirstCapacity, Rank), columns.Columns - first), maxRank - Rank);
            columns.ColumnRange(first, count).CopyTo(Room(count, workspace));
            Extend(count, workspace);
        }
    }

    /// <summary>The c for which V c is nearest to each column, in the workspace's scope.</summary>
    public Matrix Coordinates(Matrix vectors, Workspace workspace)
    {
        var coordinates = workspace.Take(Rank, vectors.Columns);
        FrameOrthogonalisation.InnerProducts(Basis, vectors, _weights, coordinates, workspace);
        return coordinates;
    }

    /// <summary>The inner products of the columns with each other, in the weights in which V is orthonormal.</summary>
    public Matrix Gram(Matrix vectors, Workspace workspace)
    {
        var gram = workspace.Take(vectors.Columns, vectors.Columns);
        FrameOrthogonalisation.InnerProducts(vectors, vectors, _weights, gram, workspace);
        return gram;
    }

    /// <summary>Room to grow must not be what makes a large problem too large to index or to hold.</summary>
    private int Affordable(int columns) =>
        (int)Math.Min(columns, Math.Min(Limits.ArrayEntries, Limits.AvailableBytes / 16) / System.Size);

    private Matrix Allocate(int columns)
    {
        Limits.RequireMemory(
            8.0 * columns * (System.Size + ((double)System.Matrix.Terms * (columns + RowSketch.Buckets))),
            $"A frame of rank {columns}");
        return Matrix.Allocate(System.Size, columns);
    }
}
