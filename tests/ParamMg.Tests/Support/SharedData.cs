namespace ParamMg.Tests.Support;

/// <summary>Reference data that others own, kept in shared/data beside the checkout.</summary>
public static class SharedData
{
    /// <summary>The full path of a file or folder of that data. Skips the test where it is absent.</summary>
    public static string Find(string relativePath)
    {
        string path = Checkout.PathOf(Path.Combine("..", "shared", "data", relativePath));
        Assert.SkipUnless(Path.Exists(path), $"The reference data {path} is absent.");
        return path;
    }
}
