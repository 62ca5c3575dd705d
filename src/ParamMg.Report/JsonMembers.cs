using System.Buffers;
using System.Text.Json;

namespace ParamMg.Report;

/// <summary>Short ways to write the members of a JSON object.</summary>
internal static class JsonMembers
{
    /// <summary>An object with these members, as one line of UTF-8.</summary>
    public static ArrayBufferWriter<byte> Serialise(Action<Utf8JsonWriter> writeMembers)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(bytes);
        json.WriteStartObject();
        writeMembers(json);
        json.WriteEndObject();
        json.Flush();
        return bytes;
    }

    /// <summary>JSON has neither NaN nor infinity, so they become null.</summary>
    public static void Value(this Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumberValue(value);
        else
            json.WriteNullValue();
    }

    public static void Number(this Utf8JsonWriter json, string name, double value)
    {
        json.WritePropertyName(name);
        json.Value(value);
    }

    public static void Object(this Utf8JsonWriter json, string name, Action writeMembers)
    {
        json.WriteStartObject(name);
        writeMembers();
        json.WriteEndObject();
    }

    public static void Array<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeValue)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
            writeValue(item);
        json.WriteEndArray();
    }

    public static void Objects<T>(
        this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeMembers) =>
        json.Array(name, items, item =>
        {
            json.WriteStartObject();
            writeMembers(item);
            json.WriteEndObject();
        });
}
