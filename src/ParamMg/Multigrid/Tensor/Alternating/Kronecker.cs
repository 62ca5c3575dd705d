using ParamMg.Dense;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>Scale · Left ⊗ Right ⊗ Parent, a matrix for each leg of a core. An empty one is the identity.</summary>
internal readonly record struct Kronecker(double Scale, Matrix Left, Matrix Right, Matrix Parent)
{
    public Matrix this[Leg leg] => leg == Leg.Left ? Left : leg == Leg.Right ? Right : Parent;

    public Kronecker With(Leg leg, Matrix factor) => leg switch
    {
        Leg.Left => this with { Left = factor },
        Leg.Right => this with { Right = factor },
        _ => this with { Parent = factor },
    };

    public Kronecker WithEach(Func<Matrix, Matrix> change) => new(Scale, change(Left), change(Right), change(Parent));

    /// <summary>The diagonal of a leg's factor, as a column.</summary>
    public Matrix Diagonal(Leg leg, int rank)
    {
        var (factor, diagonal) = (this[leg], new double[rank]);
        for (int i = 0; i < rank; i++)
            diagonal[i] = factor.IsEmpty ? 1 : factor[i, i];
        return new Matrix(diagonal, rank, 1);
    }

    /// <summary>y = the summands times x. Threads take some of its columns each.</summary>
    public static void Apply(Kronecker[] summands, Core x, Core y, Workspace workspace)
    {
        double work = 2.0 * summands.Length * y.Values.Rows * (x.Values.Columns + x.LeftRank + x.RightRank);
        workspace.ForRanges(
            y.Values.Columns, work, (summands, x, y), shortest: RangeLoop.ColumnsOfProduct,
            body: static (s, first, count, w) =>
            {
                var own = s.y.Columns(first, count);
                own.Values.Clear();
                foreach (var summand in s.summands)
                {
                    if (summand.Parent.IsEmpty)
                        summand.AddProduct(s.x.Columns(first, count), own, w);
                    else
                        summand.With(Leg.Parent, summand.Parent.RowRange(first, count)).AddProduct(s.x, own, w);
                }
            });
    }

    /// <summary>y += this times x. The parent's leg comes first, as only some of its indices may be wanted.</summary>
    private void AddProduct(Core x, Core y, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var last = !Left.IsEmpty ? Leg.Left : !Right.IsEmpty ? Leg.Right : Leg.Parent;
        for (var leg = Leg.Parent; leg > last; leg--)
            x = x.Map(leg, this[leg], workspace);
        if (this[last].IsEmpty)
            y.Values.Add(Scale, x.Values);
        else
            x.MapInto(last, this[last], y, Scale, 1, workspace);
    }
}
