using System.Runtime.InteropServices;

namespace TrafficVolume.Aggregation;

/// <summary>
/// Rows grouped by trip id, with trips numbered in order of their first rows. Rows go to a buffer until the id changes, so
/// a file in trip order costs one look-up and one array a trip. Not thread-safe.
/// </summary>
/// <param name="spill">Takes the rows whenever too many are in memory. Given null, all stay there.</param>
internal sealed class RowsByTrip<TRow>(RowSpill<TRow>? spill = null)
    where TRow : unmanaged
{
    private readonly Dictionary<string, int> indexById = new(StringComparer.Ordinal);
    private readonly List<Trip> trips = [];
    private readonly List<TRow> run = [];
    private int current = -1;
    private long heldRows;

    public int TripCount => trips.Count;

    public long RowCount { get; private set; }

    public void Add(ReadOnlySpan<char> id, in TRow row)
    {
        if (current < 0 || !id.SequenceEqual(trips[current].Id))
        {
            EndRun();
            if (!indexById.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(id, out current))
            {
                current = trips.Count;
                trips.Add(new(id.ToString(), Held: [], HeldCount: 0, LastSpilled: RowSpill<TRow>.None));
                indexById.Add(trips[current].Id, current);
            }
        }

        run.Add(row);
        RowCount++;
    }

    public string IdOf(int trip) => trips[trip].Id;

    /// <summary>In the order in which they were added. Spilled rows are read again at each call.</summary>
    public TRow[] RowsOf(int trip)
    {
        EndRun();
        ref Trip own = ref CollectionsMarshal.AsSpan(trips)[trip];
        if (own.Held.Length > own.HeldCount)
        {
            own.Held = own.Held[..own.HeldCount];
        }

        return own.LastSpilled == RowSpill<TRow>.None ? own.Held : spill!.Read(own.LastSpilled, own.Held);
    }

    private void EndRun()
    {
        if (run.Count == 0)
        {
            return;
        }

        ref Trip trip = ref CollectionsMarshal.AsSpan(trips)[current];
        if (trip.HeldCount + run.Count > trip.Held.Length)
        {
            var longer = new TRow[Math.Max(trip.HeldCount + run.Count, 2 * trip.HeldCount)];
            trip.Held.CopyTo(longer, 0);
            trip.Held = longer;
        }

        run.CopyTo(trip.Held, trip.HeldCount);
        trip.HeldCount += run.Count;
        heldRows += run.Count;
        run.Clear();
        if (heldRows > spill?.MostHeldRows)
        {
            SpillAll(spill);
        }
    }

    private void SpillAll(RowSpill<TRow> to)
    {
        foreach (ref Trip trip in CollectionsMarshal.AsSpan(trips))
        {
            if (trip.HeldCount > 0)
            {
                int piece = to.Append(trip.Held.AsSpan(0, trip.HeldCount), after: trip.LastSpilled);
                trip = new(trip.Id, Held: [], HeldCount: 0, LastSpilled: piece);
            }
        }

        heldRows = 0;
    }

    private record struct Trip(string Id, TRow[] Held, int HeldCount, int LastSpilled);
}
