using System.Runtime.Intrinsics;
using TrafficVolume.Network;

namespace TrafficVolume.Methods.Default.Disruptions;

/// <summary>
/// Lower bounds on the time between any two links, which let a search head for its goal (Goldberg and Harrelson, 2005).
/// They follow by the triangle inequality from each link's times to and from a few far-flung links, so they need no
/// coordinates, and closures cannot break them.
/// </summary>
internal sealed class Landmarks
{
    private const int Count = 4;

    // Stands for any longer time, and for none. Times up to it keep their hundredths of a second in single precision.
    private const float FarthestSeconds = 30_000;
    private const float RoundingSeconds = 0.5f;

    // By link: its time to each landmark, and then, negated, its time from each.
    private readonly float[] times;

    /// <param name="network">The links and their turns.</param>
    /// <param name="secondsOfStep">By turn, the time from the end of the link that it leaves to the end of the next.</param>
    public Landmarks(RoadNetwork network, float[] secondsOfStep)
    {
        times = new float[network.LinkCount * 2 * Count];

        // Each landmark is the link farthest from those before it. One that is cut off would say nothing of the others.
        float[] fromNearest = TimesOf(network, secondsOfStep, MostConnectedLink(network), isFrom: true);
        for (int lane = 0; lane < Count; lane++)
        {
            int landmark = Enumerable.Range(0, network.LinkCount)
                .Where(link => fromNearest[link] < FarthestSeconds)
                .MaxBy(link => fromNearest[link]);
            float[] to = TimesOf(network, secondsOfStep, landmark, isFrom: false);
            float[] from = TimesOf(network, secondsOfStep, landmark, isFrom: true);
            for (int link = 0; link < network.LinkCount; link++)
            {
                times[(link * 2 * Count) + lane] = to[link];
                times[(link * 2 * Count) + Count + lane] = -from[link];
                fromNearest[link] = Math.Min(fromNearest[link], Math.Min(from[link], to[link]));
            }
        }
    }

    /// <summary>No way from the end of one link to the end of another is quicker than this.</summary>
    public float LeastSeconds(int from, int to)
    {
        Vector256<float> bounds = RowOf(from) - RowOf(to);
        Vector128<float> four = Vector128.MaxNative(bounds.GetLower(), bounds.GetUpper());
        float best = float.MaxNative(float.MaxNative(four[0], four[1]), float.MaxNative(four[2], four[3]));
        return float.MaxNative(best - RoundingSeconds, 0);
    }

    private static int MostConnectedLink(RoadNetwork network) =>
        Enumerable.Range(0, network.LinkCount).MaxBy(link => network.Downstream(link).Length);

    private static float[] TimesOf(RoadNetwork network, float[] secondsOfStep, int landmark, bool isFrom)
    {
        float[] reached = new float[network.LinkCount];
        Array.Fill(reached, FarthestSeconds);
        reached[landmark] = 0;
        var queue = new PriorityQueue<int, float>([(landmark, 0)]);
        while (queue.TryDequeue(out int link, out float seconds))
        {
            ReadOnlySpan<int> neighbours = isFrom ? network.Downstream(link) : network.Upstream(link);
            for (int i = 0; i < neighbours.Length && seconds == reached[link]; i++)
            {
                int other = neighbours[i];
                float longer = seconds + secondsOfStep[isFrom ? network.FirstTurn(link) + i : network.TurnIndex(other, link)];
                if (longer < reached[other])
                {
                    reached[other] = longer;
                    queue.Enqueue(other, longer);
                }
            }
        }

        return reached;
    }

    private Vector256<float> RowOf(int link) => Vector256.Create<float>(times.AsSpan(link * 2 * Count, 2 * Count));
}
