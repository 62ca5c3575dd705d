using System.Globalization;
using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using ParamMg.Dense;
using ParamMg.Files;
using ParamMg.Sparse;
using ParamMg.Tensors;

namespace ParamMg.Bench.Micro;

/// <summary>Files of 100 MB in the page cache: a mean of 1 s is 100 MB/s.</summary>
public class FileBenchmarks
{
    private const int Bytes = 100_000_000;
    private const int Rank = 16;

    private readonly Matrix _frame = Matrix.Allocate(Bytes / sizeof(double) / Rank, Rank);
    private string _folder = "";
    private HtTensor _tensor = null!;

    private string Scratch => Path.Combine(_folder, "scratch");

    [GlobalSetup]
    public void Setup()
    {
        _folder = Directory.CreateTempSubdirectory("parammg-bench-").FullName;
        WriteMatrix(Path.Combine(_folder, "digits17.mtx"), "E16");
        WriteMatrix(Path.Combine(_folder, "digits2.mtx"), "F1");
        _frame.Span.Fill(0.1);
        Matrix[] nodes = [Matrix.Zeros(Rank * Rank, 1), _frame, Matrix.Zeros(101, Rank)];
        _tensor = new HtTensor(DimensionTree.Linear(2), nodes);
        TensorFile.Save(_tensor, Path.Combine(_folder, "tensor.npz"));
    }

    [GlobalCleanup]
    public void Cleanup() => Directory.Delete(_folder, recursive: true);

    [IterationCleanup]
    public void RemoveScratch() => File.Delete(Scratch);

    /// <summary>From text to an assembled matrix. Short numbers mean more entries in the same bytes.</summary>
    [Benchmark]
    [Arguments(17)]
    [Arguments(2)]
    public SparseMatrix ReadMatrixMarket(int digits) =>
        MatrixFile.ReadMatrix(Path.Combine(_folder, $"digits{digits}.mtx"));

    [Benchmark]
    public HtTensor LoadTensor() => TensorFile.Load(Path.Combine(_folder, "tensor.npz"));

    [Benchmark]
    public void SaveTensor() => TensorFile.Save(_tensor, Scratch);

    /// <summary>What saving would cost with no format and no checksum.</summary>
    [Benchmark(Baseline = true)]
    public void WriteRawBytes() => File.WriteAllBytes(Scratch, MemoryMarshal.AsBytes(_frame.Span));

    /// <summary>A banded matrix with seven entries in each column, listed by columns as MATLAB does.</summary>
    private static void WriteMatrix(string path, string format)
    {
        const int First = 100_000, Size = 999_999;
        var random = new Random(1);
        string Value() => (-1 - random.NextDouble()).ToString(format, CultureInfo.InvariantCulture);
        string Entry(int k) => $"{First + (k / 7) + (k % 7 * 100)} {First + (k / 7)} {Value()}\n";

        int entries = Bytes / Entry(0).Length;
        using var file = new StreamWriter(path);
        file.Write($"%%MatrixMarket matrix coordinate real general\n{Size} {Size} {entries}\n");
        for (int k = 0; k < entries; k++)
            file.Write(Entry(k));
    }
}
