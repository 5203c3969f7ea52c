using TrafficVolume.Aggregation;
using TrafficVolume.Matching;
using TrafficVolume.Time;

namespace TrafficVolume.Pipeline.Checking;

/// <summary>Counts one file's probes on the links that have cameras, keeping one GPS trip in every few to be matched.</summary>
internal sealed class ProbeTally(BinClock clock, IReadOnlySet<int> cameraLinks, int oneTripIn) : IProbeSink
{
    private readonly TripCollector sample = new();
    private long lastHour = long.MinValue;

    /// <summary>The hours since 1970 in which the file has any row.</summary>
    public HashSet<long> Hours { get; } = [];

    /// <summary>Entries to camera links. A trip that stands in two files gives equal entries.</summary>
    public HashSet<(ulong Trip, int Link, int Bin, int Weight)> Entries { get; } = [];

    public List<ProbeCount> Counts { get; } = [];

    public IReadOnlyList<GpsTrip> SampledTrips => [.. sample.GpsTrips];

    public static long HourOf(double time) => (long)Math.Floor(time / 3600);

    public void AddFix(ReadOnlySpan<char> tripId, in GpsFix fix)
    {
        See(fix.Time);
        if (Hash(tripId) % (ulong)oneTripIn == 0)
        {
            sample.AddFix(tripId, fix);
        }
    }

    public void AddTraversal(ReadOnlySpan<char> tripId, in Traversal traversal)
    {
        See(traversal.Enter);
        Enter(tripId, traversal, 1);
    }

    public void AddCount(in ProbeCount count)
    {
        See(clock.StartSeconds(count.Bin));
        if (cameraLinks.Contains(count.Link))
        {
            Counts.Add(count);
        }
    }

    public void AddMatched(IEnumerable<MatchedTrip> trips)
    {
        foreach (MatchedTrip trip in trips)
        {
            Array.ForEach(trip.Traversals, traversal => Enter(trip.Id, traversal, oneTripIn));
        }
    }

    // FNV-1a, since the runtime's hash differs from run to run. Its high bits are the well-mixed ones.
    private static ulong Hash(ReadOnlySpan<char> text)
    {
        ulong hash = 14695981039346656037;
        foreach (char character in text)
        {
            hash = (hash ^ character) * 1099511628211;
        }

        return hash ^ (hash >> 32);
    }

    private void Enter(ReadOnlySpan<char> tripId, in Traversal traversal, int weight)
    {
        if (cameraLinks.Contains(traversal.Link))
        {
            Entries.Add((Hash(tripId), traversal.Link, clock.BinOf(traversal.Enter), weight));
        }
    }

    private void See(double time)
    {
        if (HourOf(time) != lastHour)
        {
            Hours.Add(lastHour = HourOf(time));
        }
    }
}
