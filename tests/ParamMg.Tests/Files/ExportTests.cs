using System.Xml.Linq;
using ParamMg.Files.Export;
using ParamMg.Problems;
using ParamMg.Tests.Support;
using static ParamMg.Tests.Files.FileAssert;

namespace ParamMg.Tests.Files;

public sealed class ExportTests : IDisposable
{
    private const string Prelude = """
        import base64, csv, sys, xml.etree.ElementTree as xml
        import numpy as np, scipy.io
        from numpy.testing import assert_array_equal as same

        def rows(count, length):
            return (np.arange(count * length).reshape(count, length) - 1) / 3e20

        """;

    private static readonly string[] Hostile = ["=1+1", "<b>&\"x\",y", "@größe;-2"];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void NumPyAndSciPyReadEveryDigit()
    {
        foreach (string ending in (string[])["npy", "CSV", "mtx"])
        {
            Export($"fields.{ending}", new FieldLayout(5) { Parameters = ["a", "b"] }, 12);
            Export($"outputs.{ending}", new FieldLayout(3) { Parameters = Hostile, Outputs = Hostile }, 2);
            Export($"mean.{ending}", new FieldLayout(5) { Parameters = ["a"], Name = "mean", IsSingle = true }, 1);
        }

        Export("none.npy", new FieldLayout(5), 0);
        Python.Run(
            Prelude + """
                for name, expected, parameters in (("fields", rows(12, 5), 2), ("outputs", rows(2, 3), 3)):
                    same(np.load(f"{name}.npy"), expected, strict=True)
                    same(scipy.io.mmread(f"{name}.mtx"), expected.T, strict=True)
                    table = np.loadtxt(f"{name}.CSV", delimiter=",", skiprows=1)
                    same(table[:, parameters:], expected)
                    same(table[:, :parameters], np.add.outer(range(len(expected)), range(parameters)) / 2)
                same(np.load("mean.npy"), rows(1, 5)[0], strict=True)
                same(np.loadtxt("mean.CSV", skiprows=1), rows(1, 5)[0], strict=True)
                same(scipy.io.mmread("mean.mtx"), rows(1, 5).T, strict=True)
                assert np.load("none.npy").shape == (0, 5)
                assert next(csv.reader(open("outputs.CSV"))) == ["'=1+1", '<b>&"x",y', "'@größe;'-2"] * 2
                """,
            _folder.Root);
    }

    [Fact]
    public void AnExportedTableIsAPointFile()
    {
        Export("fields.csv", new FieldLayout(2) { Parameters = Hostile }, 2);

        var rows = PointFileTests.Read(_folder["fields.csv"], Hostile);
        Assert.Equal([[0, 0.5, 1], [0.5, 1, 1.5]], rows.Select(row => row.Values));
    }

