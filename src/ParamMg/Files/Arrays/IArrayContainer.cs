namespace ParamMg.Files.Arrays;

/// <summary>An open file that holds arrays by name.</summary>
internal interface IArrayContainer
{
    /// <summary>The array that the text after the colon picks, or with null the file's only array.</summary>
    StoredArray Read(string? selector);
}
