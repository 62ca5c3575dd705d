namespace ParamMg.Multigrid.Blocks;

/// <summary>The rows from First up to End.</summary>
internal readonly record struct RowRange(int First, int End)
{
    public int Count => End - First;
}
