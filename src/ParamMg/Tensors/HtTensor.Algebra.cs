using ParamMg.Dense;
using ParamMg.Sparse;

namespace ParamMg.Tensors;

public sealed partial class HtTensor
{
    // Weak, so that scratch memory serves a run of operations but does not outlive it.
    private static readonly WeakReference<WorkspacePool?> s_workspaces = new(null);

    private static WorkspacePool Workspaces
    {
        get
        {
            if (!s_workspaces.TryGetTarget(out var pool))
                s_workspaces.SetTarget(pool = new WorkspacePool());
            return pool;
        }
    }

    /// <summary>One entry, with an index from 0 for each mode.</summary>
    public double this[params ReadOnlySpan<int> index]
    {
        get
        {
            if (index.Length != Shape.Count)
                throw new ArgumentException($"The tensor has {Shape.Count} modes, not {index.Length}.", nameof(index));
            for (int mode = 0; mode < index.Length; mode++)
                RequireIndex(mode, index[mode]);
            using var lease = Workspaces.Rent();
            return HtAlgebra.Entry(this, index, lease.Workspace);
        }
    }

    /// <summary>The same as <see cref="Add"/>.</summary>
    public static HtTensor operator +(HtTensor left, HtTensor right) =>
        (left ?? throw new ArgumentNullException(nameof(left))).Add(right);

    /// <summary>The same as <see cref="Add"/> with the factor −1.</summary>
    public static HtTensor operator -(HtTensor left, HtTensor right) =>
        (left ?? throw new ArgumentNullException(nameof(left))).Add(right, -1);

    /// <summary>The same as <see cref="Scale"/>.</summary>
    public static HtTensor operator *(double factor, HtTensor tensor) =>
        (tensor ?? throw new ArgumentNullException(nameof(tensor))).Scale(factor);

    /// <summary>this + factor · other, exactly. The ranks add.</summary>
    /// <exception cref="ArgumentException">The shapes or the trees differ.</exception>
    public HtTensor Add(HtTensor other, double factor = 1)
    {
        RequireSameSpace(other);
        RequireFinite([factor], nameof(factor));
        return Workspaces.Run(workspace => HtAlgebra.Add(1, this, factor, other, workspace));
    }

    /// <summary>factor · this.</summary>
    public HtTensor Scale(double factor)
    {
        RequireFinite([factor], nameof(factor));
        var root = _nodes[0].Clone();
        root.Scale(factor);
        return WithNode(0, root);
    }

    /// <summary>The entrywise product, exactly. The ranks multiply.</summary>
    /// <exception cref="ArgumentException">The shapes or the trees differ.</exception>
    public HtTensor Hadamard(HtTensor other)
    {
        RequireSameSpace(other);
        return Workspaces.Run(workspace => HtAlgebra.Hadamard(this, other, workspace));
    }

    /// <summary>
    /// The CP operator Σⱼ terms[j][0] ⊗ terms[j][1] ⊗ … times this tensor, exactly. Ranks are multiplied by the number
    /// of terms, or by less where terms share the same matrix objects.
    /// </summary>
    /// <param name="terms">For each term, a matrix for each mode, or null for the identity.</param>
    /// <exception cref="ArgumentException">There is no term, or a matrix does not fit its mode.</exception>
    public HtTensor Apply(params IReadOnlyList<IReadOnlyList<SparseMatrix?>> terms)
    {
        ArgumentNullException.ThrowIfNull(terms);
        if (terms.Count == 0 || terms.Any(term => term?.Count != Shape.Count))
            throw new ArgumentException($"An operator has terms, each with {Shape.Count} factors.", nameof(terms));
        for (int mode = 0; mode < Shape.Count; mode++)
        {
            int size = Shape[mode], rows = terms[0][mode]?.Rows ?? size;
            foreach (var factor in terms.Select(term => term[mode]))
            {
                if (rows == 0 || (factor?.Rows ?? size, factor?.Columns ?? size) != (rows, size))
                    throw new ArgumentException(
                        $"The factors of mode {mode} need {size} columns and equally many rows.");
                RequireFinite(factor is null ? [] : factor.Values, nameof(terms));
            }
        }

        return Workspaces.Run(workspace => HtAlgebra.Apply(new SparseCpOperator(Tree, terms), this, workspace));
    }

