using ParamMg.Dense;
using ParamMg.Multigrid.Blocks;
using ParamMg.Problems;
using ParamMg.Samples;

namespace ParamMg.Mpi;

/// <summary>Shares out the sample solves of the projection method. Rank 0 takes the first share itself.</summary>
internal sealed class SharedSamples(ISampleSolver local, Coordinator coordinator) : ISampleSolver
{
    // The method adds this many fields to its frame in a step, and few frames are much larger.
    private const int MostUsefulWidth = 64;

    private readonly int[] _factorisationsOfRank = new int[coordinator.Size];

    public AffineSystem System => local.System;

    public int Factorisations => local.Factorisations + _factorisationsOfRank.Sum();

    public string Description => local.Description;

    public int Width => local.Width * Math.Clamp(MostUsefulWidth / local.Width, 1, coordinator.Size);

    /// <summary>What an assisting rank does with a request.</summary>
    public static void Assist(Packet request, Assistant assistant, ChosenSolver solver, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var (parameters, unknowns, count, kind) = request.Read<Header>();
        solver.Reclassify(kind);
        var points = workspace.Take(parameters, count);
        var vectors = workspace.Take(unknowns, count);
        var reductions = request.ReadSpan<double>();
        Read(request, points);
        Read(request, vectors);
        var results = solver.Correct(points, vectors, reductions, workspace, assistant.Ended);
        var answer = assistant.Answer().Write(solver.Factorisations).WriteSpan<SampleResult>(results);
        assistant.Send(Write(answer, vectors));
    }

    public SampleResult[] Correct(
        Matrix points, Matrix vectors, ReadOnlySpan<double> reductions, Workspace workspace,
        CancellationToken cancellation)
    {
        // Shares are whole blocks, because a block takes as long with one point as when it is full.
        int count = points.Columns, blocks = (count + local.Width - 1) / local.Width;
        int ranks = Math.Min(blocks, coordinator.Size);
        if (ranks <= 1)
            return local.Correct(points, vectors, reductions, workspace, cancellation);

        coordinator.StartRound();
        for (int rank = 1; rank < ranks; rank++)
        {
            var header = new Header(points.Rows, vectors.Rows, First(rank + 1) - First(rank), System.Kind);
            var request = coordinator.Request(PacketKind.Solve, rank).Write(header)
                .WriteSpan(reductions[First(rank)..First(rank + 1)]);
            coordinator.Send(Write(Write(request, Share(points, rank)), Share(vectors, rank)));
        }

        var results = new SampleResult[count];
        local.Correct(Share(points, 0), Share(vectors, 0), reductions, workspace, cancellation).CopyTo(results, 0);
        for (int rank = 1; rank < ranks; rank++)
        {
            using var answer = coordinator.Receive(rank, cancellation);
            _factorisationsOfRank[rank] = answer.Read<int>();
            answer.ReadSpan<SampleResult>().CopyTo(results.AsSpan(First(rank)));
            Read(answer, Share(vectors, rank));
        }

        return results;

        int First(int rank) => Math.Min(count, (int)((long)blocks * rank / ranks) * local.Width);
        Matrix Share(Matrix all, int rank) => all.ColumnRange(First(rank), First(rank + 1) - First(rank));
    }

    public bool TryPrecondition(Matrix vectors, Workspace workspace) => local.TryPrecondition(vectors, workspace);

    public void Dispose() => local.Dispose();

    private static Packet Write(Packet packet, Matrix matrix)
    {
        packet.Reserve((matrix.Rows + 1L) * matrix.Columns * sizeof(double));
        for (int j = 0; j < matrix.Columns; j++)
            packet.WriteSpan<double>(matrix.Column(j));
        return packet;
    }

    private static void Read(Packet packet, Matrix matrix)
    {
        for (int j = 0; j < matrix.Columns; j++)
            packet.ReadSpan<double>().CopyTo(matrix.Column(j));
    }

    private readonly record struct Header(int Parameters, int Unknowns, int Count, MatrixKind Kind);
}
