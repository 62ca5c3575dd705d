namespace ParamMg.Files.Storage;

/// <summary>Where an output is to go, and the one step that puts a finished file there.</summary>
internal sealed class OutputTarget
{
    private const int BufferBytes = 1 << 16;

    private static volatile bool s_usedStandardOutput;

    private readonly string _given;
    private readonly string _openable;
    private readonly string _resolved;
    private readonly int? _descriptor;
    private readonly bool _holdsData;

    private OutputTarget(string given)
    {
        (_given, _openable) = (given, Path.GetFullPath(SystemPath.Unfold(given)));
        (_resolved, _descriptor) = (SystemPath.Resolve(given), SystemPath.DescriptorOf(given));
        _holdsData = _descriptor is null && HasData;

        // Renaming needs no right to the file itself, but a protected file should stay as it is.
        if (_holdsData)
            OpenExisting().Dispose();
        if (_descriptor is not null && !Path.Exists(_openable))
            throw new IOException("No such file is open.");
    }

    /// <summary>Whether a file has gone to standard output, where any further text would spoil it.</summary>
    public static bool UsedStandardOutput => s_usedStandardOutput;

    /// <summary>Where the rows of a job that can be resumed are kept.</summary>
    public string PartialPath => (IsInSystemFolder ? _openable : _resolved) + ".partial";

    private bool HasData => new FileInfo(_resolved) is { Exists: true, Length: > 0 };

    /// <summary>Devices and pipes live in folders that take no other files.</summary>
    private bool IsInSystemFolder =>
        _descriptor is not null ||
        Path.GetDirectoryName(_resolved) is "/dev" or "/dev/pts" or "/dev/fd" ||
        _resolved.StartsWith("/proc/", StringComparison.Ordinal) ||
        _resolved.StartsWith(@"\\.\", StringComparison.Ordinal);

    public static OutputTarget Find(string path)
    {
        if (Directory.Exists(SystemPath.Unfold(path)) || Path.EndsInDirectorySeparator(path))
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
    public void Settle(OutputStream stream) => stream.Guard(() =>
    {
        stream.File.Flush();
        if (_descriptor is null && HasData)
            Descriptors.Sync(stream.File);
    });

    /// <summary>Closes a finished file and moves it to the target.</summary>
    public void Receive(OutputStream finished)
    {
        if (Close(finished))
            Replace(finished.File.Name);
    }

    /// <summary>Closes a finished file. That is the last step which a full disk can spoil.</summary>
    /// <returns>Whether <see cref="Replace"/> must follow. A device or an open file has been written already.</returns>
    public bool Close(OutputStream finished)
    {
        Settle(finished);
        bool poured = false;
        finished.Guard(() =>
        {
            poured = TryPour(finished.File);
            if (poured)
                return;
            AccessRights.Copy(_resolved, finished.File);
            Descriptors.Close(finished.File);
        });
        return !poured;
    }

    public void Replace(string closed) =>
        OutputStream.Guard(_given, () => File.Move(closed, _resolved, overwrite: true));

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

    private bool TryPour(FileStream finished)
    {
        if (_descriptor is { } descriptor)
        {
            // Opening it again would lose its position, and the shell's wish to append.
            s_usedStandardOutput |= descriptor == 1;
            Pour(finished, bytes => Descriptors.Write(descriptor, bytes));
            Descriptors.Confirm(descriptor);
            return true;
        }

        using var device = _holdsData ? null : OpenIfDevice();
        if (device is null)
            return false;
        Pour(finished, device.Write);
        Descriptors.Close(device);
        return true;
    }

    private static void Pour(FileStream finished, Action<ReadOnlySpan<byte>> write)
    {
        var buffer = new byte[BufferBytes];
        finished.Position = 0;
        for (int read; (read = finished.Read(buffer)) > 0;)
            write(buffer.AsSpan(0, read));
        finished.Dispose();
        File.Delete(finished.Name);
    }

    private FileStream OpenExisting() =>
        new(_openable, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>.NET does not give a file's type, but only a plain file lets its length be set.</summary>
    private FileStream? OpenIfDevice()
    {
        if (!File.Exists(_resolved) && !(IsInSystemFolder && Path.Exists(_openable)))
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
