using System.Text;
using Spectre.Console;

namespace ParamMg.Cli.Hosting;

/// <summary>A spinner with a line of text. It appears late, so that short work never pays for drawing it.</summary>
internal sealed class StatusLine : IDisposable
{
    private const int DelayMilliseconds = 400;
    private const int RefreshMilliseconds = 100;

    private readonly ManualResetEventSlim _done = new(false, spinCount: 0);
    private readonly Thread _thread;

    public StatusLine(StreamWriter writer, Func<string> text)
    {
        Text = text;
        _thread = new Thread(() =>
        {
            if (!_done.Wait(DelayMilliseconds))
                Draw(writer);
        });
        _thread.IsBackground = true;
        _thread.Start();
    }

    public Func<string> Text { get; set; }

    /// <summary>Returns when the line is gone and the cursor is back.</summary>
    public void Dispose()
    {
        _done.Set();
        _thread.Join();
        _done.Dispose();
    }

    private void Draw(StreamWriter writer)
    {
        try
        {
            writer.AutoFlush = true;
            var console = AnsiConsole.Create(new AnsiConsoleSettings
            {
                Out = new StandardError(writer),
                Ansi = AnsiSupport.Yes,
                Interactive = InteractionSupport.Yes,
            });
            console.Status().AutoRefresh(false).Start(Shown(), status =>
            {
                do
                {
                    status.Status(Shown()).Refresh();
                }
                while (!_done.Wait(RefreshMilliseconds));
            });
        }
        catch (Exception)
        {
            // Whatever happens to the display, or to the terminal, the work goes on.
        }
    }

    private string Shown() => Markup.Escape(Terminal.Printable(Text()));

    private sealed class StandardError(TextWriter writer) : IAnsiConsoleOutput
    {
        public TextWriter Writer => writer;

        public bool IsTerminal => true;

        public int Width { get; } = Console.WindowWidth is > 0 and int width ? width : 80;

        public int Height => 24;

        public void SetEncoding(Encoding encoding)
        {
        }
    }
}
