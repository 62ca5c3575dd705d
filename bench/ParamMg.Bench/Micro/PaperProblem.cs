using ParamMg.Problems;

namespace ParamMg.Bench.Micro;

/// <summary>The paper's two cookies, with the heat in the first as an output.</summary>
internal static class PaperProblem
{
    public static Problem Build() => Problem.OnGrid(new Grid([63, 63], [(0, 7), (0, 7)]))
        .AddParameter(Parameter.Uniform("p1", 0, 1, 101), Shape.Box((1, 3), (4, 6)))
        .AddParameter(Parameter.Uniform("p2", 0, 1, 101), Shape.Box((4, 6), (1, 3)))
        .AddOutput("heat", Shape.Box((1, 3), (4, 6)))
        .Build();
}
