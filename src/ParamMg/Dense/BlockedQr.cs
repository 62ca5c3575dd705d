using System.Numerics.Tensors;

namespace ParamMg.Dense;

/// <summary>
/// Householder QR that leaves most of its work to a back end's products. It serves where those are faster than the
/// back end's own QR, or there is none. It works in place on a view and at any scale.
/// </summary>
internal static class BlockedQr
{
    // A panel fills a tile of the products. Only its narrow parts are reflected a column at a time.
    private const int Panel = 24, NarrowPanel = 8;

    // A matrix with so many columns leaves the cache, and wider panels pass over it less often.
    private const int ManyColumns = 512, WidePanel = 96;

    // Between these, a sum of squares has neither overflowed nor lost digits to underflow.
    private const double LeastSafeSquare = 1e-280, MostSafeSquare = 1e280;

    /// <summary>As <see cref="ILinearAlgebra.Qr"/>.</summary>
    public static void Factorise(Matrix a, Matrix r, bool formQ, Workspace workspace)
    {
        int k = r.Rows;
        using var scope = workspace.Enter();
        var tau = workspace.TakeSpan<double>(k);
        Reflect(a, tau, a.Columns < ManyColumns ? Panel : WidePanel, workspace);
        Triangles.CopyUpper(a, r);
        if (!formQ)
            return;

        for (int j = (k - 1) / Panel * Panel; j >= 0; j -= Panel)
        {
            using var inner = workspace.Enter();
            int width = Math.Min(Panel, k - j);
            var vectors = TakeVectors(a.Block(j, j, a.Rows - j, width), tau[j..], workspace);
            a.ColumnRange(j, width).Clear();
            a.Block(j, j, width, width).SetIdentity();
            Apply(vectors, tau[j..], Op.Plain, a.Block(j, j, a.Rows - j, k - j), workspace);
        }
    }

    /// <summary>As <see cref="ILinearAlgebra.Svd"/>, of which the back end sees only a square triangle.</summary>
    public static void Svd(Matrix a, Matrix u, Span<double> values, Matrix vt, Workspace workspace)
    {
        using var scope = workspace.Enter();
        int k = u.Columns;
        bool isWide = a.Rows < a.Columns;
        var tall = isWide ? workspace.Take(a.Columns, a.Rows) : a;
        if (isWide)
            a.TransposeTo(tall);
        Matrix square = workspace.Take(k, k), left = workspace.Take(k, k), right = workspace.Take(k, k);
        Factorise(tall, square, formQ: true, workspace);
        workspace.Algebra.Svd(square, left, values, right, workspace);
        if (isWide)
        {
            right.TransposeTo(u);
            workspace.Algebra.Multiply(left, Op.Transposed, tall, Op.Transposed, vt);
        }
        else
        {
            workspace.Algebra.Multiply(tall, Op.Plain, left, Op.Plain, u);
            right.CopyTo(vt);
        }
    }

    private static void Reflect(Matrix a, Span<double> tau, int step, Workspace workspace)
    {
        for (int j = 0; j < tau.Length; j += step)
        {
            using var scope = workspace.Enter();
            var own = tau.Slice(j, Math.Min(step, tau.Length - j));
            var rest = a.Block(j, j, RowsInUse(a.Block(j, j, a.Rows - j, own.Length)), a.Columns - j);
            var panel = rest.ColumnRange(0, own.Length);
            var later = rest.ColumnRange(own.Length, rest.Columns - own.Length);
            if (step == NarrowPanel)
                ReflectByColumns(panel, own);
            else
                Reflect(panel, own, step == Panel ? NarrowPanel : Panel, workspace);
            if (!later.IsEmpty)
                Apply(TakeVectors(panel, own, workspace), own, Op.Transposed, later, workspace);
        }
    }

