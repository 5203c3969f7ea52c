using System.Numerics.Tensors;
using TrafficVolume.Aggregation;
using TrafficVolume.Forecasting;
using TrafficVolume.Network;
using TrafficVolume.Time;

namespace TrafficVolume.Methods.Default.Disruptions;

/// <summary>What disruptions are departures from: each link's usual probes through the week, and the turns that they take.</summary>
internal sealed class UsualProbes
{
    // About the links of one trip. It keeps a nearly empty night from setting the network's demand.
    private const float DemandPadding = 20;

    // Where probes come as counts, the share of a link's traffic that is taken to end on it.
    private const float AssumedExitShare = 0.03f;

    private readonly TypicalWeek week;
    private readonly float[] scales;
    private readonly float[] totals;
    private readonly float[] turnShares;

    /// <param name="network">The links.</param>
    /// <param name="clock">With the study's holidays.</param>
    /// <param name="week">The typical week.</param>
    /// <param name="routes">The trips' turns, if there are trips.</param>
    /// <param name="freeSpeedKph">By link, the speeds of which the week's are ratios.</param>
    /// <param name="scales">By link, factors on the week; null for none.</param>
    public UsualProbes(RoadNetwork network, BinClock clock, TypicalWeek week, RouteTotals routes, float[] freeSpeedKph, float[]? scales = null)
    {
        this.week = week;
        this.scales = scales ?? [.. Enumerable.Repeat(1f, network.LinkCount)];
        Network = network;
        Clock = clock;
        FreeSpeedKph = freeSpeedKph;
        HasTrips = routes.Turns.AsSpan().ContainsAnyExcept(0);
        Means = new float[network.LinkCount];
        totals = new float[clock.BinsPerWeek];
        float[] slotMeans = new float[network.LinkCount];
        for (int slot = 0; slot < totals.Length; slot++)
        {
            ReadMeans(slot, slotMeans);
            totals[slot] = TotalOf(slotMeans);
            TensorPrimitives.MultiplyAdd(slotMeans, 1f / totals.Length, Means, Means);
        }

        turnShares = new float[network.TurnCount];
        for (int link = 0; link < network.LinkCount; link++)
        {
            ShareOutTurns(link, routes);
        }
    }

    public RoadNetwork Network { get; }

    public BinClock Clock { get; }

    public float[] FreeSpeedKph { get; }

    /// <summary>False where probes come as counts, which say nothing of turns or of where trips end.</summary>
    public bool HasTrips { get; }

    /// <summary>By link, the probes in an average bin.</summary>
    public float[] Means { get; }

    /// <summary>The probes on all links in a bin of the slot.</summary>
    public float TotalAt(int slot) => totals[slot];

    /// <summary>The factor on every link's usual probes that gives the total seen. It takes out weather and the vendor's share.</summary>
    public static float Demand(double seen, double expected) => (float)((seen + DemandPadding) / (expected + DemandPadding));

    /// <summary>By link, the probes in a bin of the slot.</summary>
    public void ReadMeans(int slot, Span<float> means)
    {
        week.ReadMeans(slot, means);
        TensorPrimitives.Multiply(means, scales, means);
    }

    public float MeanAt(int slot, int link) => week.MeanAt(slot, link) * scales[link];

    /// <summary>True if two probes or more were slower than that share of the link's usual speed.</summary>
    public bool IsQueue(int slot, int link, float probes, float speedKph, float share) =>
        probes >= 2 && week.IsTimed(link) && speedKph < share * week.SpeedRatios(slot)[link] * FreeSpeedKph[link];

    /// <summary>The share of one link's traffic that goes on to the other, which must follow it.</summary>
    public float TurnShare(int from, int to) => turnShares[Network.TurnIndex(from, to)];

    /// <summary>The share of the link's traffic whose trips end on it.</summary>
    public float ExitShare(int link)
    {
        float turning = 0;
        foreach (float share in turnShares.AsSpan(Network.FirstTurn(link), Network.Downstream(link).Length))
        {
            turning += share;
        }

        return Math.Max(0, 1 - turning);
    }

    private static float TotalOf(ReadOnlySpan<float> means)
    {
        double total = 0;
        foreach (float mean in means)
        {
            total += mean;
        }

        return (float)total;
    }

    // Without trips, traffic is taken to split as the probes on the links ahead do, and never to turn back.
    private void ShareOutTurns(int link, RouteTotals routes)
    {
        ReadOnlySpan<int> ahead = Network.Downstream(link);
        int first = Network.FirstTurn(link);
        int opposite = HasTrips ? -1 : Network.Opposite(link);
        Span<float> shares = turnShares.AsSpan(first, ahead.Length);
        float turning = 0;
        for (int turn = 0; turn < shares.Length; turn++)
        {
            shares[turn] = HasTrips ? routes.Turns[first + turn] : ahead[turn] == opposite ? 0 : Means[ahead[turn]];
            turning += shares[turn];
        }

        float leaving = HasTrips ? Math.Max(turning, routes.Trips[link]) : turning / (1 - AssumedExitShare);
        TensorPrimitives.Divide(shares, leaving > 0 ? leaving : 1, shares);
    }
}
