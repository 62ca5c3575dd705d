namespace ParamMg.Problems;

/// <summary>The parameters and outputs that a builder has been given, each under a name of its own.</summary>
internal sealed class Declarations
{
    private readonly List<Parameter> _parameters = [];
    private readonly List<Output> _outputs = [];
    private readonly HashSet<string> _parameterNames = [];
    private readonly HashSet<string> _outputNames = [];

    public void Add(Parameter parameter)
    {
        if (_parameters.Count == Limits.Parameters)
            throw new InputException($"The problem has more parameters than the limit of {Limits.Parameters}.");
        if (!_parameterNames.Add(parameter.Name))
            throw new InputException($"Two parameters are named '{parameter.Name}'. Rename one of them.");
        _parameters.Add(parameter);
    }

    public void Add(Output output)
    {
        if (!_outputNames.Add(output.Name))
            throw new InputException($"Two outputs are named '{output.Name}'. Rename one of them.");
        _outputs.Add(output);
    }

    public IReadOnlyList<Parameter> CopyParameters() => [.. _parameters];

    public IReadOnlyList<Output> CopyOutputs() => [.. _outputs];
}