    /// <summary>A panel's reflectors leave alone the rows below its last entry, as in a staircase.</summary>
    private static int RowsInUse(Matrix panel)
    {
        int rows = panel.Columns;
        for (int j = panel.Columns - 1; j >= 0; j--)
            rows += panel.Column(j)[rows..].LastIndexOfAnyExcept(0.0) + 1;
        return rows;
    }

    /// <summary>Where tau is 0 the reflector is the identity, which a zero vector expresses.</summary>
    private static Matrix TakeVectors(Matrix panel, ReadOnlySpan<double> tau, Workspace workspace)
    {
        var vectors = workspace.TakeCopy(panel);
        for (int j = 0; j < vectors.Columns; j++)
        {
            vectors.Column(j)[..j].Clear();
            vectors[j, j] = tau[j] == 0 ? 0 : 1;
        }

        return vectors;
    }

    /// <summary>
    /// c = op(Q) c for the product Q = I − V L⁻ᵀ Vᵀ of the reflectors, where L is the lower triangle of VᵀV with 1/tau
    /// on its diagonal.
    /// </summary>
    private static void Apply(Matrix vectors, ReadOnlySpan<double> tau, Op op, Matrix c, Workspace workspace)
    {
        var (algebra, width) = (workspace.Algebra, vectors.Columns);
        Matrix lower = workspace.Take(width, width), transposed = workspace.Take(width, vectors.Rows);
        vectors.TransposeTo(transposed);
        algebra.Multiply(transposed, Op.Plain, vectors, Op.Plain, lower);
        for (int j = 0; j < width; j++)
            lower[j, j] = tau[j] == 0 ? 1 : 1 / tau[j];
        workspace.ForRanges(
            c.Columns, 4.0 * c.Rows * width, (vectors, transposed, lower, op, c), shortest: RangeLoop.ColumnsOfProduct,
            body: static (s, first, count, w) =>
            {
                Matrix own = s.c.ColumnRange(first, count), weights = w.Take(s.lower.Rows, count);
                w.Algebra.Multiply(s.transposed, Op.Plain, own, Op.Plain, weights);
                w.Algebra.SolveTriangular(Side.Left, s.lower, s.op == Op.Plain ? Op.Transposed : Op.Plain, weights);
                w.Algebra.Multiply(s.vectors, Op.Plain, weights, Op.Plain, own, -1, 1);
            });
    }

    private static void ReflectByColumns(Matrix a, Span<double> tau)
    {
        for (int pivot = 0; pivot < tau.Length; pivot++)
        {
            tau[pivot] = MakeReflector(a.Column(pivot)[pivot..]);
            var v = a.Column(pivot)[(pivot + 1)..];
            for (int j = pivot + 1; j < a.Columns; j++)
            {
                var tail = a.Column(j)[(pivot + 1)..];
                double weight = tau[pivot] * (a[pivot, j] + TensorPrimitives.Dot<double>(v, tail));
                a[pivot, j] -= weight;
                TensorPrimitives.MultiplyAddEstimate(v, -weight, tail, tail);
            }
        }
    }

    /// <summary>
    /// Finds I - tau v vᵀ that maps x to a multiple of e₁. That multiple replaces x[0], and v the rest; v[0] is 1.
    /// </summary>
    private static double MakeReflector(Span<double> x)
    {
        var tail = x[1..];
        if (IsZero(tail))
            return 0;

        double scale = 1, square = TensorPrimitives.SumOfSquares<double>(x);
        if (square is not (> LeastSafeSquare and < MostSafeSquare))
        {
            scale = Math.Abs(TensorPrimitives.MaxMagnitude<double>(x));
            TensorPrimitives.Divide(x, scale, x);
            square = TensorPrimitives.SumOfSquares<double>(x);
        }

        double head = x[0], image = -Math.CopySign(Math.Sqrt(square), head);
        TensorPrimitives.Multiply(tail, 1 / (head - image), tail);
        x[0] = image * scale;
        return (image - head) / image;
    }

    private static bool IsZero(ReadOnlySpan<double> x) => x.IsEmpty || TensorPrimitives.IsZeroAll(x);
}