    [Fact]
    public void ImageDataHoldsAllNodesAndNamesAsText()
    {
        int[] points = [41, 30, 7];
        (double, double)[] domain = [(-1, 20), (0, 62), (2, 3)];
        for (int axes = 1; axes <= 3; axes++)
        {
            var grid = new Grid(points[..axes], domain[..axes]);
            Export($"{axes}.vti", new FieldLayout(grid.Unknowns) { Parameters = Hostile, Grid = grid }, 2);
        }

        Python.Run(
            Prelude + """
                def with_xml(path):
                    image = xml.parse(path).find("ImageData")
                    geometry = [np.array(image.get(key).split(), float) for key in ("WholeExtent", "Origin", "Spacing")]
                    raw = {array.get("Name"): base64.b64decode(array.text) for array in image.iter("DataArray")}
                    assert all(int.from_bytes(data[:8], "little") == len(data) - 8 for data in raw.values())
                    return *geometry, {name: np.frombuffer(data[8:]) for name, data in raw.items()}

                def with_vtk(path):
                    reader = vtkXMLImageDataReader()
                    reader.SetFileName(path)
                    reader.Update()
                    image = reader.GetOutput()
                    arrays = map(image.GetPointData().GetArray, range(image.GetPointData().GetNumberOfArrays()))
                    named = {array.GetName(): np.array(array) for array in arrays}
                    return image.GetExtent(), image.GetOrigin(), image.GetSpacing(), named

                try:
                    from vtkmodules.vtkIOXML import vtkXMLImageDataReader
                    readers = with_xml, with_vtk
                except ImportError:
                    readers = (with_xml,)

                for read in readers:
                    for axes in 1, 2, 3:
                        extent, origin, spacing, arrays = read(f"{axes}.vti")
                        same(extent, [0, 42, 0, 31, 0, 8][: 2 * axes] + [0, 0] * (3 - axes))
                        same([origin[:axes], spacing[:axes]], [[-1, 0, 2][:axes], [0.5, 2, 0.125][:axes]])
                        assert list(arrays)[1] == 'u2 (=1+1 = 0.5, <b>&"x",y = 1, @größe;-2 = 1.5)', list(arrays)
                        shape = [41, 30, 7][:axes][::-1]
                        for found, row in zip(arrays.values(), rows(2, np.prod(shape)), strict=True):
                            same(found, np.pad(row.reshape(shape), 1).ravel())
                """,
            _folder.Root);
    }

    [Fact]
    public void AFormatThatDoesNotSuitIsRefusedBeforeAnyFileIsMade()
    {
        var grid = new Grid([1], [(0, 1)]);
        Refuses(() => FieldWriter.Create(_folder["u.xlsx"], new FieldLayout(1)), "u.xlsx", ".npy");
        Refuses(() => FieldWriter.Create(_folder["u.vti"], new FieldLayout(1)), "no grid");
        var outputs = new FieldLayout(1) { Grid = grid, Outputs = ["q"] };
        Refuses(() => FieldWriter.Create(_folder["u.vti"], outputs), "outputs");
        Assert.Empty(_folder.Names);
    }

    [Fact]
    public void ASeriesThatIsNotFinishedLeavesTheOldOneWhole()
    {
        var layout = new FieldLayout(2) { Parameters = ["t"], Grid = new Grid([2], [(0, 1)]) };
        string[] Contents() => [.. _folder.Names.Select(name => name + File.ReadAllText(_folder[name]))];
        Export("u.pvd", layout, 2);
        string[] before = Contents();

        using (var writer = FieldWriter.Create(_folder["u.pvd"], layout))
        {
            foreach (double time in (double[])[0, 1, 2])
                writer.Write([time], [7, 8]);
        }

        Assert.Equal(["u.pvd", "u_00000.vti", "u_00001.vti"], _folder.Names.Order(StringComparer.Ordinal));
        Assert.Equal(before, Contents());
    }

    [Fact]
    public void ASeriesLeavesOutARowWithoutATime()
    {
        var layout = new FieldLayout(1) { Parameters = ["t"], Grid = new Grid([1], [(0, 1)]) };

        using (var writer = FieldWriter.Create(_folder["u.pvd"], layout))
        {
            writer.Write([double.NaN], [double.NaN]);
            writer.Write([0.5], [1]);
            writer.Commit();
        }

        var listed = Assert.Single(XDocument.Load(_folder["u.pvd"]).Descendants("DataSet"));
        Assert.Equal((0.5, "u_00001.vti"), ((double)listed.Attribute("timestep"), (string)listed.Attribute("file")));
    }

    private void Export(string name, FieldLayout layout, int rows) => UnderForeignCulture(() =>
    {
        using var writer = FieldWriter.Create(_folder[name], layout);
        for (int row = 0; row < rows; row++)
        {
            writer.Write(
                [.. layout.Parameters.Select((_, k) => (row + k) / 2.0)],
                [.. Enumerable.Range((row * layout.Length) - 1, layout.Length).Select(i => i / 3e20)]);
        }

        writer.Commit();
        return name;
    });
}
