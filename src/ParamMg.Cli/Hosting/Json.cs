using System.Buffers;
using System.Text.Json;

namespace ParamMg.Cli.Hosting;

/// <summary>Results as JSON, one object a line.</summary>
internal static class Json
{
    public static void JsonResult(this Terminal terminal, Action<Utf8JsonWriter> writeMembers)
    {
        var line = JsonMembers.Serialise(writeMembers);
        line.Write("\n"u8);
        terminal.ClearProgress();
        terminal.Output.Write(line.WrittenSpan);
    }
}
