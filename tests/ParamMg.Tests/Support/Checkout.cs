namespace ParamMg.Tests.Support;

/// <summary>The repository that the tests were built in.</summary>
public static class Checkout
{
    /// <summary>The full path of something in it, such as "examples/two-cookies.toml".</summary>
    public static string PathOf(string relativePath)
    {
        var root = new DirectoryInfo(AppContext.BaseDirectory);
        while (root.Parent is not null && !File.Exists(Path.Combine(root.FullName, "ParamMg.Native.sln")))
            root = root.Parent;
        return Path.GetFullPath(Path.Combine(root.FullName, relativePath));
    }
}
