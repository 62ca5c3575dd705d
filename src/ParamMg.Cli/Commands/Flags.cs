using System.CommandLine;
using System.Globalization;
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

    public static Option<double?> Number(string name, string value, string description) =>
        Parsed<double>(name, value, description, "a number, such as 0.5 or 1e-6", TryNumber);

    public static Option<int?> Count(string name, string value, string description) =>
        Parsed<int>(name, value, description, "a whole number", text =>
            TryNumber(text) is { } number && double.IsInteger(number) && Math.Abs(number) <= int.MaxValue
                ? (int)number
                : null);

    public static Option<T?> Choice<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct
    {
        string[] words = Array.ConvertAll(choices, choice => choice.Word);
        return Parsed<T>(name, string.Join('|', words), description, "one of " + string.Join(", ", words), text =>
            Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase)) is >= 0 and int index
                ? choices[index].Value
                : null);
    }

    public static Argument<string> File(string name, string description) =>
        new(name) { Description = description, Validators = { result => RefuseEmpty(result, name) } };

    /// <summary>A finite number with a decimal point. A comma is refused, since it separates items in lists.</summary>
    public static double? TryNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number) ? number : null;

    /// <summary>The place of a name that the user typed. Letter case matters only where it tells names apart.</summary>
    public static int IndexOf(string name, IEnumerable<string> known, string flag, string kind)
    {
        string[] names = [.. known];
        string[] alike = Array.FindAll(names, other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        int index = Array.IndexOf(names, alike.Length == 1 ? alike[0] : name);
        return index >= 0 ? index : throw new InputException(
            $"{flag}: there is no {kind} \"{name}\". " + (
                Spelling.Nearest(name, names) is { } nearest ? $"Did you mean \"{nearest}\"?" :
                names.Length == 0 ? $"The solution has no {kind}s." :
                $"The {kind}s are {string.Join(", ", names.Take(20))}{(names.Length > 20 ? ", …" : ".")}"));
    }

    public static void RefuseEmpty(System.CommandLine.Parsing.SymbolResult result, string name)
    {
        if (result.Tokens.Any(token => string.IsNullOrWhiteSpace(token.Value)))
            result.AddError($"{name} is empty. Is a shell variable unset?");
    }

    private static Option<T?> Parsed<T>(string name, string value, string description, string expected, Func<string, T?> parse)
        where T : struct => new(name)
        {
            HelpName = value,
            Description = description,
            CustomParser = result =>
            {
                var parsed = parse(result.Tokens[^1].Value);
                if (parsed is null)
                    result.AddError($"{name} is \"{result.Tokens[^1].Value}\". Give {expected}.");
                return parsed;
            },
        };
}
