using Microsoft.Win32.SafeHandles;

namespace Cake.ExecBundle.Loader.Format;

/// <summary>Part of an open file, with a position of its own, so that many threads can share the handle.</summary>
internal sealed class FileSlice(SafeFileHandle file, long offset, long length) : ForwardStream
{
    private long done;

    public override int Read(Span<byte> buffer)
    {
        var read = RandomAccess.Read(file, buffer[..(int)Math.Min(buffer.Length, length - done)], offset + done);
        done += read;
        return read;
    }
}
