using ParamMg.Dense;
using ParamMg.Problems;

namespace ParamMg.Solvers.Frames;

/// <summary>A system projected onto a frame.</summary>
internal sealed class FrameProjection
{
    private readonly AffineSystem _system;
    private readonly Equilibration? _scales;
    private readonly FrameImages _images;
    private readonly SortedDictionary<(int S, int T), Matrix> _blocks = [];
    private Matrix _loads;

    public FrameProjection(AffineSystem system, Equilibration? scales, Testing? testing)
    {
        (_system, _scales, _images) = (system, scales, new FrameImages(system, scales));
        Sketch = new ResidualSketch(system, _images);
        _loads = Matrix.Zeros(0, system.Load.Count);
        Testing = testing ?? (system.Kind == MatrixKind.PositiveDefinite ? Testing.Galerkin
            : system.Time is null ? Testing.LeastSquares
            : Testing.Signed);
        Form = new SmallForm(Testing != Testing.Signed, system.Time);
    }

    public Testing Testing { get; }

    public SmallForm Form { get; }

    public ResidualSketch Sketch { get; }

    /// <summary>The terms of the small matrix. Their matrices never change; growing the frame makes new ones.</summary>
    public DenseTerm[] Operator { get; private set; } = [];

    /// <summary>The terms of the small load.</summary>
    public DenseTerm[] Load { get; private set; } = [];

    /// <summary>Takes in the columns of the basis from known on.</summary>
    public void Extend(Matrix basis, int known, Workspace workspace)
    {
        using var scope = workspace.Enter();
        bool galerkin = Testing == Testing.Galerkin;
        int added = basis.Columns - known;
        var images = _images.Of(basis.ColumnRange(known, added), galerkin ? basis : basis.ColumnRange(0, 0), workspace);
        Sketch.Extend(images.RowRange(0, Sketch.Rows), known, added);
        if (galerkin)
            ExtendGalerkin(basis, known, images.RowRange(Sketch.Rows, basis.Columns), workspace);
        else if (Testing == Testing.LeastSquares)
            ExtendLeastSquares(basis, known, workspace);
        else
            ProjectWithSigns(basis, workspace);
    }

    /// <summary>The history at each point in the first columns of the basis, in the workspace's scope.</summary>
    public Matrix Solve(Matrix points, int rank, Workspace workspace)
    {
        var histories = workspace.Take(rank * Form.Instants, points.Columns);
        if (histories.IsEmpty)
            return histories;

        using var scope = workspace.Enter();
        var vectors = workspace.Take(rank, Load.Length);
        for (int l = 0; l < Load.Length; l++)
            Load[l].Matrix.RowRange(0, rank).CopyTo(vectors.ColumnRange(l, 1));
        var ofLoad = Factors(
            Load.Select(static term => term.Coefficient), _system.AtEachInstant(points, workspace), workspace);
        workspace.Algebra.Multiply(vectors, Op.Plain, ofLoad, Op.Plain, histories.ByInstant(Form.Instants));
        new SmallSystems([.. Operator.Select(static term => (term.Matrix, term.IsMass))], rank, Form, workspace)
            .Solve(Factors(Operator.Select(static term => term.Coefficient), points, workspace), histories, workspace);
        return histories;
    }

    /// <summary>A row for each coefficient and a column for each point, in the workspace's scope.</summary>
    public static Matrix Factors(IEnumerable<Expression> coefficients, Matrix points, Workspace workspace)
    {
        Expression[] all = [.. coefficients];
        var factors = workspace.Take(all.Length, points.Columns);
        for (int s = 0; s < points.Columns; s++)
        {
            for (int t = 0; t < all.Length; t++)
                factors[t, s] = all[t].At(points.Column(s));
        }

        return factors;
    }

    private bool IsMass(int term) => _system.Time?.IsMass[term] ?? false;

    /// <summary>Gives a symmetric block its new last columns.</summary>
    private void Border((int, int) key, Matrix columns)
    {
        int rank = columns.Rows, known = rank - columns.Columns;
        var block = Matrix.Allocate(rank, rank);
        if (known > 0)
            _blocks[key].CopyTo(block.Block(0, 0, known, known));
        columns.CopyTo(block.ColumnRange(known, columns.Columns));
        columns.RowRange(0, known).TransposeTo(block.Block(known, 0, columns.Columns, known));
        Triangles.MirrorLower(block.Block(known, known, columns.Columns, columns.Columns));
        _blocks[key] = block;
    }

    private void SetGalerkinTerms(Matrix tests, int known, Workspace workspace)
    {
        var loads = Matrix.Allocate(tests.Columns, _system.Load.Count);
        _loads.RowRange(0, known).CopyTo(loads.RowRange(0, known));
        var fresh = tests.ColumnRange(known, tests.Columns - known);
        for (int l = 0; l < loads.Columns; l++)
        {
            var vector = new Matrix(_system.Load[l].Vector, _system.Size, 1);
            TallMatrices.InnerProducts(fresh, vector, loads.Block(known, l, fresh.Columns, 1), workspace);
        }

        _loads = loads;
        Operator = [.. _blocks.Select(pair =>
            new DenseTerm(_system.Coefficients[pair.Key.T], pair.Value, IsMass(pair.Key.T)))];
        Load = [.. _system.Load.Select((term, l) => new DenseTerm(term.Coefficient, loads.ColumnRange(l, 1)))];
    }

    private void ExtendGalerkin(Matrix basis, int known, Matrix products, Workspace workspace)
    {
        int added = basis.Columns - known;
        for (int t = 0; t < _images.Terms.Length; t++)
            Border((0, _images.Terms[t]), products.ColumnRange(t * added, added));
        SetGalerkinTerms(basis, known, workspace);
    }

    private void ExtendLeastSquares(Matrix basis, int known, Workspace workspace)
    {
        var request = new ProductRequest(basis, Products.BothOrders) { Known = known, Scales = _scales?.Rows };
        var products = TermProducts.Of(_system, request, workspace);
        foreach (var (key, columns) in products.Pairs)
            Border(key, columns);
        Operator = ResidualTerms.OfPairs(_system, _blocks);
        Load = ResidualTerms.OfLoads(_system, products.Loads);
    }

    private void ProjectWithSigns(Matrix basis, Workspace workspace)
    {
        var tests = SignedTests.Of(_system, basis, workspace);
        int rank = basis.Columns;
        var images = _images.Of(basis, tests, workspace);
        for (int t = 0; t < _images.Terms.Length; t++)
            _blocks[(0, _images.Terms[t])] = images.Block(Sketch.Rows, t * rank, rank, rank).Clone();
        SetGalerkinTerms(tests, 0, workspace);
    }
}
