using System.Text;

namespace ParamMg.Tests.Files.Fuzzing;

/// <summary>Seeded damage to a file: to its bytes, its sizes, its words and its structure.</summary>
internal sealed class Mutator(int seed)
{
    private static readonly int[] Sizes = [0, 1, -1, 2, 7, 8, 14, 15, 255, 65536, 0x40001, int.MaxValue, int.MinValue];

    private static readonly string[] Words =
    [
        "0", "-1", "3", "40", "2147483647", "2147483648", "99999999999999999999", "1e308", "1e-320", "nan", "inf",
        "\"", "'", "\"\"\"", ",", ";", "\t", " ", "\n", "\r", "#", "%", "[", "]", "[[", "[]", "{", "}", "{}", "(", ")",
        "=", ".", ":", "\\", "\\u0000", "\\uD800", "true", "1979-05-27", "\0", "\ufeff", "\ufffe", "ä", "😀", "1,234",
        "symmetric", "array", "pattern", "<f2", ">i8", "|S1", "<U9", "True",
    ];

    private readonly Random _random = new(seed);

    public byte[] Mutate(byte[] original)
    {
        List<byte> bytes = [.. original];
        do
        {
            Change(bytes);
        }
        while (_random.Next(3) == 0);
        return [.. bytes];
    }

    /// <summary>Damage that an archive's checksums do not hide from the parsers behind them.</summary>
    public byte[] MutateMember(byte[] archive, int members)
    {
        int countdown = _random.Next(members);
        return FileAssert.Repack(archive, (_, bytes) => countdown-- == 0 ? Mutate(bytes) : bytes);
    }

    private static bool IsInWord(byte character) =>
        char.IsAsciiLetterOrDigit((char)character) || character is (byte)'.' or (byte)'<';

    private void Change(List<byte> bytes)
    {
        int at = _random.Next(bytes.Count + 1), length = _random.Next(Math.Min(bytes.Count - at, 24) + 1);
        byte[] word = Encoding.UTF8.GetBytes(Words[_random.Next(Words.Length)]);
        switch (_random.Next(10))
        {
            case 0 or 1 when at < bytes.Count:
                bytes[at] ^= (byte)(1 << _random.Next(8));
                break;
            case 2:
                bytes.RemoveRange(at, _random.Next(4) == 0 ? bytes.Count - at : length);
                break;
            case 3:
                bytes.InsertRange(_random.Next(bytes.Count + 1), bytes.GetRange(at, length));
                break;
            case 4 or 5 when (at | 3) < bytes.Count:
                bytes.RemoveRange(at & ~3, 4);
                bytes.InsertRange(at & ~3, BitConverter.GetBytes(Sizes[_random.Next(Sizes.Length)]));
                break;
            case 6:
                bytes.InsertRange(at, word);
                break;
            default:
                int start = bytes.FindIndex(at, IsInWord) is int found and >= 0 ? found : at;
                int end = bytes.FindIndex(start, character => !IsInWord(character));
                bytes.RemoveRange(start, (end < 0 ? bytes.Count : end) - start);
                bytes.InsertRange(start, word);
                break;
        }
    }
}
