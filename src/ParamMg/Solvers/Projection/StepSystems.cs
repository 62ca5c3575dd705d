using ParamMg.Dense;
using ParamMg.Solvers.Frames;
using ParamMg.Solvers.Sampling;

namespace ParamMg.Solvers.Projection;

/// <summary>
/// The small systems of one step of the sweep: at nodes of the parameter that is being swept, for samples of the later
/// ones. It lives in the workspace's scope.
/// </summary>
internal sealed class StepSystems
{
    private readonly (double[]? Table, Chain Later, Matrix Matrix, bool IsMass)[] _terms;
    private readonly (double[]? Table, Chain Later)[] _loadTerms;
    private readonly Matrix _loads;
    private readonly SmallForm _form;
    private readonly SmallSystems _systems;

    public StepSystems(int parameter, Block[] matrix, Block[] load, int rank, SmallForm form, Workspace workspace)
        : this(
            [.. from block in matrix
                let split = block.Chain.Split(parameter)
                select (split.Table, split.Later, block.Matrix, block.IsMass)],
            [.. load.Select(block => block.Chain.Split(parameter))], workspace.Take(rank, load.Length), form, workspace)
    {
        for (int l = 0; l < load.Length; l++)
            load[l].Matrix.CopyTo(_loads.ColumnRange(l, 1));
    }

    private StepSystems(
        (double[]? Table, Chain Later, Matrix Matrix, bool IsMass)[] terms, (double[]?, Chain)[] loadTerms,
        Matrix loads, SmallForm form, Workspace workspace)
    {
        (_terms, _loadTerms, _loads, _form) = (terms, loadTerms, loads, form);
        _systems = new SmallSystems(
            [.. terms.Select(static term => (term.Matrix, term.IsMass))], Rank, form, workspace);
    }

    public int Rank => _loads.Rows;

    public int Instants => _form.Instants;

    /// <summary>The factors in this step's parameter that the matrix has.</summary>
    public double[][] Tables => [.. _terms.Select(static term => term.Table).OfType<double[]>().Distinct()];

    /// <summary>
    /// The solutions, with the nodes below each other and a column for each sample, times the root of its weight. In
    /// time a sample has several columns: its history times its block of columns in mixes. It lives in the workspace's
    /// scope.
    /// </summary>
    public Matrix Solve(Nodes nodes, GridSample later, Matrix? mixes, Workspace workspace)
    {
        int width = mixes is { } given ? given.Columns / later.Count : Instants;
        var solutions = workspace.Take(Rank * nodes.Count, width * later.Count);
        if (_form.Time is null)
        {
            SolveHistories(nodes, later, solutions.Reshape(Rank, nodes.Count * later.Count), workspace);
            return solutions;
        }

        for (int s = 0; s < later.Count; s++)
        {
            using var scope = workspace.Enter();
            var histories = workspace.Take(Rank * Instants, nodes.Count);
            SolveHistories(nodes, later.Only(s), histories, workspace);
            for (int a = 0; a < nodes.Count; a++)
            {
                var history = histories.ColumnRange(a, 1).ByInstant(Instants);
                var mixed = solutions.Block(a * Rank, s * width, Rank, width);
                if (mixes is { } all)
                    workspace.Algebra.Multiply(history, Op.Plain, all.ColumnRange(s * width, width), Op.Plain, mixed);
                else
                    history.CopyTo(mixed);
            }
        }

        return solutions;
    }

    /// <summary>The systems at one point of the later parameters, projected onto a few columns.</summary>
    public StepSystems Restrict(int[] indices, Matrix basis, Workspace workspace)
    {
        var terms = new List<(double[]?, Chain, Matrix, bool)>();
        Matrix sum = workspace.Take(Rank, Rank), image = workspace.Take(Rank, basis.Columns);
        foreach (var group in _terms.GroupBy(static term => term.Table))
        {
            sum.Clear();
            foreach (var term in group)
                sum.Add(term.Later.At(indices), term.Matrix);
            var small = workspace.Take(basis.Columns, basis.Columns);
            workspace.Algebra.Multiply(sum, Op.Plain, basis, Op.Plain, image);
            workspace.Algebra.Multiply(basis, Op.Transposed, image, Op.Plain, small);
            terms.Add((group.Key, Chain.One, small, false));
        }

        var loads = workspace.Take(basis.Columns, _loads.Columns);
        workspace.Algebra.Multiply(basis, Op.Transposed, _loads, Op.Plain, loads);
        return new StepSystems([.. terms], _loadTerms, loads, _form, workspace);
    }

    private static double[][] AtNodes(IEnumerable<double[]?> tables, Func<double[]?, double[]> numbers)
    {
        double[] ofOne = numbers(null);
        return [.. tables.Select(table => table is null ? ofOne : numbers(table))];
    }

    /// <summary>A history for each node of each sample in turn.</summary>
    private void SolveHistories(Nodes nodes, GridSample later, Matrix histories, Workspace workspace)
    {
        using var scope = workspace.Enter();
        double[][] ofMatrix = AtNodes(_terms.Select(static term => term.Table), nodes.OfMatrix);
        double[][] ofLoad = AtNodes(_loadTerms.Select(static term => term.Table), nodes.OfLoad);
        Matrix factors = workspace.Take(_terms.Length, histories.Columns);
        Matrix loadFactors = workspace.Take(_loadTerms.Length, histories.Columns * Instants);
        for (int s = 0; s < later.Count; s++)
        {
            for (int t = 0; t < _terms.Length; t++)
            {
                double factor = _terms[t].Later.At(later.Indices[s]);
                for (int a = 0; a < nodes.Count; a++)
                    factors[t, (s * nodes.Count) + a] = factor * ofMatrix[t][a];
            }

            int[] indices = _form.Time is null ? later.Indices[s] : [.. later.Indices[s]];
            for (int instant = 0; instant < Instants; instant++)
            {
                if (_form.Time is not null)
                    indices[^1] = instant;
                for (int l = 0; l < _loadTerms.Length; l++)
                {
                    double factor = Math.Sqrt(later.Weights[s]) * _loadTerms[l].Later.At(indices);
                    for (int a = 0; a < nodes.Count; a++)
                        loadFactors[l, (((s * nodes.Count) + a) * Instants) + instant] = factor * ofLoad[l][a];
                }
            }
        }

        workspace.Algebra.Multiply(_loads, Op.Plain, loadFactors, Op.Plain, histories.ByInstant(Instants));
        _systems.Solve(factors, histories, workspace);
    }
}
