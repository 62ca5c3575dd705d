using ParamMg.Dense;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>The three indices of a transfer tensor, from the fastest to the slowest.</summary>
internal enum Leg
{
    Left,
    Right,
    Parent,
}

/// <summary>A transfer tensor: contiguous values with a row for each pair (left, right), and the left rank.</summary>
internal readonly record struct Core(Matrix Values, int LeftRank)
{
    public int RightRank => Values.Rows / LeftRank;

    public int Rank(Leg leg) => leg == Leg.Left ? LeftRank : leg == Leg.Right ? RightRank : Values.Columns;

    /// <summary>Applies a map to one leg, in scratch memory. An empty map is the identity.</summary>
    public Core Map(Leg leg, Matrix map, Workspace workspace)
    {
        if (map.IsEmpty)
            return this;
        var result = TakeWithRank(leg, map.Rows, workspace);
        MapInto(leg, map, result, 1, 0, workspace);
        return result;
    }

    /// <summary>result = scale · map on one leg + keep · result.</summary>
    public void MapInto(Leg leg, Matrix map, Core result, double scale, double keep, Workspace workspace)
    {
        if (leg == Leg.Left)
            workspace.Algebra.Multiply(map, Op.Plain, ByLeft(), Op.Plain, result.ByLeft(), scale, keep);
        else if (leg == Leg.Parent)
            workspace.Algebra.Multiply(Values, Op.Plain, map, Op.Transposed, result.Values, scale, keep);
        for (int j = 0; leg == Leg.Right && j < Values.Columns; j++)
            workspace.Algebra.Multiply(Slice(j), Op.Plain, map, Op.Transposed, result.Slice(j), scale, keep);
    }

    public Core Columns(int first, int count) => this with { Values = Values.ColumnRange(first, count) };

    /// <summary>A scratch copy with a column for each index of one leg.</summary>
    public Matrix Unfold(Leg leg, Workspace workspace)
    {
        var unfolded = workspace.Take(Values.Span.Length / Rank(leg), Rank(leg));
        if (leg == Leg.Left)
            ByLeft().TransposeTo(unfolded);
        else if (leg == Leg.Parent)
            Values.CopyTo(unfolded);
        for (int j = 0; leg == Leg.Right && j < Values.Columns; j++)
            Slice(j).CopyTo(unfolded.RowRange(j * LeftRank, LeftRank));
        return unfolded;
    }

    /// <summary>The inverse of <see cref="Unfold"/> for a child's leg, whose rank may have changed.</summary>
    public Core Fold(Leg leg, Matrix unfolded, Workspace workspace)
    {
        var folded = TakeWithRank(leg, unfolded.Columns, workspace);
        if (leg == Leg.Left)
            unfolded.TransposeTo(folded.ByLeft());
        for (int j = 0; leg == Leg.Right && j < Values.Columns; j++)
            unfolded.RowRange(j * LeftRank, LeftRank).CopyTo(folded.Slice(j));
        return folded;
    }

    private Core TakeWithRank(Leg leg, int rank, Workspace workspace)
    {
        int left = leg == Leg.Left ? rank : LeftRank, right = leg == Leg.Right ? rank : RightRank;
        return new(workspace.Take(Matrix.CheckedLength(left, right), leg == Leg.Parent ? rank : Values.Columns), left);
    }

    private Matrix ByLeft() => Values.Reshape(LeftRank, RightRank * Values.Columns);

    private Matrix Slice(int j) => Values.ColumnRange(j, 1).Reshape(LeftRank, RightRank);
}
