using TrafficVolume.Network;

namespace TrafficVolume.Methods.Default.Disruptions;

/// <summary>One driver's idea of how long each link takes. Drivers with the same key agree.</summary>
internal readonly record struct Driver(uint Key, float Spread)
{
    /// <summary>No link's factor is lower.</summary>
    public float LeastFactor => Math.Max(0, 1 - (Spread * MathF.Sqrt(3)));

    /// <summary>A factor on the link's time, with that standard deviation about 1.</summary>
    public float FactorOn(int link)
    {
        uint bits = (Key * 0x9E3779B1) ^ ((uint)link * 0x85EBCA6B);
        bits = (bits ^ (bits >> 16)) * 0x7FEB352D;
        bits = (bits ^ (bits >> 15)) * 0x846CA68B;
        return 1 + (Spread * MathF.Sqrt(12) * (((bits >> 8) / (float)(1 << 24)) - 0.5f));
    }
}

/// <summary>Quickest ways between nearby links, and the links near one. Not thread-safe.</summary>
internal sealed class Router
{
    private const float TurnSeconds = 2;
    private const float UTurnSeconds = 30;

    // Drivers shun back streets by more than their speed limits explain.
    private const float LocalStreetFactor = 1.3f;

    private readonly RoadNetwork network;
    private readonly float[] seconds;
    private readonly float[] secondsOfTurn;
    private readonly bool[] isClosed;
    private readonly float[] reached;
    private readonly int[] previous;
    private readonly List<int> touched = [];
    private readonly PriorityQueue<(int Link, float Cost), float> queue = new();
    private readonly Lazy<Landmarks> landmarks;

    public Router(RoadNetwork network, float[] freeSpeedKph)
    {
        this.network = network;
        seconds = new float[network.LinkCount];
        secondsOfTurn = new float[network.TurnCount];
        for (int link = 0; link < seconds.Length; link++)
        {
            float shunning = network.Links[link].Class == RoadClass.Local ? LocalStreetFactor : 1;
            seconds[link] = shunning * 3.6f * network.Metres[link] / Math.Max(5, freeSpeedKph[link]);
            int turn = network.FirstTurn(link);
            foreach (int next in network.Downstream(link))
            {
                secondsOfTurn[turn++] = network.Links[next].ToNode == network.Links[link].FromNode ? UTurnSeconds : TurnSeconds;
            }
        }

        isClosed = new bool[seconds.Length];
        reached = [.. Enumerable.Repeat(float.PositiveInfinity, seconds.Length)];
        previous = new int[seconds.Length];
        landmarks = new(() => new(network, UsualSecondsOfSteps()));
    }

    /// <summary>From the end of the path's first link to the end of its last.</summary>
    public float SecondsAlong(IReadOnlyList<int> path, Driver driver) =>
        Enumerable.Range(1, path.Count - 1).Sum(step => Seconds(network.TurnIndex(path[step - 1], path[step]), path[step], driver));

    /// <summary>The quickest way, with both ends, that enters no closed link; null if it would take longer than the limit.</summary>
    public List<int>? Quickest(int from, int to, IReadOnlyCollection<int> closed, Driver driver, float mostSeconds)
    {
        SetClosed(closed, true);
        bool isFound = Search(from, to, driver, mostSeconds);
        SetClosed(closed, false);
        if (!isFound)
        {
            return null;
        }

        List<int> path = [to];
        while (path[^1] != from)
        {
            path.Add(previous[path[^1]]);
        }

        path.Reverse();
        return path;
    }

    /// <summary>The links that lie within so many metres of road from this one, in any direction, and the link itself.</summary>
    public int[] Vicinity(int centre, float metres) => [.. Outward(centre, metres)];

    /// <summary>Those of some links that are in the <see cref="Vicinity"/>. The search ends once it has them all.</summary>
    public HashSet<int> InVicinity(IReadOnlySet<int> links, int centre, float metres) =>
        [.. Outward(centre, metres).Where(links.Contains).Take(links.Count)];

    // Nearest first. No other search may begin until this one is done with.
    private IEnumerable<int> Outward(int centre, float metres)
    {
        Begin(centre);
        while (TryNext(out int link, out float distance) && distance <= metres)
        {
            yield return link;
            float beyond = link == centre ? 0 : distance + network.Metres[link];
            foreach (int next in network.Downstream(link))
            {
                Reach(next, link, beyond);
            }

            foreach (int next in network.Upstream(link))
            {
                Reach(next, link, beyond);
            }
        }
    }

    // A*: the link that could lead to the quickest way comes first, and one that cannot meet the limit is left out.
    private bool Search(int from, int to, Driver driver, float mostSeconds)
    {
        Landmarks bounds = landmarks.Value;
        Begin(from);
        while (TryNext(out int link, out float cost) && cost <= mostSeconds)
        {
            if (link == to)
            {
                return true;
            }

            int turn = network.FirstTurn(link);
            foreach (int next in network.Downstream(link))
            {
                float longer = cost + Seconds(turn++, next, driver);
                if (longer < reached[next] && !isClosed[next])
                {
                    float leastLeft = driver.LeastFactor * bounds.LeastSeconds(next, to);
                    if (longer + leastLeft <= mostSeconds)
                    {
                        Reach(next, link, longer, leastLeft);
                    }
                }
            }
        }

        return false;
    }

    private float[] UsualSecondsOfSteps() =>
    [
        .. Enumerable.Range(0, network.LinkCount)
            .SelectMany(link => network.Downstream(link).ToArray())
            .Select((onto, turn) => Seconds(turn, onto, driver: default)),
    ];

    private void SetClosed(IReadOnlyCollection<int> links, bool closed)
    {
        foreach (int link in links)
        {
            isClosed[link] = closed;
        }
    }

    private float Seconds(int turn, int onto, Driver driver) => (seconds[onto] * driver.FactorOn(onto)) + secondsOfTurn[turn];

    private void Begin(int link)
    {
        touched.ForEach(old => reached[old] = float.PositiveInfinity);
        touched.Clear();
        queue.Clear();
        Reach(link, link, 0);
    }

    private void Reach(int link, int from, float cost, float leastLeft = 0)
    {
        if (cost < reached[link])
        {
            touched.Add(link);
            reached[link] = cost;
            previous[link] = from;
            queue.Enqueue((link, cost), cost + leastLeft);
        }
    }

    private bool TryNext(out int link, out float cost)
    {
        while (queue.TryDequeue(out (int Link, float Cost) next, out _))
        {
            (link, cost) = next;
            if (cost <= reached[link])
            {
                return true;
            }
        }

        (link, cost) = (-1, 0);
        return false;
    }
}
