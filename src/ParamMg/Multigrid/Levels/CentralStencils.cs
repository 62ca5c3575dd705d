using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using ParamMg.Problems;
using ParamMg.Problems.Grids;
using ParamMg.Sparse;

namespace ParamMg.Multigrid.Levels;

/// <summary>The rows of the <see cref="CentralMatrix"/>, on which the choices that serve all points are made.</summary>
/// <param name="Matrix">The system's own, or one whose terms have been summed on the nodes beforehand.</param>
/// <param name="Factors">Of its terms.</param>
internal sealed record CentralStencils(AffineMatrix Matrix, double[] Factors)
{
    private static readonly ConditionalWeakTable<AffineSystem, AffineMatrix> Summed = [];

    /// <summary>This leaves the stencils of a system with <see cref="AffineSystem.NodalTerms"/> unassembled.</summary>
    public static CentralStencils Of(AffineSystem system) => system is { NodalTerms: not null, Exact: null }
        ? new(Summed.GetValue(system, SumOnNodes), [1])
        : new(system.Matrix, CentralMatrix.Factors(system));

    private static AffineMatrix SumOnNodes(AffineSystem system)
    {
        double[] sigma = new double[system.Grid!.NodeCount], reaction = new double[sigma.Length];
        foreach (var (term, factor) in system.NodalTerms!.Zip(CentralMatrix.Factors(system)))
        {
            if (term.Sigma is not null && factor != 0)
                TensorPrimitives.MultiplyAddEstimate(term.Sigma, factor, sigma, sigma);
            if (term.Reaction is not null && factor != 0)
                TensorPrimitives.MultiplyAddEstimate(term.Reaction, factor, reaction, reaction);
        }

        return new GridAssembly(system.Grid, [new NodalTerm(sigma, reaction)]).Assemble();
    }
}
