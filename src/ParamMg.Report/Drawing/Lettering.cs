using SkiaSharp;

namespace ParamMg.Report.Drawing;

/// <summary>
/// The text of PNG pictures, which is numbers and the names of the axes. It is drawn in strokes of its own, because
/// compute nodes and containers seldom have a font, and a colour bar without numbers says nothing.
/// </summary>
internal static class Lettering
{
    private const float Advance = 7;
    private const float Height = 9;

    public static void Draw(SKCanvas canvas, Label label)
    {
        using var pen = new SKPaint
        {
            Color = Palette.Text.ToSKColor(),
            IsAntialias = true,
            IsStroke = true,
            StrokeWidth = 1.1f,
            StrokeCap = SKStrokeCap.Round,
            StrokeJoin = SKStrokeJoin.Round,
        };
        canvas.Save();
        canvas.Translate(label.X, label.Y);
        canvas.RotateDegrees(label.Angle);
        canvas.Translate(1 - (label.Text.Sum(Width) * (int)label.Anchor / 2), -Height / 2);
        foreach (char character in label.Text)
        {
            using var strokes = SKPath.ParseSvgPathData(Strokes(character));
            canvas.DrawPath(strokes, pen);
            canvas.Translate(Width(character), 0);
        }

        canvas.Restore();
    }

    private static float Width(char character) => character is '.' or ' ' ? Advance / 2 : Advance;

    // SVG paths in a box five wide and nine high, with y downwards.
    private static string Strokes(char character) => character switch
    {
        '0' => "M2.5 0C-.7 0-.7 9 2.5 9C5.7 9 5.7 0 2.5 0",
        '1' => "M1 1.6L3 0V9",
        '2' => "M.2 2C.5-.8 4.8-.6 4.8 2.3C4.8 4.3 1.5 6.5 0 9H5",
        '3' => "M.3 1.3C1.5-.8 4.7-.1 4.6 2.2Q4.5 4.2 2 4.2Q5 4.2 4.9 6.7C4.8 9.4 1 9.7 0 7.5",
        '4' => "M3.8 9V0L-.2 6.4H5.2",
        '5' => "M4.6 0H.9L.4 4.1C2.2 2.6 5 3.5 4.9 6.2C4.8 9.4 1 9.8 0 7.5",
        '6' => "M4.4.7C1.8-1.2 0 1 .1 6C.2 10 4.9 10 4.9 6.2C4.9 2.7.8 2.7.1 5.6",
        '7' => "M0 0H5L1.7 9",
        '8' => "M2.5 4.2C-.4 3.8-.2 0 2.5 0C5.2 0 5.4 3.8 2.5 4.2C-.8 4.5-.8 9 2.5 9C5.8 9 5.8 4.5 2.5 4.2",
        '9' => "M.6 8.3C3.2 10.2 5 8 4.9 3C4.8-1 .1-1 .1 2.8C.1 6.3 4.2 6.3 4.9 3.4",
        '.' => "M.75 8.6V9",
        '-' => "M.8 5H4.2",
        '=' => "M0 3.8H5M0 6.4H5",
        'e' => "M.1 5.7H4.8C4.8 1.7.1 1.7.1 5.8C.1 9.4 3.3 9.5 4.6 8.2",
        'x' => "M.2 2.8L4.8 9M4.8 2.8L.2 9",
        'y' => "M0 2.8L2.5 9M5 2.8L2 10.3Q1.5 11.6.4 11.4",
        'z' => "M.3 2.8H4.7L.2 9H4.9",
        _ => "M0 0",
    };
}
