using System.Numerics.Tensors;
using ParamMg.Sparse;

namespace ParamMg.Problems.Grids;

/// <summary>The terms of m u′ − ∇·(σ∇u) + c u = f on a grid, in which fluxes and films are parts of f and c.</summary>
/// <param name="Grid">The grid.</param>
/// <param name="Parameters">The parameters, time included.</param>
/// <param name="Sigma">σ on all nodes.</param>
/// <param name="Reaction">c on all nodes.</param>
/// <param name="Mass">m on all nodes. A steady problem has none.</param>
/// <param name="Source">f on the unknowns, times the volumes of their cells.</param>
/// <param name="FixedValues">The sides whose value is fixed and not zero.</param>
/// <param name="Time">Null for a steady problem.</param>
internal sealed record DiffusionTerms(
    Grid Grid, IReadOnlyList<Parameter> Parameters, IReadOnlyList<LoadTerm> Sigma, IReadOnlyList<LoadTerm> Reaction,
    IReadOnlyList<LoadTerm> Mass, IReadOnlyList<LoadTerm> Source,
    IReadOnlyList<(GridSide Side, Expression Value)> FixedValues, TimeSteps? Time)
{
    // Functions on the nodes cost memory for every row, and stencils only for distinct ones.
    private const double MostChangingShareForStencils = 0.25;

    /// <summary>The system, which carries the exact operator if these terms only approximate it.</summary>
    public AffineSystem Assemble(ExactDiffusion? exact = null)
    {
        var terms = new OrderedDictionary<Expression, NodalTerm> { [Expression.One] = default };
        foreach (var (values, coefficient) in LoadTerm.Gather(Sigma))
            terms[coefficient] = new NodalTerm(values, null);
        foreach (var (values, coefficient) in LoadTerm.Gather(Reaction))
            terms[coefficient] = terms.GetValueOrDefault(coefficient) with { Reaction = values };

        var mass = LoadTerm.Gather(Mass);
        NodalTerm[] nodal = [.. terms.Values, .. mass.Select(term => new NodalTerm(null, term.Vector))];
        var assembly = new GridAssembly(Grid, nodal);
        bool varies = assembly.ChangingShare > MostChangingShareForStencils;
        var matrix = varies ? new AffineMatrix(Grid.Unknowns, nodal.Length, assembly.Assemble) : assembly.Assemble();
        Expression[] coefficients = [.. terms.Keys, .. mass.Select(term => term.Coefficient)];
        bool[] isMass = [.. coefficients.Select((_, term) => term >= terms.Count)];
        return new AffineSystem(matrix, coefficients, LoadTerm.Gather([.. Source, .. FixedLoads()]), Parameters, Grid)
        {
            Exact = exact,
            NodalTerms = exact is not null ? Array.ConvertAll(nodal, static term => term with { Sigma = null })
                : varies ? nodal
                : null,
            Time = Time is null ? null : new TimeDependence(Time, isMass, Time.InitialField(Grid.Unknowns)),
        };
    }

    /// <summary>
    /// A fixed value reaches the unknowns beside it through σ, so it gives a load for each term of σ.
    /// </summary>
    private IEnumerable<LoadTerm> FixedLoads()
    {
        foreach (var sides in FixedValues.GroupBy(side => side.Value.IsConstant ? Expression.One : side.Value))
        {
            foreach (var (sigma, coefficient) in Sigma)
            {
                var load = new double[Grid.Unknowns];
                foreach (var (side, value) in sides)
                    Grid.Layout.AddFixedValue(side, value.IsConstant ? value.At([]) : 1, sigma, load);
                if (!TensorPrimitives.IsZeroAll<double>(load))
                    yield return new LoadTerm(load, coefficient * sides.Key);
            }
        }
    }
}