    /// <summary>The sum of the products of all corresponding entries.</summary>
    /// <exception cref="ArgumentException">The shapes or the trees differ.</exception>
    public double InnerProduct(HtTensor other)
    {
        RequireSameSpace(other);
        return Workspaces.Run(workspace => HtAlgebra.InnerProduct(this, other, workspace));
    }

    /// <summary>The Euclidean norm. It stays accurate for the difference of two nearly equal tensors.</summary>
    public double Norm() => Workspaces.Run(workspace => HtAlgebra.Norm(this, workspace));

    /// <summary>
    /// The same tensor with orthonormal columns at every node but the root. If the norm is beyond 2^±800, all nodes
    /// carry a common factor as well.
    /// </summary>
    public HtTensor Orthogonalise() => Workspaces.Run(workspace => HtAlgebra.Orthogonalise(this, workspace));

    /// <summary>
    /// For each node, the descending singular values of the matrix whose rows are the modes below it. The root has
    /// one, the norm.
    /// </summary>
    public IReadOnlyList<double[]> SingularValues() =>
        Workspaces.Run(workspace => HtAlgebra.SingularValues(this, workspace));

    /// <summary>Lowers the ranks by the hierarchical SVD, as far as the looser of the two tolerances allows.</summary>
    /// <param name="relativeTolerance">The error allowed, as a share of the norm.</param>
    /// <param name="absoluteTolerance">The error allowed.</param>
    /// <param name="maxRank">A cap on every rank, which overrules the tolerances.</param>
    public Truncation Truncate(double relativeTolerance, double absoluteTolerance = 0, int maxRank = int.MaxValue)
    {
        RequireTolerance(relativeTolerance, nameof(relativeTolerance));
        RequireTolerance(absoluteTolerance, nameof(absoluteTolerance));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxRank);
        using var lease = Workspaces.Rent();
        var accuracy = new Accuracy(relativeTolerance, absoluteTolerance, maxRank);
        var truncated = HtAlgebra.Truncate(this, accuracy, lease.Workspace, out var outcome);
        return new Truncation(truncated, outcome.Error, outcome.RankCapHit);
    }

    /// <summary>
    /// The same tensor on another tree. Ranks may grow a great deal if the order of the leaves changes.
    /// </summary>
    /// <param name="tree">A tree of the same modes.</param>
    /// <param name="relativeTolerance">The error allowed, as a share of the norm.</param>
    public HtTensor ChangeTree(DimensionTree tree, double relativeTolerance = 1e-14)
    {
        ArgumentNullException.ThrowIfNull(tree);
        RequireTolerance(relativeTolerance, nameof(relativeTolerance));
        return Tree.Equals(TreeFor(Shape, tree))
            ? this
            : Workspaces.Run(workspace => TreeConversion.Convert(this, tree, relativeTolerance, workspace));
    }

    /// <summary>The tensor with one node's matrix replaced. It takes over that matrix and shares the others.</summary>
    internal HtTensor WithNode(int node, Matrix values) =>
        new(Tree, [.. _nodes[..node], values, .. _nodes[(node + 1)..]]);

    private static void RequireTolerance(double tolerance, string argument)
    {
        if (!(tolerance >= 0 && double.IsFinite(tolerance)))
            throw new ArgumentOutOfRangeException(argument, tolerance, "A tolerance is finite and not negative.");
    }

    private void RequireSameSpace(HtTensor other)
    {
        ArgumentNullException.ThrowIfNull(other);
        if (!Shape.SequenceEqual(other.Shape))
            throw new ArgumentException(
                $"The shapes {Describe(Shape)} and {Describe(other.Shape)} differ.", nameof(other));
        if (!Tree.Equals(other.Tree))
            throw new ArgumentException(
                $"The trees {Tree} and {other.Tree} differ. Call ChangeTree first.", nameof(other));
    }
}
