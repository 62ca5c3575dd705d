namespace ParamMg.Files.Storage;

/// <summary>
/// An output that appears whole or not at all. It is written beside its target and renamed by <see cref="Commit"/>.
/// A link is followed, a replaced file hands on its owner and permissions, and a device, a pipe or an open file such
/// as /dev/stdout is written, never replaced.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private static readonly HashSet<string> Unfinished = [];

    private readonly OutputTarget _target;
    private readonly string _temporary;
    private readonly List<AtomicFile> _companions = [];
    private OutputStream? _stream;
    private bool _awaitsRename;

    private AtomicFile(OutputTarget target)
    {
        (_target, _temporary) = (target, target.NewTemporaryPath());
        lock (Unfinished)
        {
            _stream = target.CreateFile(_temporary, FileMode.CreateNew, FileShare.Delete);
            Unfinished.Add(_temporary);
        }
    }

    /// <summary>The stream to write, which can seek.</summary>
    public Stream Stream => _stream ?? throw new InvalidOperationException("The file is closed.");

    /// <exception cref="InputException">The path names a folder, a missing folder or a protected file.</exception>
    public static AtomicFile Create(string path) => new(OutputTarget.Find(path));

    /// <summary>Throws now what <see cref="Create"/> would throw after a long computation.</summary>
    public static void CheckWritable(string path) => Create(path).Dispose();

    /// <summary>Deletes every unfinished file, for a signal handler that is about to end the process.</summary>
    public static void AbandonAll()
    {
        lock (Unfinished)
        {
            foreach (string temporary in Unfinished)
                TryDelete(temporary);
            Unfinished.Clear();
        }
    }

    /// <summary>Writes a further file, which stays hidden until this one is committed.</summary>
    public void AddCompanion(string path, Action<Stream> write)
    {
        // Nobody would remove a file that is made after all have been abandoned.
        lock (Unfinished)
            _companions.Add(Unfinished.Contains(_temporary) ? Create(path) : throw new OperationCanceledException());
        write(_companions[^1].Stream);
        _companions[^1].Close();
    }

    public void Commit()
    {
        Close();

        // A signal's handler waits for the lock, so it does not leave old and new files mixed.
        lock (Unfinished)
        {
            foreach (var file in _companions.Append(this).Where(file => file._awaitsRename))
                file._target.Replace(file._temporary);
        }
    }

    public void Dispose()
    {
        _companions.ForEach(companion => companion.Dispose());
        _stream?.Dispose();
        lock (Unfinished)
        {
            TryDelete(_temporary);
            Unfinished.Remove(_temporary);
        }
    }

    public static void TryDelete(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // This runs while tidying up after another failure, which is the one to report.
        }
    }

    // A series may have more files than can be open, or than their buffers have room for.
    private void Close()
    {
        _awaitsRename = _target.Close(_stream!);
        _stream!.Dispose();
        _stream = null;
    }
}
