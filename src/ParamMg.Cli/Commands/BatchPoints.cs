using ParamMg.Cli.Hosting;
using ParamMg.Files;
using ParamMg.Problems;
using ParamMg.Solvers;
using static System.FormattableString;

namespace ParamMg.Cli.Commands;

/// <summary>The points of a batch: those of a file, one from the command line, or random ones.</summary>
internal sealed class BatchPoints : IDisposable
{
    private readonly Problem _problem;
    private readonly PointFile? _file;
    private readonly string? _path;
    private readonly IEnumerable<double[]> _made = [];
    private readonly long _madeCount;

    /// <summary>Exactly one of the three sources is given, or none if no parameter varies.</summary>
    public BatchPoints(Problem problem, string? path, string? at, int? sample, int seed, Terminal terminal)
    {
        (_problem, _path) = (problem, path);
        if (path is not null)
        {
            _file = PointFlags.Open(path, problem.Parameters, terminal);
            AreHistories = _file.ListsHistories;
        }
        else if (sample is { } count)
        {
            (_made, _madeCount) = (new MonteCarlo(problem).Points(count, seed), count);
            (AreHistories, Settings) = (problem.Time is not null, Invariant($"sample {count} {seed}"));
        }
        else
        {
            double[] point = PointFlags.Parse(at, problem.Parameters);
            (_made, _madeCount, AreHistories, Settings) =
                ([point], 1, point.Length < problem.Parameters.Count, $"at {at}");
        }
    }

    /// <summary>Whether each point stands for all steps in time, and so for as many rows.</summary>
    public bool AreHistories { get; }

    public int RowsOfPoint => AreHistories ? _problem.Time!.Times.Count : 1;

    /// <summary>What makes the points, if no file does.</summary>
    public string Settings { get; } = "";

    /// <summary>One for each row of the output, with its time. They can be read once.</summary>
    public IEnumerable<PointRow> ReadRows() => WithTimes(_file?.ReadRows() ?? Made());

    /// <summary>The same rows' points from the start, with NaN for those that cannot be read.</summary>
    public IEnumerable<double[]> ReadAgain()
    {
        using var file = _path is null ? null : PointFile.Open(_path, _problem.Parameters);
        foreach (var row in WithTimes(file?.ReadRows() ?? Made()))
            yield return row.Values ?? Unknown();
    }

    public double[] Unknown() => [.. _problem.Parameters.Select(static _ => double.NaN)];

    /// <summary>How many points there are, or null if only the batch itself can find out.</summary>
    public long? Count()
    {
        if (_path is null || !Fingerprint.CanBeReadAgain(_path))
            return _path is null ? _madeCount : null;
        try
        {
            using var file = PointFile.Open(_path, _problem.Parameters);
            return file.ReadRows().LongCount();
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>A point as messages name it.</summary>
    public string Name(PointRow row) =>
        _path is not null ? Invariant($"{_path}, row {row.Line}") : Invariant($"Point {row.Line}");

    public void Dispose() => _file?.Dispose();

    private IEnumerable<PointRow> Made() => _made.Select(static (point, index) => new PointRow(index + 1, point, null));

    private IEnumerable<PointRow> WithTimes(IEnumerable<PointRow> rows) => !AreHistories ? rows
        : rows.SelectMany(row => _problem.Time!.Times.Select(time =>
            row with { Values = row.Values is { } values ? [.. values, time] : null }));
}
