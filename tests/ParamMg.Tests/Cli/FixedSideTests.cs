using System.Xml.Linq;

namespace ParamMg.Tests.Cli;

/// <summary>What .vti files hold on the left end of a rod, where u = 350.</summary>
public sealed class FixedSideTests : CliTest
{
    [Fact]
    public void OnlyTheSolutionAndItsMeanHaveTheFixedValue()
    {
        Folder.Write("rod.toml", """
            grid = { points = [3], boundary = { left = { value = 350 } } }
            parameter = [{ name = "p", box = [0, 0.5], values = [0, 1, 2] }]
            """);
        Run("solve rod.toml -o rod.npz").Succeeded();

        Run("stats rod.npz --mean mean.vti --std std.vti --sobol-first rows.vti").Succeeded();
        Run("eval rod.npz --at p=1 --derivative P -o slope.vti").Succeeded();

        Assert.Equal(("mean", 350), LeftEnd("mean.vti"));
        Assert.Equal(("std", 0), LeftEnd("std.vti"));
        Assert.Equal(("sobol-first 1 (parameter = 1)", 0), LeftEnd("rows.vti"));
        Assert.Equal(("du1/dp (p = 1)", 0), LeftEnd("slope.vti"));
    }

    private (string Name, double Value) LeftEnd(string file)
    {
        // The first eight bytes hold the length.
        var array = XDocument.Load(Folder[file]).Descendants("DataArray").Single();
        return (array.Attribute("Name").Value, BitConverter.ToDouble(Convert.FromBase64String(array.Value), 8));
    }
}
