using System.Runtime.InteropServices;
using TrafficVolume.Network;

namespace TrafficVolume.Methods.Default.Disruptions;

/// <summary>
/// Sends the usual trips round closed links. Trips through a link are drawn from the usual turns, backward and forward
/// from it, and each takes the quickest open way between its two ends. The result depends on the closed links alone.
/// Not thread-safe.
/// </summary>
internal sealed class Detours(UsualProbes usual, DisruptionOptions options)
{
    // A drawn trip that is slower than the quickest way by more than this is one that nobody drives, so it is cut shorter.
    private const float LongestPlausibleRatio = 1.25f;

    // A trip that has no detour within this much longer is not made, or leaves the map.
    private const float MostExtraSeconds = 15 * 60;

    // Closures further apart than this many vicinities do not change each other's detours.
    private const float InteractionVicinities = 3;

    private const int MostRemembered = 2000;

    private readonly RoadNetwork network = usual.Network;
    private readonly Router router = new(usual.Network, usual.FreeSpeedKph);
    private readonly Dictionary<string, Dictionary<int, float>> patterns = [];

    public UsualProbes Usual => usual;

    public DisruptionOptions Options => options;

    /// <summary>The link, and those near enough to be part of its disruption.</summary>
    public int[] Vicinity(int link) => router.Vicinity(link, options.VicinityMetres);

    /// <summary>The links from which drivers can be warned of this one's closure, and so those that it can affect.</summary>
    public int[] Surroundings(int link) => router.Vicinity(link, options.WarningMetres);

    /// <summary>The prediction for every link that the closures affect or lie near.</summary>
    /// <param name="closed">Links that no trip may enter.</param>
    /// <param name="isAnnounced">Tells which of them are announced. The others are left to their own probes, and get no prediction.</param>
    public Dictionary<int, Shift> Around(IReadOnlyCollection<int> closed, Func<int, bool> isAnnounced)
    {
        HashSet<int> all = [.. closed];
        Dictionary<int, (float Probes, float Share)> changes = [];
        foreach (int link in closed.Order())
        {
            foreach ((int other, float share) in PatternOf(link, all))
            {
                ref (float Probes, float Share) change = ref CollectionsMarshal.GetValueRefOrAddDefault(changes, other, out _);
                change = (change.Probes + (share * usual.Means[link]), change.Share + share);
            }
        }

        Dictionary<int, Shift> shifts = [];
        foreach ((int link, (float probes, float share)) in changes)
        {
            if (!all.Contains(link))
            {
                shifts[link] = new(Ratio: Math.Max(0, 1 + (probes / usual.Means[link])), Math.Abs(share));
            }
            else if (isAnnounced(link))
            {
                shifts[link] = new(Ratio: 0, Share: 1, IsAnnounced: true);
            }
        }

        return shifts;
    }

    // By link, the trips that it gains or loses, over those of the closed link. The vicinity's other links are there with 0.
    private Dictionary<int, float> PatternOf(int link, HashSet<int> closed)
    {
        HashSet<int> near = router.InVicinity(closed, link, InteractionVicinities * options.VicinityMetres);
        string key = $"{link}:{string.Join(',', near.Order())}";
        if (patterns.TryGetValue(key, out Dictionary<int, float>? known))
        {
            return known;
        }

        Dictionary<int, float> pattern = Vicinity(link).ToDictionary(other => other, _ => 0f);
        var random = new Random(link);
        for (int trip = 0; trip < options.DetourTrips; trip++)
        {
            List<int> before = Walk(link, options.WarningMetres, isForward: false, random);
            List<int> after = Walk(link, options.RejoinMetres, isForward: true, random);

            // A trip belongs to the first closed link that it meets.
            if (!before.Any(near.Contains))
            {
                var driver = new Driver((uint)random.Next(), options.RouteChoiceSpread);
                (List<int> left, List<int> taken) = Reroute(before, link, after, near, driver);
                left.ForEach(other => CollectionsMarshal.GetValueRefOrAddDefault(pattern, other, out _) -= 1f / options.DetourTrips);
                taken.ForEach(other => CollectionsMarshal.GetValueRefOrAddDefault(pattern, other, out _) += 1f / options.DetourTrips);
            }
        }

        if (patterns.Count >= MostRemembered)
        {
            patterns.Clear();
        }

        return patterns[key] = pattern;
    }

    // Both walks lead away from the link. Returns the usual way and the way taken instead.
    private (List<int> Left, List<int> Taken) Reroute(List<int> before, int link, List<int> after, HashSet<int> closed, Driver driver)
    {
        int closedAhead = after.FindLastIndex(closed.Contains) + 1;
        int behind = before.Count;
        int ahead = after.Count;
        List<int> Path() => [.. before[..behind].AsEnumerable().Reverse(), link, .. after[..ahead]];
        if (behind == 0 || ahead == closedAhead)
        {
            // It begins or ends on the closed road, and so at its edge instead.
            return (Path(), [.. Path().Where(other => !closed.Contains(other))]);
        }

        while ((behind > 1 || ahead > closedAhead + 1) && !IsPlausible(Path()))
        {
            behind = Math.Max(1, behind * 2 / 3);
            ahead = Math.Max(closedAhead + 1, ahead * 2 / 3);
        }

        List<int> path = Path();
        float limit = router.SecondsAlong(path, driver) + MostExtraSeconds;
        return (path, router.Quickest(path[0], path[^1], closed, driver, limit) ?? []);
    }

    private bool IsPlausible(List<int> path) =>
        router.Quickest(path[0], path[^1], closed: [], default, router.SecondsAlong(path, default) / LongestPlausibleRatio) is null;

    // Follows the usual turns from the link, until the trip ends, has gone so far or would come round again.
    private List<int> Walk(int start, float metres, bool isForward, Random random)
    {
        List<int> walk = [];
        for (int link = start; metres > 0; metres -= network.Metres[link])
        {
            link = Next(link, isForward, random.NextSingle());
            if (link < 0 || link == start || walk.Contains(link))
            {
                break;
            }

            walk.Add(link);
        }

        return walk;
    }

    // The link that a draw from 0 to 1 picks, or -1 for the trip's end.
    private int Next(int link, bool isForward, float draw)
    {
        ReadOnlySpan<int> choices = isForward ? network.Downstream(link) : network.Upstream(link);
        float Flow(int other) => isForward ? usual.TurnShare(link, other) * usual.Means[link] : usual.TurnShare(other, link) * usual.Means[other];
        float total = 0;
        foreach (int other in choices)
        {
            total += Flow(other);
        }

        float left = draw * (usual.HasTrips || isForward ? Math.Max(total, usual.Means[link]) : total);
        foreach (int other in choices)
        {
            left -= Flow(other);
            if (left < 0)
            {
                return other;
            }
        }

        return -1;
    }
}
