using System.Collections.Concurrent;

namespace ParamMg.CApi;

/// <summary>
/// An object that C holds. C gets a number that is never used twice, not an address, so a freed or made-up handle is
/// always recognised, and freeing one while another thread works with it does no harm.
/// </summary>
internal abstract unsafe class Handle
{
    private static readonly ConcurrentDictionary<nint, Handle> Live = new();
    private static long s_issued;

    private readonly Dictionary<string, CString> _texts = [];

    /// <summary>Stores a new handle in the caller's variable, or null if making it fails.</summary>
    public static T Create<T>(nint* destination, Func<T> make)
        where T : Handle
    {
        Arguments.Require(destination, "the place for the new handle");
        *destination = 0;
        var handle = make();

        // Aligned like an address, for languages that assume that of any pointer.
        nint number = (nint)(Interlocked.Increment(ref s_issued) * 16);
        Live[number] = handle;
        *destination = number;
        return handle;
    }

    public static T Get<T>(nint number)
        where T : Handle => Live.GetValueOrDefault(number) as T ?? throw Bad<T>(number);

    public static Status Free<T>(nint number)
        where T : Handle => Boundary.Run(() =>
    {
        if (!Live.TryRemove(KeyValuePair.Create(number, (Handle)Get<T>(number))))
            throw Bad<T>(number);
    });

    /// <summary>The text for C to read until this handle is freed.</summary>
    public byte* Keep(string text)
    {
        lock (_texts)
            return (_texts.GetValueOrDefault(text) ?? (_texts[text] = new CString(text))).Pointer;
    }

    private static StatusException Bad<T>(nint number)
    {
        string kind = typeof(T).Name.Replace(nameof(Handle), "", StringComparison.Ordinal).ToLowerInvariant();
        return new(Status.BadHandle, $"The {kind} handle " + (number == 0 ? "is null."
            : Live.GetValueOrDefault(number) is null or T ? "has been freed, or was never valid."
            : "is a handle of another kind."));
    }
}
