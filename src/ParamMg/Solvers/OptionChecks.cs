using static System.FormattableString;

namespace ParamMg.Solvers;

/// <summary>Range checks for options, which are named as on the command line and in the problem file.</summary>
internal static class OptionChecks
{
    public static void Fraction(string name, double? value)
    {
        if (value is not (null or (> 0 and < 1)))
            throw new InputException(Invariant($"{name} is {value}. Give a number between 0 and 1, such as 1e-6."));
    }

    public static void Between(string name, int? value, int lowest, int highest)
    {
        if (value < lowest || value > highest)
        {
            string range = highest == int.MaxValue ? $"of at least {lowest}" : $"from {lowest} to {highest}";
            throw new InputException(Invariant($"{name} is {value}. Give a whole number {range}."));
        }
    }

    public static void Known<T>(string name, T value)
        where T : struct, Enum
    {
        if (!Enum.IsDefined(value))
            throw new InputException($"{name} is {value}. Use one of {string.Join(", ", Enum.GetNames<T>())}.");
    }
}
