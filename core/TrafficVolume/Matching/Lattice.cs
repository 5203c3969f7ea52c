using System.Runtime.InteropServices;

namespace TrafficVolume.Matching;

/// <summary>One trip's observations, each with the places where the vehicle may have been. One per thread.</summary>
/// <param name="grid">Searches <see cref="MatchingOptions.SearchMetres"/>.</param>
/// <param name="wideGrid">Searches <see cref="MatchingOptions.WideSearchMetres"/>, which only scattered trips need.</param>
/// <param name="options">The matcher's.</param>
internal sealed class Lattice(SegmentGrid grid, Lazy<SegmentGrid> wideGrid, MatchingOptions options)
{
    private readonly List<Observation> observations = [];
    private readonly List<int> starts = [];
    private readonly List<float> nearestSquared = [];
    private Candidate[] candidates = [];

    public ReadOnlySpan<Observation> Observations => CollectionsMarshal.AsSpan(observations);

    public Emission Emission { get; private set; }

    /// <summary>The fixes with no link within the search distance.</summary>
    public int OffNetworkFixes { get; private set; }

    /// <summary>Nearest first.</summary>
    public ReadOnlySpan<Candidate> CandidatesOf(int observation) =>
        candidates.AsSpan(starts[observation]..starts[observation + 1]);

    public void Fill(ReadOnlySpan<Observation> trip)
    {
        Search(trip, grid);
        if (Emission.IsScattered && nearestSquared.Count >= options.FewestForWideSearch)
        {
            Search(trip, wideGrid.Value);
        }
    }

    private void Search(ReadOnlySpan<Observation> trip, SegmentGrid links)
    {
        observations.Clear();
        nearestSquared.Clear();
        starts.Clear();
        starts.Add(0);
        OffNetworkFixes = 0;
        foreach (Observation observation in trip)
        {
            links.Expect(observation.Point);
        }

        foreach (Observation observation in trip)
        {
            Add(observation, links);
        }

        nearestSquared.Sort();
        Emission = new(nearestSquared.Count == 0 ? 0 : MathF.Sqrt(nearestSquared[nearestSquared.Count / 2]), options);
    }

    private void Add(in Observation observation, SegmentGrid links)
    {
        int start = starts[^1];
        if (start + options.Candidates > candidates.Length)
        {
            Array.Resize(ref candidates, 2 * (start + options.Candidates));
        }

        int found = links.FindNearest(observation.Point, isUnderWay: start > 0, candidates.AsSpan(start, options.Candidates));
        if (found > 0)
        {
            nearestSquared.Add(candidates[start].SquaredDistance);
        }
        else
        {
            OffNetworkFixes += observation.Fixes;

            // A fix that no vehicle could have reached, such as 0° 0° from a receiver in a tunnel, is no sign of leaving the map.
            if (observations.Count > 0 && !Transition.IsReachable(observations[^1], observation, options))
            {
                return;
            }
        }

        observations.Add(observation);
        starts.Add(start + found);
    }
}
