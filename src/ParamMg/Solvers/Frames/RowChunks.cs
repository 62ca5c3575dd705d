using ParamMg.Dense;
using ParamMg.Sparse;
using ParamMg.Tensors;

namespace ParamMg.Solvers.Frames;

/// <summary>
/// Walks a tall matrix in chunks of rows that stay in cache. Chunks are grouped in parts, each of which sums for
/// itself. Both depend on the size alone, so sums do not depend on the number of threads.
/// </summary>
internal readonly record struct RowChunks(int Rows, int RowsInChunk, int FewestRowsInPart = 1024)
{
    private const int MostParts = 16;

    public int Parts => Math.Min(1 << int.Log2(Rows / FewestRowsInPart), MostParts);

    public IEnumerable<(int First, int End)> Of(int part)
    {
        int first = (int)((long)Rows * part / Parts), end = (int)((long)Rows * (part + 1) / Parts);
        int chunks = (end - first + RowsInChunk - 1) / RowsInChunk;
        int Start(long chunk) => first + (int)((end - first) * chunk / chunks);
        for (int chunk = 0; chunk < chunks; chunk++)
            yield return (Start(chunk), Start(chunk + 1));
    }

    /// <summary>The rows of a term's support within a chunk, counted from the chunk's first.</summary>
    public static Span<int> Support(TermRows term, int first, int end, Span<int> room)
    {
        int count = 0;
        foreach (ref readonly var run in term.RunsWithin(first, end))
        {
            for (int row = Math.Max(run.FirstRow, first); row < Math.Min(run.FirstRow + run.Rows, end); row++)
                room[count++] = row - first;
        }

        return room[..count];
    }

    /// <summary>The listed rows, which ascend. If they are consecutive, nothing is copied.</summary>
    public static Matrix Gather(Matrix source, ReadOnlySpan<int> rows, Workspace workspace)
    {
        if (rows.IsEmpty || rows[^1] - rows[0] == rows.Length - 1)
            return source.RowRange(rows.IsEmpty ? 0 : rows[0], rows.Length);

        return Columnwise.TakeRows(source, rows, workspace);
    }
}
