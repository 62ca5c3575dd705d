using ParamMg.Problems;

namespace ParamMg.CApi;

/// <summary>What problems and solutions both tell about themselves.</summary>
internal abstract unsafe class DescribedHandle : Handle
{
    public abstract int Unknowns { get; }

    public abstract IReadOnlyList<Parameter> Parameters { get; }

    public abstract IReadOnlyList<Output> Outputs { get; }

    public void DescribeSizes(int* unknowns, int* parameters, int* outputs)
    {
        Arguments.ReturnIfWanted(Unknowns, unknowns);
        Arguments.ReturnIfWanted(Parameters.Count, parameters);
        Arguments.ReturnIfWanted(Outputs.Count, outputs);
    }

    public void DescribeParameter(int index, nint* name, double* minimum, double* maximum)
    {
        var parameter = Arguments.Item(Parameters, index, "parameter");
        Arguments.ReturnIfWanted((nint)Keep(parameter.Name), name);
        Arguments.ReturnIfWanted(parameter.Minimum, minimum);
        Arguments.ReturnIfWanted(parameter.Maximum, maximum);
    }

    public void DescribeOutput(int index, nint* name) =>
        Arguments.ReturnIfWanted((nint)Keep(Arguments.Item(Outputs, index, "output").Name), name);
}
