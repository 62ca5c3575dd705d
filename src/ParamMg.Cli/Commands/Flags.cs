using System.CommandLine;
using System.CommandLine.Parsing;
using ParamMg.Files.Text;

namespace ParamMg.Cli.Commands;

/// <summary>Makes options whose value is null when they are not given, and whose errors say what is expected.</summary>
internal static class Flags
{
    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<string?> Text(string name, string value, string description, params string[] aliases) =>
        new(name, aliases)
        {
            HelpName = value,
            Description = description,
            Validators = { result => RefuseEmpty(result, name) },
        };

    public static Option<int?> Count(string name, string value, string description) => new(name)
    {
        HelpName = value,
        Description = description,
        CustomParser = result =>
        {
            string text = result.Tokens[^1].Value;
            if (TryNumber(text) is { } number && double.IsInteger(number) && Math.Abs(number) <= int.MaxValue)
                return (int)number;
            result.AddError($"{name} is {Spelling.Quote(text)}. Give a whole number.");
            return null;
        },
    };

    public static Argument<string> File(string name, string description) =>
        new(name) { Description = description, Validators = { result => RefuseEmpty(result, name) } };

    public static double? TryNumber(string text) =>
        NumberText.TryParse(text.Trim(), out double number) && double.IsFinite(number) ? number : null;

    /// <summary>The place of a name that the user typed. Letter case matters only where it tells names apart.</summary>
    public static int IndexOf(string name, IEnumerable<string> known, string flag, string kind)
    {
        string[] names = [.. known];
        string[] alike = Array.FindAll(names, other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        int index = Array.IndexOf(names, alike.Length == 1 ? alike[0] : name);
        return index >= 0 ? index : throw new InputException(
            $"{flag}: There is no {kind} {Spelling.Quote(name)}. " +
            (names.Length == 0 ? $"The solution has no {kind}s." : Spelling.Suggest(name, names, "Use one of")));
    }

    public static void RefuseEmpty(SymbolResult result, string name)
    {
        if (result.Tokens.Any(token => string.IsNullOrWhiteSpace(token.Value)))
            result.AddError($"{name} is empty. Is a shell variable unset?");
    }
}
