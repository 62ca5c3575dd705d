using ParamMg.Dense;

namespace ParamMg.Solvers.Frames;

/// <summary>Which products of two terms' images are formed.</summary>
internal enum Products
{
    /// <summary>Each ZₜᵀZₜ.</summary>
    Squares,

    /// <summary>Also ZₛᵀZₜ for s &lt; t, and the products with the load.</summary>
    OneOrder,

    /// <summary>The same with ZₛᵀZₜ + ZₜᵀZₛ.</summary>
    BothOrders,
}

/// <summary>Which inner products of the images Zₜ = diag(Scales) Aₜ Basis Mixingₜ are wanted.</summary>
internal readonly record struct ProductRequest(Matrix Basis, Products Products)
{
    /// <summary>Only the columns from this one on are formed.</summary>
    public int Known { get; init; }

    /// <summary>The scale of each row, or null for 1.</summary>
    public double[]? Scales { get; init; }

    /// <summary>For each term, the combinations of the basis that it multiplies, or null for the columns.</summary>
    public Matrix[]? Mixing { get; init; }

    public int ColumnsOf(int term) => Mixing?[term].Columns ?? Basis.Columns;
}
