using System.Numerics.Tensors;
using ParamMg.Dense;
using ParamMg.Problems;

namespace ParamMg.Solvers.Frames;

/// <summary>The <see cref="RowSketch"/> of the load and of each AₜV, and so of any residual of a frame.</summary>
internal sealed class ResidualSketch(AffineSystem system, FrameImages images)
{
    // Enough columns to repay reading the sketches, and few enough to give every thread some.
    private const int InstantsInTask = 32;

    private readonly Matrix _loadSketch = images.Sketch(system.Load);
    private readonly Matrix[] _sketches = Array.ConvertAll(images.Terms, _ => Matrix.Zeros(images.SketchRows, 0));

    /// <summary>The plain rows come first. The last <see cref="RowSketch.Buckets"/> are equilibrated.</summary>
    public int Rows => images.SketchRows;

    private int Instants => system.Time.Instants();

    public Matrix Of(IReadOnlyList<LoadTerm> load) => images.Sketch(load);

    /// <summary>Takes in the sketches of new columns, which stand side by side for each term in turn.</summary>
    public void Extend(Matrix fresh, int known, int added)
    {
        for (int t = 0; t < _sketches.Length; t++)
        {
            var larger = Matrix.Allocate(Rows, known + added);
            _sketches[t].CopyTo(larger.ColumnRange(0, known));
            fresh.ColumnRange(t * added, added).CopyTo(larger.ColumnRange(known, added));
            _sketches[t] = larger;
        }
    }

    /// <summary>The sketch of each history's residual, in the workspace's scope.</summary>
    public Matrix Of(Matrix points, Matrix histories, Workspace workspace)
    {
        var residuals = workspace.Take(Rows * Instants, points.Columns);
        int size = Math.Max(InstantsInTask / Instants, 1);
        workspace.For((points.Columns + size - 1) / size, size, (size, task, own) =>
        {
            int first = task * size, count = Math.Min(size, points.Columns - first);
            Fill(
                points.ColumnRange(first, count), histories.ColumnRange(first, count),
                residuals.ColumnRange(first, count).ByInstant(Instants), own);
        });
        return residuals;
    }

    private void Fill(Matrix points, Matrix histories, Matrix residuals, Workspace workspace)
    {
        var ofLoad = FrameProjection.Factors(
            system.Load.Select(static term => term.Coefficient), system.AtEachInstant(points, workspace), workspace);
        workspace.Algebra.Multiply(_loadSketch, Op.Plain, ofLoad, Op.Plain, residuals);

        var rates = system.Time?.Rates(histories.ByInstant(Instants), workspace).ByHistory(Instants) ?? histories;
        var scaled = workspace.Take(histories.Rows, points.Columns);
        for (int t = 0; t < _sketches.Length && !scaled.IsEmpty; t++)
        {
            int term = images.Terms[t];
            var source = system.Time?.IsMass[term] == true ? rates : histories;
            for (int s = 0; s < points.Columns; s++)
            {
                double factor = system.Coefficients[term].At(points.Column(s));
                TensorPrimitives.Multiply(source.Column(s), factor, scaled.Column(s));
            }

            var sketch = _sketches[t].ColumnRange(0, scaled.Rows / Instants);
            workspace.Algebra.Multiply(sketch, Op.Plain, scaled.ByInstant(Instants), Op.Plain, residuals, -1, 1);
        }

        // A start that is given solves no equation.
        for (int s = 0; system.Time?.Initial is not null && s < points.Columns; s++)
            residuals.Column(s * Instants).Clear();
    }
}
