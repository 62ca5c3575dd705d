using ParamMg.Problems;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Problems;

/// <summary>
/// Linear elements on a bar, before any boundary condition, as arrays that a test edits the way a finite-element code
/// would. Term 0 covers the bar, term 1 its left part and term 2 its right part.
/// </summary>
internal sealed class Bar
{
    public const int Nodes = 12;
    public const int Last = Nodes - 1;

    public Bar()
    {
        foreach (var (term, first, end) in new[] { (0, 0, Last), (1, 0, 6), (2, 4, Last) })
        {
            for (int i = first; i < end; i++)
            {
                double stiffness = 1 + (0.3 * Math.Sin(i + term));
                Matrices[term][i, i] += stiffness;
                Matrices[term][i + 1, i + 1] += stiffness;
                Matrices[term][i, i + 1] = Matrices[term][i + 1, i] = -stiffness;
            }
        }

        Array.Fill(Loads[0], 0.1);
    }

    public Parameter[] Parameters { get; } = [Parameter.Uniform("a", 0, 2, 4), Parameter.Uniform("b", -0.4, 1, 3)];

    public double[][,] Matrices { get; } =
        [new double[Nodes, Nodes], new double[Nodes, Nodes], new double[Nodes, Nodes]];

    public double[][] Loads { get; } = [new double[Nodes], new double[Nodes], new double[Nodes]];

    /// <summary>A bar whose ends are held by springs, so that it has no boundary rows.</summary>
    public static Bar OnSprings() => new Bar().Penalise(0, 1, 0).Penalise(Last, 1, 0);

    /// <summary>Replaces a row by a diagonal entry in each term, and its load by those times the value.</summary>
    public Bar Fix(int node, double value, params double[] diagonals)
    {
        for (int term = 0; term < 3; term++)
        {
            for (int column = 0; column < Nodes; column++)
                Matrices[term][node, column] = column == node ? diagonals.ElementAtOrDefault(term) : 0;
            Loads[term][node] = Matrices[term][node, node] * value;
        }

        return this;
    }

    public Bar Penalise(int node, double penalty, double value, int term = 0)
    {
        Matrices[term][node, node] += penalty;
        Loads[term][node] += penalty * value;
        return this;
    }

    /// <summary>Replaces each entry by change(term, row, column, entry).</summary>
    public Bar Map(Func<int, int, int, double, double> change)
    {
        for (int i = 0; i < 3 * Nodes * Nodes; i++)
        {
            int term = i / (Nodes * Nodes), row = i / Nodes % Nodes, column = i % Nodes;
            Matrices[term][row, column] = change(term, row, column, Matrices[term][row, column]);
        }

        return this;
    }

    public Bar Scale(double matrices, double loads)
    {
        for (int term = 0; term < 3; term++)
            Loads[term] = Array.ConvertAll(Loads[term], load => load * loads);
        return Map((_, _, _, entry) => entry * matrices);
    }

    public ReferenceProblem Build() =>
        ReferenceProblem.FromTerms(Parameters, [.. Matrices.Select(TestProblems.Sparse)], Loads);
}
