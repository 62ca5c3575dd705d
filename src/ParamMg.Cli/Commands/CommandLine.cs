using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using ParamMg.Cli.Hosting;
using ParamMg.Mpi;
using ParamMg.Solvers;

namespace ParamMg.Cli.Commands;

/// <summary>Parses the arguments, and runs the command that they name.</summary>
internal static class CommandLine
{
    private const string Purpose =
        "Solves A(p) u(p) = f(p) for all values of the parameters p at once.";

    public static ExitCode Run(string[] args, Context context)
    {
        var parsed = Parse(args);
        var command = parsed.CommandResult.Command as Subcommand;
        if (context.Communicator is { Rank: > 0 } communicator)
            return Assist(communicator, command, parsed, context);
        if (context.Communicator?.Roster.FirstDissenter is { } rank)
        {
            throw new InputException(
                $"Rank {rank} was started with other arguments than rank 0. The ranks of a job share one task. " +
                MpiLaunch.WorkAlone);
        }

        if (parsed.Action is not (null or ParseErrorAction))
            return Explain(parsed, context.Terminal);
        if (UsageError(parsed) is { } error)
            throw new InputException($"{error}\nSee 'parammg {command?.Name}{(command is null ? "" : " ")}--help'.");

        OptionChecks.Between("--threads", parsed.GetValue(Subcommand.ThreadsFlag), 1, Limits.Threads);
        context.Terminal.Quiet = parsed.GetValue(Subcommand.QuietFlag);
        context.Terminal.Verbose = parsed.GetValue(Subcommand.VerboseFlag);
        return command!.Run(parsed, context);
    }

    /// <summary>Whether the ranks of an MPI job have anything to share.</summary>
    public static bool SharesWork(string[] args) =>
        Parse(args) is { CommandResult.Command: SolveCommand or BatchCommand, Action: null or ParseErrorAction };

    // A name that starts with @ is a file like any other, and not a list of further arguments.
    private static ParseResult Parse(string[] args) =>
        Root().Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });

    // Not a RootCommand, which would take its name from the assembly.
    internal static Command Root()
    {
        var root = new Command("parammg", Purpose)
        {
            new SolveCommand(), new EvalCommand(), new StatsCommand(), new ReportCommand(), new BatchCommand(),
            new ServeCommand(), new InfoCommand(),
        };
        Option[] common =
        [
            Subcommand.BackendFlag, Subcommand.ThreadsFlag, Subcommand.QuietFlag, Subcommand.VerboseFlag,
            new HelpOption("--help", "-h"),
        ];
        foreach (var option in common)
        {
            option.Recursive = true;
            root.Add(option);
        }

        root.Add(new VersionOption());
        return root;
    }

    private static ExitCode Assist(Communicator communicator, Subcommand? command, ParseResult parsed, Context context)
    {
        context.Signals.OnTerminate = communicator.RequestTermination;
        new Assistant(communicator).Run(
            index => command!.Assist(index, parsed, context), failure => Failure.Of(failure).Message);
        return ExitCode.Done;
    }

    // Help, or the version.
    private static ExitCode Explain(ParseResult parsed, Terminal terminal)
    {
        terminal.Result(parsed.Action is HelpAction
            ? HelpText.Of(parsed.CommandResult.Command, parsed.RootCommandResult.Command)
            : Wording.Version);
        return ExitCode.Done;
    }

    private static string? UsageError(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;

        // The parser takes a misspelt option for a file name, so look for those first.
        var loose = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens)
            .Where(token => !parsed.Tokens.SkipWhile(t => t.Type != TokenType.DoubleDash).Contains(token))
            .Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        if (command is not Subcommand)
        {
            var commands = command.Subcommands.Select(known => known.Name);
            return parsed.UnmatchedTokens is [{ } word, ..] && !word.StartsWith('-')
                ? Unknown("There is no command", word, commands)
                : $"Give a command: {string.Join(", ", commands)}.";
        }

        if (loose.FirstOrDefault(word => word.Length > 1 && word[0] == '-') is { } flag)
        {
            var flags =
                command.Options.Concat(parsed.RootCommandResult.Command.Options.Where(known => known.Recursive));
            return Unknown($"{command.Name} has no option", flag.Split('=')[0], flags.Select(known => known.Name));
        }

        var missing = command.Arguments.FirstOrDefault(argument =>
            argument.Arity.MinimumNumberOfValues > 0 && parsed.GetResult(argument) is not { Tokens.Count: > 0 });
        return missing is not null ? $"{command.Name} needs {missing.Name}."
            : parsed.Errors.Count > 0 ? parsed.Errors[0].Message
            : null;
    }

    private static string Unknown(string complaint, string word, IEnumerable<string> known) =>
        $"{complaint} {Spelling.Quote(word)}."
        + (Spelling.Nearest(word, known) is { } nearest ? $" Did you mean {Spelling.Quote(nearest)}?" : "");
}
