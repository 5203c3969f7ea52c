using TrafficVolume.Aggregation;
using TrafficVolume.Formats;
using TrafficVolume.Matching;

namespace TrafficVolume.Pipeline.Ingest;

/// <summary>A probe file that has been read, and whose GPS is yet to be matched.</summary>
/// <param name="File">Its last trips are those of <paramref name="Gps"/>, in the same order, with no traversals
/// yet.</param>
/// <param name="Record">Its record, with no fixes counted yet.</param>
/// <param name="Gps">The trips to match, which may be read from a spill.</param>
/// <param name="Fixes">How many those trips have.</param>
internal sealed record UnmatchedFile(MatchedFile File, ProbeFileRecord Record, IReadOnlyList<GpsTrip> Gps, long Fixes)
{
    /// <exception cref="InputException">The file cannot be used.</exception>
    public static UnmatchedFile Read(ProbeSource source, ProbeSources sources, ReadContext context, RowSpill<GpsFix> spill)
    {
        var collector = new TripCollector(spill);
        FileReport report = ProbeReader.Read(sources.Open(source.Name), sources.Folder, context, collector);
        IReadOnlyList<GpsTrip> gps = collector.GpsTrips;
        if (gps.Count > 0 && !context.Network.HasCoordinates)
        {
            throw new InputException(
                source.Name, null, "raw GPS cannot be matched, because the network has no coordinates. Add node.csv or a geometry column.");
        }

        TripPiece[] pieces =
        [
            .. collector.MatchedTrips.Select(trip => TripPiece.Of(trip) with { Vehicle = collector.VehicleOf(trip.Id) }),
            .. gps.Select(trip => TripPiece.Of(trip, new MatchedTrip(trip.Id, [])) with { Vehicle = collector.VehicleOf(trip.Id) }),
        ];
        var record = new ProbeFileRecord(report, Fixes: 0, MatchedFixes: 0, Error: null)
        {
            Companions = source.Companions.ToDictionary(companion => companion.Name, companion => companion.Version),
        };
        return new(new(source.Name, pieces, [.. collector.Counts]), record, gps, collector.FixCount);
    }

    /// <summary>The time of a GPS trip's first fix.</summary>
    public double StartOf(int trip) => File.Trips[File.Trips.Count - Gps.Count + trip].First;

    /// <summary>The same file with its GPS trips in another order, given by their indices.</summary>
    public UnmatchedFile InOrder(int[] order)
    {
        int given = File.Trips.Count - Gps.Count;
        return this with
        {
            File = File with { Trips = [.. File.Trips.Take(given), .. order.Select(i => File.Trips[given + i])] },
            Gps = new ListView<GpsTrip>(order.Length, i => Gps[order[i]]),
        };
    }

    /// <summary>The file and its record, given what its GPS trips were matched to, in their order.</summary>
    public (MatchedFile File, ProbeFileRecord Record) With(MatchedPaths matched)
    {
        int given = File.Trips.Count - Gps.Count;
        TripPiece[] trips =
            [.. File.Trips.Select((trip, i) => i < given ? trip : trip with { Traversals = matched.Paths[i - given] })];
        return (File with { Trips = trips }, Record with { Fixes = matched.Fixes, MatchedFixes = matched.MatchedFixes });
    }
}

/// <summary>What a run of GPS trips was matched to.</summary>
internal sealed record MatchedPaths(IReadOnlyList<Traversal[]> Paths, long Fixes, long MatchedFixes)
{
    public static MatchedPaths Of(MatchResult result) =>
        new([.. result.Trips.Select(trip => trip.Traversals)], result.Fixes, result.MatchedFixes);
}
