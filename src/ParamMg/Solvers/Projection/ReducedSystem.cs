using ParamMg.Dense;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// The problem projected onto a basis of functions of space and of the parameters swept so far, with the norm in which
/// the next step counts its errors. That norm is 1 for an error that uses up the sweep's whole aim. It adds the errors
/// of the field and the outputs, the residual if one is asked for, and the energy. The energy keeps a truncation from
/// breaking a stiff constraint, on which the later Galerkin steps would lock.
/// </summary>
internal sealed class ReducedSystem
{
    private readonly SmallForm _form;
    private readonly SweepNorm _norm;
    private ProjectedSum _matrix;
    private ProjectedSum _load;
    private ProjectedSum _errors;
    private ProjectedSum? _residual;

    public ReducedSystem(Frame frame, SweepNorm norm, Chain.Maker chains)
    {
        (_form, _norm, Rank) = (frame.Projection.Form, norm, frame.Rank);
        _residual = norm.Squares is { } squares ? ProjectedSum.Of(squares.Terms, chains, norm.PlainMasses) : null;
        _matrix = ProjectedSum.Of(frame.Projection.Operator, chains, norm.Masses);
        _load = ProjectedSum.Of(frame.Projection.Load, chains, norm.Masses);
        _errors = new ProjectedSum([new Block(Chain.One, norm.OfErrors.Clone())], norm.Masses);
    }

    public int Rank { get; private set; }

    public StepSystems Systems(int parameter, Workspace workspace) =>
        new(parameter, _matrix.Blocks, _load.Blocks, Rank, _form, workspace);

    /// <summary>
    /// The Cholesky factor of the norm at each of the leaf's nodes, side by side, in the workspace's scope. A(p) weighs
    /// an error very differently at the two ends of a wide range, so each node has its own.
    /// </summary>
    public Matrix NormFactors(Leaf leaf, int[] later, Workspace workspace)
    {
        List<(Block[] Blocks, double[][] Factors)> parts = [(_errors.Blocks, _errors.MeanFactors(leaf, 1, 0))];
        if (_norm.OfEnergy > 0)
            parts.Add((_matrix.Blocks, _matrix.MeanFactors(leaf, _norm.OfEnergy, _norm.MassRate)));
        if (_residual is { } squares)
        {
            double scale = _norm.OfResidual * _norm.PlainOverWeighted(later);
            parts.Add((squares.Blocks, squares.MeanFactors(leaf, scale, Math.Pow(_form.Time?.Step ?? 1, -2))));
        }

        var factors = workspace.Take(Rank, Rank * leaf.Rank);
        workspace.For(leaf.Rank, parts, (parts, a, own) =>
        {
            var norm = own.TakeZeros(Rank, Rank);
            foreach (var (blocks, weights) in parts)
            {
                for (int b = 0; b < blocks.Length; b++)
                {
                    if (weights[a][b] != 0)
                        norm.Add(weights[a][b], blocks[b].Matrix);
                }
            }

            if (!_form.IsSymmetric)
            {
                Triangles.AddTranspose(norm);
                norm.Scale(0.5);
            }

            NormFactor.Of(norm, factors.ColumnRange(a * Rank, Rank), own);
        });
        return factors;
    }

    /// <summary>Sweeps a parameter: the new basis is Σₐ U Bₐ ⊗ φₐ.</summary>
    public void Project(SweepStep step, Workspace workspace)
    {
        var congruence = new Congruence(step.Leaf, step.Transfer.Blocks);
        _matrix = _matrix.Project(congruence, _form.IsSymmetric, workspace);
        _load = _load.ProjectVectors(congruence, workspace);
        _errors = _errors.Project(congruence, symmetric: true, workspace);
        _residual = _residual?.Project(congruence, symmetric: true, workspace);
        Rank = step.Rank;
    }

    /// <summary>See <see cref="DistantTerms"/>. They remember points, and those of a load in time move.</summary>
    public void SetDistantTermsAside(int position, Workspace workspace)
    {
        _matrix = DistantTerms.Regroup(_matrix, position, _form.IsSymmetric, workspace);
        _load = _form.Time is null ? DistantTerms.Regroup(_load, position, symmetric: false, workspace) : _load;
        _residual = _residual is null ? null : DistantTerms.Regroup(_residual, position, symmetric: true, workspace);
    }

    /// <summary>Merges the terms whose coefficients have become dependent to this relative accuracy.</summary>
    public void MergeTerms(double accuracy, Workspace workspace) =>
        _matrix = TermMerging.Merge(_matrix, accuracy, workspace);
}
