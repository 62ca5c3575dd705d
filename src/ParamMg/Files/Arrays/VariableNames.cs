using ParamMg.Files.Text;

namespace ParamMg.Files.Arrays;

/// <summary>The choice of a variable in a .mat or .npz file.</summary>
internal static class VariableNames
{
    /// <summary>Returns the name if the file has it, or the file's only name if none is given.</summary>
    public static string Choose(string? name, IReadOnlyCollection<string> names)
    {
        if (name is null)
        {
            return names.Count == 1
                ? names.First()
                : throw new InputException($"The file holds {Spelling.List(names)}. Pick one, as in FILE:NAME.");
        }

        return names.Contains(name)
            ? name
            : throw new InputException(
                $"The file has no variable {Spelling.Quote(name)}. {Spelling.Suggest(name, names, "It holds")}");
    }
}
