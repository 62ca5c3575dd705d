using System.Text;
using ParamMg.Files.Text;

namespace ParamMg.Files.Arrays;

/// <summary>A table of numbers as text, as numpy.savetxt, MATLAB's save -ascii or a spreadsheet writes it.</summary>
internal sealed class PlainTextArray
{
    private const int MostHeadings = 10;

    // A file that is only somewhat too long is read to its end, so that the message can give its shape.
    private const int MostSurplusNumbers = 1_000_000;

    private readonly LineReader _lines;
    private readonly double _needed;
    private double[] _values = new double[256];
    private int _count;
    private bool _isLoad;
    private char _separator;
    private InputException? _ifOnlyRow;
    private DecimalMark? _decimals;

    private PlainTextArray(LineReader lines, double needed) => (_lines, _needed) = (lines, needed);

    /// <summary>There is no header to test, so reading stops at far more numbers than are needed.</summary>
    public static TextTable Read(LineReader lines, double needed, bool namedAsList) =>
        new PlainTextArray(lines, needed).ReadRows(namedAsList);

    private static bool IsComment(ReadOnlySpan<byte> line) =>
        line[0] == '%' || line.StartsWith("**"u8) ||
        (line[0] == '#' && !NumberText.IsSpreadsheetError(Start(line[1..])));

    private static string Start(ReadOnlySpan<byte> line) => Encoding.UTF8.GetString(line[..Math.Min(line.Length, 64)]);

    private TextTable ReadRows(bool namedAsList)
    {
        int rows = 0, columns = 0, headings = 0;
        double[]? ranges = null;
        while (_lines.TryRead(out var line))
        {
            line = line.Trim(" \t,;"u8).IsEmpty ? default : line[Ascii.Trim(line)];
            if (line.IsEmpty || IsComment(line))
                continue;
            if (rows == 0 && headings++ < MostHeadings && TableStart.IsHeading(line, _lines))
                continue;

            if (line[0] == '*')
            {
                ReadKeyword(line, rows);
                continue;
            }

            int before = _count;
            ReadRow(line);
            if ((rows, before, _count) is (1, 4, 7) && _separator == ' ')
            {
                ranges = _values[..before];
                _values.AsSpan(before.._count).CopyTo(_values);
                (rows, before, _count) = (0, 0, 3);
            }

            if (rows++ == 0)
                columns = _count;
            if (_count - before != columns)
            {
                throw _lines.Error(
                    $"This row has {_count - before} numbers, but the first has {columns}. Give every row as many" +
                    (_separator == ',' ? ", and write decimal points." : "."));
            }
        }

        // Where the problem fixes the length, that settles what the commas mean. So do the marks of Abaqus.
        if (rows == 1 && _count != _needed && !_isLoad && !namedAsList && _ifOnlyRow is not null)
            throw _ifOnlyRow;
        if (rows == 0)
            throw new InputException("The file holds no numbers. Give a .mtx, .mat, .npy, .npz or plain text file.");
        return new TextTable(_values, rows, columns) { Ranges = ranges, IsLoad = _isLoad, IsNamedAsList = namedAsList };
    }

    private void ReadKeyword(ReadOnlySpan<byte> line, int rows)
    {
        string keyword = Start(line).ToUpperInvariant();
        if (keyword.Contains("IMAGINARY", StringComparison.Ordinal))
            throw _lines.Error(Claims.Complex().Message);
        if (!keyword.StartsWith("*CLOAD", StringComparison.Ordinal))
            throw _lines.Error(NumberText.Explain(Start(line)));
        _isLoad = rows == 0 ? true : throw _lines.Error("A second load starts here. Give each a file of its own.");
    }

    private void ReadRow(ReadOnlySpan<byte> line)
    {
        if (_decimals is null)
        {
            bool commas = line.Contains((byte)',') && (!line.Contains((byte)'\t') || line.IndexOf(",\t"u8) >= 0);
            _separator = line.Contains((byte)';') ? ';' : commas ? ',' : ' ';
            _decimals = new DecimalMark(_separator);
            _ifOnlyRow = _separator == ',' && TableStart.DoubtOfCommas(line) is { } doubt ? _lines.Error(doubt) : null;
        }

        if (_separator == ' ')
        {
            for (var word = Words.Take(ref line); !word.IsEmpty; word = Words.Take(ref line))
                Add(word);
            return;
        }

        line = line.TrimEnd((byte)_separator);
        foreach (var cell in line.Split((byte)_separator))
            Add(line[cell].Trim(" \t\""u8));
    }

    private void Add(ReadOnlySpan<byte> cell)
    {
        // Between semicolons, even a number with a point may be ambiguous.
        if (_separator == ';' || !NumberText.TryParse(cell, out double value))
        {
            string text = Encoding.UTF8.GetString(cell[..Math.Min(cell.Length, Limits.LineBytes)]);
            if (_decimals!.Read(text.Trim('"'), out value) is { } fault)
                throw _lines.Error(fault);
        }

        if (_count == _values.Length)
        {
            if (_count > (2 * _needed) + MostSurplusNumbers)
                throw _lines.Error($"The file holds far more numbers than the {_needed:0} needed. Check its name.");
            if (_count == Limits.ArrayEntries)
                throw Claims.TooMany();
            Limits.RequireMemory(4.0 * sizeof(double) * _count, "Reading this file");
            Array.Resize(ref _values, (int)Math.Min(2L * _count, Limits.ArrayEntries));
        }

        _values[_count++] = value;
    }
}
