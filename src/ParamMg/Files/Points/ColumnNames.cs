using System.Globalization;
using System.Text;

namespace ParamMg.Files.Points;

/// <summary>Compares names as a reader would, and without ICU, which the executable does not load.</summary>
internal static class ColumnNames
{
    /// <summary>
    /// A name in capitals, with its accents joined to their letters, and without spaces, invisible characters and the
    /// apostrophes that disarm formulas.
    /// </summary>
    public static string Loosely(string name)
    {
        var loose = new StringBuilder();
        foreach (char character in name.ToUpperInvariant())
        {
            string pairs = LettersUnder(character);
            int letter = loose.Length == 0 ? -1 : pairs.IndexOf(loose[^1], StringComparison.Ordinal);
            if (letter >= 0 && letter % 2 == 0)
                loose[^1] = pairs[letter + 1];
            else if (character is 'ß' or 'ẞ')
                loose.Append("SS");
            else if (character != '\'' && !IsInvisible(character))
                loose.Append(character);
        }

        return loose.ToString();
    }

    private static bool IsInvisible(char character) =>
        char.IsWhiteSpace(character) || char.GetUnicodeCategory(character) == UnicodeCategory.Format;

    /// <summary>The letters of European languages that take an accent, each followed by its accented form.</summary>
    private static string LettersUnder(char accent) => accent switch
    {
        '\u0300' => "AÀEÈIÌOÒUÙЕЀИЍ",
        '\u0301' => "AÁEÉIÍOÓUÚYÝCĆLĹNŃRŔSŚZŹΑΆΕΈΗΉΙΊΟΌΥΎΩΏГЃКЌ",
        '\u0302' => "AÂEÊIÎOÔUÛCĈGĜHĤJĴSŜWŴYŶ",
        '\u0303' => "AÃNÑOÕIĨUŨ",
        '\u0304' => "AĀEĒIĪOŌUŪ",
        '\u0306' => "AĂEĔGĞIĬOŎUŬУЎИЙ",
        '\u0307' => "CĊEĖGĠIİZŻ",
        '\u0308' => "AÄEËIÏOÖUÜYŸΙΪΥΫЕЁІЇ",
        '\u030a' => "AÅUŮ",
        '\u030b' => "OŐUŰ",
        '\u030c' => "CČDĎEĚLĽNŇRŘSŠTŤZŽ",
        '\u0326' => "SȘTȚ",
        '\u0327' => "CÇGĢKĶLĻNŅRŖSŞTŢ",
        '\u0328' => "AĄEĘIĮUŲ",
        _ => "",
    };
}
