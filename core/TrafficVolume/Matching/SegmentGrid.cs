using System.Numerics;
using System.Runtime.InteropServices;
using TrafficVolume.Matching.Routing;

namespace TrafficVolume.Matching;

/// <summary>
/// Finds the links near a point. Each cell lists every segment within the search distance of any part of it, so a query
/// reads one list. Only cells near a road exist, so memory follows the length of road and not the area.
/// </summary>
internal sealed class SegmentGrid
{
    private const float CellsPerSearch = 1.5f;
    private const int MostOnStack = 512;

    // No road is straight for so long. Such a segment leads to a misplaced node, and would fill memory with cells.
    private const float LongestSegmentMetres = 200_000;

    private readonly Dictionary<long, (int Start, int Count)> cells = [];
    private readonly int[] members;
    private readonly RoadGeometry geometry;
    private readonly Segment[] segments;
    private readonly float searchMetres;
    private readonly float cellMetres;

    public SegmentGrid(RoadGeometry geometry, float searchMetres)
    {
        this.geometry = geometry;
        this.searchMetres = searchMetres;
        segments = geometry.Segments;
        cellMetres = searchMetres / CellsPerSearch;
        List<long> keys = [];
        foreach (Segment segment in segments)
        {
            foreach (long key in CellsNear(segment, keys))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(cells, key, out _).Count++;
            }
        }

        int total = 0;
        foreach (long key in cells.Keys)
        {
            ref (int Start, int Count) cell = ref CollectionsMarshal.GetValueRefOrNullRef(cells, key);
            (cell, total) = ((total, 0), total + cell.Count);
        }

        members = new int[total];
        for (int segment = 0; segment < segments.Length; segment++)
        {
            foreach (long key in CellsNear(segments[segment], keys))
            {
                ref (int Start, int Count) cell = ref CollectionsMarshal.GetValueRefOrNullRef(cells, key);
                members[cell.Start + cell.Count++] = segment;
            }
        }
    }

    /// <summary>Hints that the links near a point will soon be sought.</summary>
    public void Expect(Vector2 point) => Prefetch.Start(SegmentsNear(point), lines: 2);

    /// <summary>Fills the span with the nearest point of each of the nearest links, nearest first, and returns how many there are.</summary>
    /// <param name="point">Where the fix is.</param>
    /// <param name="isUnderWay">
    /// Leaves out a link whose nearest point is its very start. A vehicle that is under way came there by another link,
    /// which is at least as near and leads on to the same places.
    /// </param>
    /// <param name="nearest">Its length is the most that are wanted.</param>
    public int FindNearest(Vector2 point, bool isUnderWay, Span<Candidate> nearest)
    {
        ReadOnlySpan<int> near = SegmentsNear(point);
        Span<long> keys = near.Length <= MostOnStack ? stackalloc long[near.Length] : new long[near.Length];
        keys = keys[..KeepNearestOfEachLink(point, near, keys)];
        if (isUnderWay)
        {
            keys = keys[..DropStarts(point, keys)];
        }

        // Counting the smaller keys takes no branch, which makes it faster than sorting so few.
        foreach (long key in keys)
        {
            int rank = 0;
            foreach (long other in keys)
            {
                rank += other < key ? 1 : 0;
            }

            if (rank < nearest.Length)
            {
                nearest[rank] = segments[(int)key].Nearest(point);
            }
        }

        return Math.Min(keys.Length, nearest.Length);
    }

    // A long's hash is the exclusive or of its halves, which would put every diagonal of cells in one bucket.
    private static long Key(int column, int row) => (column * 0x1_0000_9E37L) + row;

    private ReadOnlySpan<int> SegmentsNear(Vector2 point) =>
        cells.TryGetValue(Key(CellOf(point.X), CellOf(point.Y)), out (int Start, int Count) cell)
            ? members.AsSpan(cell.Start, cell.Count)
            : [];

    /// <summary>Writes a key for each link within the search distance, which sorts by distance and ends in the nearest segment's number.</summary>
    private int KeepNearestOfEachLink(Vector2 point, ReadOnlySpan<int> near, Span<long> keys)
    {
        int links = 0, previous = -1;
        long best = 0;
        foreach (int segment in near)
        {
            // Which segments share a link cannot be predicted, so this is arithmetic and not a branch.
            Candidate candidate = segments[segment].Nearest(point);
            long isNewLink = candidate.Link != previous ? 1 : 0;
            long key = ((long)BitConverter.SingleToInt32Bits(candidate.SquaredDistance) << 32) | (uint)segment;
            long gain = key - (best |= isNewLink * long.MaxValue);
            best += gain & (gain >> 63);
            links += (int)isNewLink;
            keys[links - 1] = best;
            previous = candidate.Link;
        }

        int kept = 0, farthest = BitConverter.SingleToInt32Bits(searchMetres * searchMetres);
        foreach (long key in keys[..links])
        {
            keys[kept] = key;
            kept += key >> 32 <= farthest ? 1 : 0;
        }

        return kept;
    }

    private int DropStarts(Vector2 point, Span<long> keys)
    {
        int kept = 0;
        foreach (long key in keys)
        {
            Candidate candidate = segments[(int)key].Nearest(point);
            keys[kept] = key;
            kept += candidate.Offset == 0 & geometry.ContinuesAnother[candidate.Link] ? 0 : 1;
        }

        return kept;
    }

    private int CellOf(float metres) => (int)MathF.Floor(metres / cellMetres);

    /// <summary>
    /// Refills the list with the keys of the cells that are partly within the search distance of the segment.
    /// </summary>
    private ReadOnlySpan<long> CellsNear(Segment segment, List<long> keys)
    {
        keys.Clear();
        if (segment.Metres > LongestSegmentMetres)
        {
            return [];
        }

        float reach = searchMetres + (cellMetres * 0.71f);
        Vector2 end = segment.Start + (segment.Direction * segment.Metres);
        int lastColumn = CellOf(Math.Max(segment.Start.X, end.X) + searchMetres);
        for (int column = CellOf(Math.Min(segment.Start.X, end.X) - searchMetres); column <= lastColumn; column++)
        {
            // Only the rows beside this column's stretch of the segment, or a long diagonal would cost its whole bounding box.
            float x = (column + 0.5f) * cellMetres, south = segment.Start.Y, north = end.Y;
            if (segment.Direction.X != 0)
            {
                south = NorthingAt(segment, x - reach);
                north = NorthingAt(segment, x + reach);
            }

            int lastRow = CellOf(Math.Max(south, north) + searchMetres);
            for (int row = CellOf(Math.Min(south, north) - searchMetres); row <= lastRow; row++)
            {
                if (segment.Nearest(new(x, (row + 0.5f) * cellMetres)).SquaredDistance <= reach * reach)
                {
                    keys.Add(Key(column, row));
                }
            }
        }

        return CollectionsMarshal.AsSpan(keys);
    }

    private static float NorthingAt(Segment segment, float east) =>
        segment.Start.Y + (segment.Direction.Y * Math.Clamp((east - segment.Start.X) / segment.Direction.X, 0, segment.Metres));
}
