using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;
using ParamMg.Solvers.Frames;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// The problem projected onto a basis of functions of space and of the parameters swept so far. It is affine in the
/// remaining ones. It also carries what the residual needs, so the norm of each step is the residual's own, and the
/// last step leaves the residual of the whole grid.
/// </summary>
internal sealed class ReducedSystem
{
    private readonly IReadOnlyList<LoadTerm> _loadTerms;
    private readonly GridMoments _moments;
    private readonly Dictionary<int, Matrix> _operators = [];
    private readonly ResidualGram _gram;
    private Matrix _loads;

    /// <summary>Takes over the Gram matrices, and copies the rest from the frame.</summary>
    public ReducedSystem(Frame frame, ResidualGram gram, IReadOnlyList<LoadTerm> loadTerms, GridMoments moments)
    {
        (_gram, _loadTerms, _moments, _loads) = (gram, loadTerms, moments, frame.Loads.Clone());
        var mean = _operators[0] = Matrix.Zeros(frame.Rank, frame.Rank);
        foreach (var (term, _, matrix) in frame.Operators)
        {
            mean.Add(term == 0 ? 1 : moments.Means[term], matrix);
            if (term > 0)
                _operators[term] = matrix.Clone();
        }
    }

    public int Rank => _loads.Rows;

    public IReadOnlyList<LoadTerm> LoadTerms => _loadTerms;

    /// <summary>The mean of ‖f − A u‖² for the one function that is left when all parameters are swept.</summary>
    public double ResidualSquare =>
        _moments.LoadSquare - (2 * TensorPrimitives.Sum<double>(_gram.Loads[0].Span)) + _gram.Pairs[(0, 0)][0, 0];

    public Matrix? Operator(int term) => _operators.TryGetValue(term, out var matrix) ? matrix : null;

    /// <summary>The systems in the remaining parameters, with this term's parameter at its mean.</summary>
    public GalerkinSystems Without(int term, Workspace workspace) => new(
        [.. _operators.Where(pair => pair.Key != term)
            .Select(pair => new DenseTerm(pair.Key, _moments.Means[pair.Key], pair.Value))],
        _loads, _loadTerms, workspace);

    /// <summary>
    /// N with cᵀN c the mean of ‖A(p) U c‖² over the parameters after this term's, whose δ has the given mean and
    /// mean square.
    /// </summary>
    public Matrix Norm(int term, double mean, double meanSquare, Workspace workspace)
    {
        var norm = workspace.TakeCopy(_gram.Pairs[(0, 0)]);
        foreach (int other in _operators.Keys)
        {
            if (other > 0 && _gram.Pair(other, other) is { } square)
                norm.Add(other == term ? meanSquare : _moments.Variances[other], square);
        }

        if (mean != 0 && _gram.Pair(0, term) is { } cross)
            norm.Add(mean, cross);
        return norm;
    }

    /// <summary>
    /// Sweeps a parameter: the new basis is Σₐ U Bₐ ⊗ φₐ, for the leaf's functions φₐ and the blocks Bₐ that
    /// stand below each other in transfer.
    /// </summary>
    public void Project(Leaf leaf, Matrix transfer, Workspace workspace)
    {
        using var scope = workspace.Enter();
        var congruence = new Congruence(leaf, transfer);
        int term = leaf.Term;

        // Z₀ takes in δ Z_term, so its blocks take in those of the term.
        var blocks = new List<(Matrix Constant, Matrix? Linear, Matrix? Quadratic, Action<Matrix> Store)>();
        foreach (var (other, matrix) in _operators.Where(pair => pair.Key != term))
            blocks.Add((matrix, other == 0 ? Operator(term) : null, null, result => _operators[other] = result));
        foreach (var (i, j) in _gram.Pairs.Keys.Where(key => key.I != term && key.J != term))
        {
            Matrix? linear = i == 0 ? _gram.Pair(term, j) : null, quadratic = j == 0 ? _gram.Pair(term, term) : null;
            blocks.Add((_gram.Pairs[(i, j)], linear, quadratic, result => _gram.Pairs[(i, j)] = result));
        }

        var results = new Matrix[blocks.Count];
        workspace.For(blocks.Count, congruence, (congruence, b, own) =>
            results[b] = congruence.Apply(blocks[b].Constant, blocks[b].Linear, blocks[b].Quadratic, own));
        for (int b = 0; b < results.Length; b++)
            blocks[b].Store(results[b]);

        _loads = congruence.ApplyToLoads(_loads, null, workspace);
        _gram.Loads.Remove(term, out var ofTerm);
        foreach (int other in _gram.Loads.Keys.ToArray())
        {
            Matrix? linear = other == 0 && !ofTerm.IsEmpty ? ofTerm : null;
            _gram.Loads[other] = congruence.ApplyToLoads(_gram.Loads[other], linear, workspace);
        }

        _operators.Remove(term);
        foreach (var key in _gram.Pairs.Keys.Where(key => key.I == term || key.J == term).ToArray())
            _gram.Pairs.Remove(key);
    }
}
