using ParamMg.Sparse;

namespace ParamMg.Problems;

/// <summary>The terms of a system as a finite-element code wrote them. Term 0 has no parameter.</summary>
internal sealed record ExportedSystem(
    int Size, IReadOnlyList<Parameter> Parameters, SparseMatrix?[] Matrices, double[]?[] Loads)
{
    public int Terms => Matrices.Length;

    public static string Describe(string part, Parameter? owner) =>
        owner is null ? $"the system's {part}" : $"the {part} of parameter '{owner.Name}'";

    public string DescribeMatrix(int term) => Describe("matrix", term == 0 ? null : Parameters[term - 1]);

    /// <summary>The size of a term's factor. It is never zero, so that no term is overlooked.</summary>
    public double Weight(int term) =>
        term == 0 || Parameters[term - 1].Magnitude == 0 ? 1 : Parameters[term - 1].Magnitude;

    /// <summary>The value on the grid at which a term's factor times the entry is least.</summary>
    public double LoweringFactor(int term, double entry) =>
        term == 0 ? 1 : Parameters[term - 1].ValueSpan[entry >= 0 ? 0 : ^1];

    public double Diagonal(int term, int row) => Matrices[term]?[row, row] ?? 0;

    public double Load(int term, int row) => Loads[term]?[row] ?? 0;
}
