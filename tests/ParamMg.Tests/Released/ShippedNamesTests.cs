using System.Text.RegularExpressions;
using ParamMg.Cli.Commands;
using ParamMg.Files.ProblemFormat;
using ParamMg.Problems;
using ParamMg.Tests.Docs;
using ParamMg.Tests.Support;

namespace ParamMg.Tests.Released;

/// <summary>
/// What PublicAPI.Shipped.txt does for classes, the lists in Shipped do for flags, keys, C and Python. A line may be
/// added to them. One that has to change or go shows that users' scripts would break.
/// </summary>
public class ShippedNamesTests
{
    private static IEnumerable<(string Command, string Name)> Flags =>
        from root in new[] { CommandLine.Root() }
        from command in root.Subcommands.Prepend(root)
        from option in command.Options
        from name in option.Aliases.Append(option.Name)
        select (command.Name, name);

    private static IEnumerable<(string Table, string Name)> FileKeys => typeof(Keys).GetFields()
        .SelectMany(table => (string[])table.GetValue(null), (table, key) => (table.Name, key))
        .Concat(GridSides.Words.Select(side => ("Boundary", side)));

    [Fact]
    public void TheFlagsAreThoseShipped() =>
        AssertShipped("flags", Flags.Select(flag => $"{flag.Command} {flag.Name}"));

    [Fact]
    public void TheKeysAreThoseShipped() => AssertShipped("keys", FileKeys.Select(key => $"{key.Table} {key.Name}"));

    [Fact]
    public void TheManualNamesEveryFlagAndKey()
    {
        string code = string.Join(' ', Manual.Pages.SelectMany(
            page => Regex.Matches(Manual.Text(page), "`[^`\n]+`").Select(match => match.Value)));
        var words = Regex.Matches(code, @"[\w-]+").Select(match => match.Value);

        Assert.Empty(Flags.Concat(FileKeys).Select(entry => entry.Item2).Except(words));
    }

    [Fact]
    public void TheHeaderDeclaresWhatWasShipped()
    {
        string header = File.ReadAllText(Checkout.PathOf("src/ParamMg.CApi/include/parammg.h"));
        header = Regex.Replace(header, @"(?s)(\s|/\*.*?\*/)+", " ");
        var members =
            from Match type in Regex.Matches(header, @"struct (\w+) \{(.*?); \}")
            from member in type.Groups[2].Value.Split(';', StringSplitOptions.TrimEntries).Index()
            select $"{type.Groups[1]}[{member.Index}] {member.Item}";
        var others = Regex.Matches(header, @"PARAMMG_\w+ = \d+|(\(\*)?parammg_\w+\)?\([^)]*\)");

        AssertShipped("c", members.Concat(others.Select(match => match.Value)));
    }

    [Fact]
    public void ThePythonNamesAreThoseShipped()
    {
        string listing = Python.Run(
            File.ReadAllText(Checkout.PathOf("tests/ParamMg.Tests/Released/python_names.py")),
            Checkout.PathOf("src/python/parammg"));

        AssertShipped("python", listing.Split('\n', StringSplitOptions.RemoveEmptyEntries));
    }

    private static void AssertShipped(string list, IEnumerable<string> present)
    {
        string file = $"tests/ParamMg.Tests/Released/Shipped/{list}.txt";
        string[] shipped = File.ReadAllLines(Checkout.PathOf(file));
        string[] changes =
        [
            .. shipped.Except(present).Select(line => $"Gone: {line}"),
            .. present.Except(shipped).Select(line => $"New: {line}"),
        ];

        Assert.True(changes is [], $"Keep what is gone, and add what is new to {file}:\n{string.Join('\n', changes)}");
    }
}
