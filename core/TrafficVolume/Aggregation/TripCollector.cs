using System.Runtime.InteropServices;
using TrafficVolume.Matching;

namespace TrafficVolume.Aggregation;

/// <summary>Groups one file's rows by trip id, whatever their order. Trips come in order of their first rows.</summary>
/// <param name="spill">Takes the fixes of a file that has too many to hold. It must outlive their last use.</param>
internal sealed class TripCollector(RowSpill<GpsFix>? spill = null) : IProbeSink
{
    private readonly RowsByTrip<GpsFix> fixes = new(spill);
    private readonly RowsByTrip<Traversal> traversals = new();
    private readonly Dictionary<string, TripVehicle> vehicles = new(StringComparer.Ordinal);
    private IReadOnlyList<MatchedTrip>? matchedTrips;

    /// <summary>Each trip's fixes are in the file's order. Only one thread at a time may read the list.</summary>
    public IReadOnlyList<GpsTrip> GpsTrips => new ListView<GpsTrip>(fixes.TripCount, trip => new(fixes.IdOf(trip), fixes.RowsOf(trip)));

    public long FixCount => fixes.RowCount;

    /// <summary>Each trip's traversals are in time order, and then in the file's, with exact repeats left out.</summary>
    public IReadOnlyList<MatchedTrip> MatchedTrips => matchedTrips ??=
    [
        .. Enumerable.Range(0, traversals.TripCount)
            .Select(trip => new MatchedTrip(traversals.IdOf(trip), InTimeOrder(traversals.RowsOf(trip)))),
    ];

    public List<ProbeCount> Counts { get; } = [];

    public void AddFix(ReadOnlySpan<char> tripId, in GpsFix fix) => fixes.Add(tripId, fix);

    public void AddTraversal(ReadOnlySpan<char> tripId, in Traversal traversal)
    {
        traversals.Add(tripId, traversal);
        matchedTrips = null;
    }

    public void AddCount(in ProbeCount count) => Counts.Add(count);

    public void DescribeTrip(ReadOnlySpan<char> tripId, ReadOnlySpan<char> deviceId, ReadOnlySpan<char> vehicleType)
    {
        ref TripVehicle vehicle = ref CollectionsMarshal.GetValueRefOrAddDefault(vehicles.GetAlternateLookup<ReadOnlySpan<char>>(), tripId, out _);
        vehicle = vehicle.Or(TripVehicle.Of(deviceId, vehicleType));
    }

    public TripVehicle VehicleOf(string tripId) => vehicles.GetValueOrDefault(tripId);

    private static Traversal[] InTimeOrder(Traversal[] trip)
    {
        for (int i = 1; i < trip.Length; i++)
        {
            if (trip[i].Enter <= trip[i - 1].Enter)
            {
                return [.. trip.Distinct().OrderBy(step => step.Enter).ThenBy(step => step.Exit)];
            }
        }

        return trip;
    }
}
