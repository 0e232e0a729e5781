namespace Cake.ExecBundle.Loader.Format;

/// <summary>
/// An open bundle. Opening proves that the names are safe, that the sizes are within the limits, and that the ZIP and
/// the manifest list the same files; each file's hash is checked as it is read. Safe for many threads.
/// </summary>
internal sealed class BundleArchive : IDisposable
{
    private readonly Dictionary<string, ZipEntry> entries = new(StringComparer.OrdinalIgnoreCase);

    private BundleArchive(ZipReader zip)
    {
        Zip = zip;
        IndexEntries();
        ManifestBytes = ReadManifest();
        Manifest = ManifestReader.Read(ManifestBytes, zip.Path);
        Id = BundleFormat.IdOf(ManifestBytes);
        MatchManifest();
    }

    public ZipReader Zip { get; }

    public string Path => Zip.Path;

    public byte[] ManifestBytes { get; }

    public Manifest Manifest { get; }

    public string Id { get; }

    public long HeadLength => Zip.Entries[0].HeaderOffset;

    public static BundleArchive Open(string path)
    {
        var zip = new ZipReader(path);
        try
        {
            return new BundleArchive(zip);
        }
        catch
        {
            zip.Dispose();
            throw;
        }
    }

    public void Dispose() => Zip.Dispose();

    public Stream Open(ManifestFile file) => Open(entries[file.Path], file.Sha256);

    /// <summary>Reads every file, and so throws unless all hashes are right.</summary>
    public void CheckHashes() => Workers.ForEach(Manifest.Files, file =>
    {
        using var content = Open(file);
        content.CopyTo(Stream.Null);
    });

    private CheckedStream Open(ZipEntry entry, string? sha256) => new(Zip.Open(entry), entry.Size, sha256, cause => Zip.Damaged(cause, entry.Name));

    private void IndexEntries()
    {
        var room = Math.Clamp(Zip.Length * BundleFormat.MostExpansion, BundleFormat.FreelyUnpackedBytes, BundleFormat.MostUnpackedBytes);
        var left = room;
        foreach (var entry in Zip.Entries)
        {
            var name = entry.Name.EndsWith('/') ? entry.Name[..^1] : entry.Name;
            if ((EntryPath.Fault(name) ?? (entries.TryAdd(entry.Name, entry) ? null : "is there twice")) is { } fault)
            {
                throw Unsafe(entry.Name, fault);
            }

            if (entry.Size > left)
            {
                throw new BundleException(
                    RunProblem.OverLimit,
                    $"'{Path}' is refused as a decompression bomb: it unpacks to more than {room >> 20} MiB, the limit for a bundle of its size. Do not use this file.");
            }

            left -= entry.Size;
        }

        if (Zip.Entries.Find(entry => EntryPath.FileAbove(entry.Name, entries.ContainsKey) is not null) is { } buried)
        {
            throw Unsafe(buried.Name, "lies below a file");
        }
    }

    private byte[] ReadManifest()
    {
        if (!entries.TryGetValue(BundleFormat.ManifestEntry, out var entry))
        {
            throw new BundleException(RunProblem.NotABundle, $"'{Path}' is a ZIP but not a bundle: it has no {BundleFormat.ManifestEntry}. Give a file that ExecBundle made.");
        }

        if (entry.Size > BundleFormat.MostManifestBytes(entries.Count, Zip.DirectorySize))
        {
            throw new BundleException(RunProblem.OverLimit, $"'{Path}' is refused: its manifest is far larger than its entries need. Do not use this file.");
        }

        var bytes = new byte[entry.Size];
        using var content = Open(entry, sha256: null);
        content.ReadExactly(bytes);
        return bytes;
    }

    private void MatchManifest()
    {
        var unlisted = entries.Keys.ToHashSet(StringComparer.Ordinal);
        unlisted.Remove(BundleFormat.ManifestEntry);
        foreach (var file in Manifest.Files)
        {
            if (file.Path.EndsWith('/') || !unlisted.Remove(file.Path))
            {
                throw Zip.Damaged("a file in the manifest is missing from the archive or listed twice", file.Path);
            }

            if (entries[file.Path].Size != file.Size)
            {
                throw Zip.Damaged("archive and manifest state different sizes", file.Path);
            }
        }

        if (Manifest.Directories.FirstOrDefault(folder => !unlisted.Remove(folder + "/")) is { } missing)
        {
            throw Zip.Damaged("a folder in the manifest is missing from the archive", missing);
        }

        if (unlisted.Count > 0)
        {
            throw Unsafe(unlisted.First(), "is not in the manifest");
        }

        string[] required = [BundleFormat.LoaderEntry, BundleFormat.AppPrefix + Manifest.MainAssembly, BundleFormat.AppPrefix + Manifest.RuntimeConfigPath];
        if (Array.Find(required, name => !entries.ContainsKey(name)) is { } absent)
        {
            throw Zip.Damaged("a file that it cannot start without is missing", absent);
        }
    }

    private BundleException Unsafe(string entry, string fault) =>
        new(RunProblem.UnsafeEntry, $"'{Path}' is refused: the entry '{EntryPath.Printable(entry)}' {fault}. Do not use this file.");
}
