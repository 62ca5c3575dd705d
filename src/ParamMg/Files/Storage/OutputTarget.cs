namespace ParamMg.Files.Storage;

/// <summary>Where an output is to go, and the one step that puts a finished file there.</summary>
internal sealed class OutputTarget
{
    private const int BufferBytes = 1 << 16;

    private readonly string _given;
    private readonly string _resolved;
    private readonly bool _holdsData;

    private OutputTarget(string given)
    {
        _given = given;
        var file = new FileInfo(given);
        if (file.LinkTarget is not null)
            file = (FileInfo)file.ResolveLinkTarget(returnFinalTarget: true)!;
        _resolved = file.FullName;
        _holdsData = file.Exists && file.Length > 0;

        // Renaming needs no right to the file itself, but a protected file should stay as it is.
        if (_holdsData)
            OpenExisting().Dispose();
    }

    /// <summary>Where the rows of a job that can be resumed are kept.</summary>
    public string PartialPath => (IsInSystemFolder ? _given : _resolved) + ".partial";

    /// <summary>Devices and pipes live in folders that take no other files.</summary>
    private bool IsInSystemFolder =>
        Path.GetDirectoryName(_resolved) is "/dev" or "/dev/pts" or "/dev/fd" ||
        _resolved.StartsWith("/proc/", StringComparison.Ordinal) ||
        _resolved.StartsWith(@"\\.\", StringComparison.Ordinal);

    public static OutputTarget Find(string path)
    {
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw new InputException($"{path}: This is a folder. Name a file to write.");
        try
        {
            return new OutputTarget(path);
        }
        catch (Exception error) when (error is UnauthorizedAccessException or ArgumentException or IOException)
        {
            throw Unwritable(path, error);
        }
    }

    /// <summary>A path on the target's file system, so that renaming is atomic.</summary>
    public string NewTemporaryPath() => Path.Join(
        IsInSystemFolder ? Path.GetTempPath() : Path.GetDirectoryName(_resolved), $".parammg-{Guid.NewGuid():N}.tmp");

    /// <summary>Opens a file that <see cref="Receive"/> can take, no more widely readable than the target.</summary>
    public OutputStream CreateFile(string path, FileMode mode, FileShare share)
    {
        var options = new FileStreamOptions
        {
            Mode = mode,
            Access = FileAccess.ReadWrite,
            Share = share,
            BufferSize = BufferBytes,
        };
        if (!OperatingSystem.IsWindows() && (_holdsData || IsInSystemFolder))
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        try
        {
            return new OutputStream(new FileStream(path, options), _given);
        }
        catch (Exception error)
            when (error is UnauthorizedAccessException or DirectoryNotFoundException or FileNotFoundException)
        {
            throw Unwritable(_given, error);
        }
    }

    /// <summary>
    /// Hands what has been written to the system. A network file system may report a full disk only on a sync, so
    /// this waits for one when the target has data to lose.
    /// </summary>
    public void Settle(OutputStream stream) => stream.Guard(() => stream.File.Flush(flushToDisk: _holdsData));

    /// <summary>Closes a finished file and moves it to the target.</summary>
    public void Receive(OutputStream finished)
    {
        Settle(finished);
        finished.Guard(() => Move(finished.File));
    }

    private static InputException Unwritable(string path, Exception error)
    {
        string message = error switch
        {
            UnauthorizedAccessException => "Writing is not permitted. Check the permissions, or write elsewhere.",
            DirectoryNotFoundException or FileNotFoundException => "Its folder does not exist. Create it first.",
            _ => $"This cannot be written. {error.Message}",
        };
        return new InputException($"{path}: {message}", error);
    }

    private void Move(FileStream finished)
    {
        using var device = _holdsData ? null : OpenIfDevice();
        if (device is null)
        {
            CopyPermissions(finished);
            finished.Dispose();
            File.Move(finished.Name, _resolved, overwrite: true);
        }
        else
        {
            finished.Position = 0;
            finished.CopyTo(device);
            finished.Dispose();
            File.Delete(finished.Name);
        }
    }

    private void CopyPermissions(FileStream finished)
    {
        try
        {
            if (!OperatingSystem.IsWindows() && File.Exists(_resolved))
                File.SetUnixFileMode(finished.SafeFileHandle, File.GetUnixFileMode(_resolved));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // FAT and some network file systems keep no permissions.
        }
    }

    private FileStream OpenExisting() =>
        new(_given, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>.NET does not give a file's type, but only a plain file lets its length be set.</summary>
    private FileStream? OpenIfDevice()
    {
        if (!File.Exists(_resolved) && !(IsInSystemFolder && Path.Exists(_given)))
            return null;
        var existing = OpenExisting();
        try
        {
            existing.SetLength(existing.Length);
        }
        catch (Exception error) when (error is IOException or NotSupportedException)
        {
            return existing;
        }

        existing.Dispose();
        return null;
    }
}
