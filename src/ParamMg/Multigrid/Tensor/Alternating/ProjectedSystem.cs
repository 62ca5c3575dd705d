using ParamMg.Dense;
using ParamMg.Tensors;

namespace ParamMg.Multigrid.Tensor.Alternating;

/// <summary>
/// The operator and the load as each node of an iterate sees them. Inside a node they are projected onto its own basis,
/// and outside onto the basis that all other nodes form. The operator has a square block for each of its own at the
/// node. The load has a row for each basis function, and a column for each of its own.
/// </summary>
internal sealed class ProjectedSystem
{
    private const int FewestBlocksToShare = 3;

    private readonly AffineOperator _matrix;
    private readonly HtBuffer _load;
    private readonly Workspace _workspace;
    private readonly HtBuffer _inside;
    private readonly HtBuffer _outside;
    private readonly HtBuffer _loadInside;
    private readonly HtBuffer _loadOutside;

    // The block that is the identity on all modes below a node, or −1. It stays so in an orthonormal basis.
    private readonly int[] _identity;

    /// <summary>The load's root must be an identity.</summary>
    public ProjectedSystem(AffineOperator matrix, HtBuffer load, Workspace workspace)
    {
        (_matrix, _load, _workspace) = (matrix, load, workspace);
        (_inside, _outside, _loadInside, _loadOutside) = (new(Tree), new(Tree), new(Tree), new(Tree));
        _identity = new int[Tree.NodeCount];
        for (int node = Tree.NodeCount - 1; node > Tree.Carrier; node--)
        {
            int left = Tree.Left(node), right = Tree.Right(node);
            _identity[node] = Tree.IsLeaf(node) ? 0 : Array.FindIndex(
                matrix.Couplings(node).ToArray(), c => c.Left == _identity[left] && c.FirstRight == _identity[right]);
        }
    }

    private DimensionTree Tree => _matrix.Tree;

    /// <summary>The node that holds all parameters, or −1 if there are none.</summary>
    private int Top => Tree.Right(0);

    public Matrix Outside(int node, int block) => Block(_outside[node], block);

    /// <summary>The summands of the operator on an inner node's core.</summary>
    public Kronecker[] Summands(int node) =>
        Array.ConvertAll(_matrix.Couplings(node).ToArray(), coupling => Summand(node, coupling));

    /// <summary>Writes the load into a matrix of a parameter node's shape.</summary>
    public void ProjectLoad(int node, Matrix result)
    {
        if (Tree.IsLeaf(node))
        {
            _workspace.Algebra.Multiply(_load[node], Op.Plain, _loadOutside[node], Op.Transposed, result);
            return;
        }

        var core = new Core(result, _loadInside[Tree.Left(node)].Rows);
        Kronecker.Apply([LoadFactors(node)], CoreOf(_load, node), core, _workspace);
    }

    /// <summary>The coefficients on the basis of all parameters, and the load's frame in that basis.</summary>
    public (FrameCoefficients Coefficients, Matrix LoadWeights) ForFrame()
    {
        var coefficients = new FrameCoefficients(_matrix.Matrix.Terms, Top < 0 ? 1 : _inside[Top].Rows);
        foreach (var coupling in _matrix.Couplings(0))
        {
            var block = Top < 0 ? default : Inside(Top, coupling.FirstRight);
            coefficients.Add(_matrix.TermOf(coupling.Left), coupling.Weights[0], block);
        }

        return (coefficients, Top < 0 ? new Matrix([1], 1, 1) : _loadInside[Top]);
    }

    /// <summary>Sets the outside of all parameters from each spatial block, and the load's frame, on a basis.</summary>
    public void SetFrame(Matrix[] blocks, Matrix load)
    {
        var outside = _outside.Resize(Top, load.Rows, load.Rows * _matrix.Blocks(Top));
        outside.Clear();
        foreach (var coupling in _matrix.Couplings(0))
            Block(outside, coupling.FirstRight).Add(coupling.Weights[0], blocks[coupling.Left]);
        _loadOutside.Set(Top, load);
    }

