using System.Runtime.InteropServices;

namespace TrafficVolume.Aggregation;

/// <summary>Keeps trips' rows in a scratch stream, each trip as a chain of numbered pieces. Not thread-safe.</summary>
/// <param name="mostHeldRows">How many rows may gather in memory before they are sent here.</param>
/// <param name="open">Makes an empty stream that can seek. It is called only if a row comes.</param>
internal sealed class RowSpill<TRow>(long mostHeldRows, Func<Stream> open) : IDisposable
    where TRow : unmanaged
{
    /// <summary>What comes before a trip's first piece.</summary>
    public const int None = -1;

    private readonly List<Piece> pieces = [];
    private Stream? stream;
    private long length;

    public long MostHeldRows => mostHeldRows;

    /// <summary>Returns the new piece's number.</summary>
    public int Append(ReadOnlySpan<TRow> rows, int after)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(rows);
        StreamAt(length).Write(bytes);
        pieces.Add(new(length, rows.Length, after));
        length += bytes.Length;
        return pieces.Count - 1;
    }

    /// <summary>The rows of the chain that ends with a piece, followed by the later ones.</summary>
    public TRow[] Read(int lastPiece, ReadOnlySpan<TRow> later)
    {
        int end = 0;
        for (int piece = lastPiece; piece != None; piece = pieces[piece].Previous)
        {
            end += pieces[piece].Rows;
        }

        var rows = new TRow[end + later.Length];
        later.CopyTo(rows.AsSpan(end));
        for (int piece = lastPiece; piece != None; piece = pieces[piece].Previous)
        {
            end -= pieces[piece].Rows;
            StreamAt(pieces[piece].Position).ReadExactly(MemoryMarshal.AsBytes(rows.AsSpan(end, pieces[piece].Rows)));
        }

        return rows;
    }

    public void Dispose() => stream?.Dispose();

    // Seeking may flush the stream's buffer, even to where it already stands.
    private Stream StreamAt(long position)
    {
        stream ??= open();
        if (stream.Position != position)
        {
            stream.Position = position;
        }

        return stream;
    }

    private readonly record struct Piece(long Position, int Rows, int Previous);
}