    /// <summary>Projects onto an orthonormal node of u, after its children.</summary>
    public void ProjectInside(HtBuffer u, int node)
    {
        var basis = u[node];
        using var scope = _workspace.Enter();
        var inside = _inside.Resize(node, basis.Columns, basis.Columns * _matrix.Blocks(node));
        ForBlocks(node, basis, (block, workspace) =>
        {
            if (block == _identity[node])
                return;
            var image = workspace.Take(basis.Rows, basis.Columns);
            if (Tree.IsLeaf(node))
            {
                _matrix.Apply(Tree.Mode(node), block, basis, image, workspace);
            }
            else
            {
                var factors = Below(node, _matrix.Couplings(node)[block]);
                Kronecker.Apply([factors], CoreOf(u, node), Like(u, node, image), workspace);
            }

            TallMatrices.InnerProducts(basis, image, Block(inside, block), workspace);
        });

        var load = Tree.IsLeaf(node) ? _load[node] : MapLoad(node, without: Leg.Parent).Values;
        TallMatrices.InnerProducts(basis, load, _loadInside.Resize(node, basis.Columns, load.Columns), _workspace);
    }

    /// <summary>Projects onto all that is outside a child. The parent's core must be orthonormal towards it.</summary>
    public void ProjectOutside(HtBuffer u, int parent, Leg leg)
    {
        using var scope = _workspace.Enter();
        int child = leg == Leg.Left ? Tree.Left(parent) : Tree.Right(parent);
        var core = CoreOf(u, parent);
        var basis = core.Unfold(leg, _workspace);
        var outside = _outside.Resize(child, basis.Columns, basis.Columns * _matrix.Blocks(child));
        var couplings = _matrix.Couplings(parent).ToArray();
        ForBlocks(child, basis, (block, workspace) =>
        {
            var image = Like(u, parent, workspace.Take(core.Values.Rows, core.Values.Columns));
            var own = couplings.Where(coupling => (leg == Leg.Left ? coupling.Left : coupling.FirstRight) == block);
            Kronecker.Apply([.. own.Select(each => Summand(parent, each).With(leg, default))], core, image, workspace);
            TallMatrices.InnerProducts(basis, image.Unfold(leg, workspace), Block(outside, block), workspace);
        });

        var load = MapLoad(parent, without: leg).Unfold(leg, _workspace);
        TallMatrices.InnerProducts(basis, load, _loadOutside.Resize(child, basis.Columns, load.Columns), _workspace);
    }

    public static Core CoreOf(HtBuffer tensor, int node) => Like(tensor, node, tensor[node]);

    private static Core Like(HtBuffer tensor, int node, Matrix values) =>
        new(values, tensor.Rank(tensor.Tree.Left(node)));

    private static Matrix Block(Matrix blocks, int block) => blocks.ColumnRange(block * blocks.Rows, blocks.Rows);

    /// <summary>Threads share a node's blocks if there are many, and otherwise the products within each.</summary>
    private void ForBlocks(int node, Matrix basis, Action<int, Workspace> project) => _workspace.ForRanges(
        _matrix.Blocks(node), 4.0 * basis.Rows * basis.Columns * basis.Columns, project, shortest: FewestBlocksToShare,
        body: static (project, first, count, workspace) =>
        {
            for (int block = first; block < first + count; block++)
            {
                using var scope = workspace.Enter();
                project(block, workspace);
            }
        });

    private Matrix Inside(int node, int block) => block == _identity[node] ? default : Block(_inside[node], block);

    private Kronecker Below(int node, Coupling coupling) =>
        new(1, Inside(Tree.Left(node), coupling.Left), Inside(Tree.Right(node), coupling.FirstRight), default);

    private Kronecker Summand(int node, Coupling coupling) =>
        Below(node, coupling) with { Parent = Outside(node, coupling.Parent) };

    private Kronecker LoadFactors(int node) =>
        new(1, _loadInside[Tree.Left(node)], _loadInside[Tree.Right(node)], _loadOutside[node]);

    private Core MapLoad(int node, Leg without)
    {
        var (core, factors) = (CoreOf(_load, node), LoadFactors(node).With(without, default));
        for (var leg = Leg.Left; leg <= Leg.Parent; leg++)
            core = core.Map(leg, factors[leg], _workspace);
        return core;
    }
}
