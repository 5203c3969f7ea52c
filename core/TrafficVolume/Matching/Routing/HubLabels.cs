using System.Runtime.Intrinsics;
using TrafficVolume.Network;

namespace TrafficVolume.Matching.Routing;

/// <summary>A route as its two halves, which meet at one hub.</summary>
internal readonly record struct HubRoute(HubEntry ToHub, HubEntry FromHub);

/// <summary>
/// A route from a link back to itself: the link that it turns into, the rest of the way from there, and the whole.
/// </summary>
internal readonly record struct Loop(int FirstLink, HubRoute Rest, Route Totals);

/// <summary>
/// The easiest route between any two links, without a search. Each link is labelled with its routes to a few hubs and from
/// a few, such that every easiest route passes a hub that the labels of its two ends share. They are made by pruned
/// landmark labelling on the graph of turns, so turn costs and bans hold. Thread-safe once made.
/// </summary>
internal sealed class HubLabels
{
    private readonly TurnGraph downstream;
    private readonly TurnGraph upstream;
    private readonly Loop[] loops;

    /// <param name="network">The links and their turns.</param>
    /// <param name="routeOf">Gives each turn's totals.</param>
    /// <param name="districtOf">Sorts links so that near ones come together, which only makes labelling faster.</param>
    /// <param name="cancellation">Stops the work, which takes seconds for a city.</param>
    public HubLabels(RoadNetwork network, TurnRoute routeOf, Func<int, long> districtOf, CancellationToken cancellation)
    {
        LinkCount = network.LinkCount;
        downstream = new(network, routeOf, isDownstream: true);
        upstream = new(network, routeOf, isDownstream: false);
        Outbound = new(LinkCount);
        Inbound = new(LinkCount);

        var searchFromHub = new PrunedSearch(downstream, rootLabels: Outbound, farLabels: Inbound);
        var searchToHub = new PrunedSearch(upstream, rootLabels: Inbound, farLabels: Outbound);
        IEnumerable<int[]> tiers = new HubChooser(LinkCount, searchFromHub, searchToHub).Tiers();
        foreach ((int rank, int hub) in tiers.SelectMany(tier => tier.OrderBy(districtOf)).Index())
        {
            cancellation.ThrowIfCancellationRequested();
            Label(searchFromHub.From(hub), rank, Inbound);
            Label(searchToHub.From(hub), rank, Outbound);
            searchFromHub.Close(hub);
            searchToHub.Close(hub);
        }

        Outbound.Trim();
        Inbound.Trim();
        loops = FindLoops();
    }

    public int LinkCount { get; }

    /// <summary>Each link's routes to its hubs.</summary>
    public LabelSet Outbound { get; }

    /// <summary>Each link's routes from its hubs.</summary>
    public LabelSet Inbound { get; }

    /// <summary>
    /// The easiest way off a link and round to it again, whose effort is <see cref="Route.NoEffort"/> if there is none.
    /// </summary>
    public ref readonly Loop LoopOf(int link) => ref loops[link];

    /// <summary>
    /// Appends the links of a route that come after <paramref name="from"/>, up to and including <paramref name="to"/>.
    /// </summary>
    public void AppendLinks(int from, HubRoute route, int to, List<int> links)
    {
        (HubEntry toHub, HubEntry fromHub) = route;
        for (int link = from; toHub.Effort > 0;)
        {
            link = StepTowardHub(downstream, Outbound, link, ref toHub);
            links.Add(link);
        }

        int afterHub = links.Count;
        for (int link = to; fromHub.Effort > 0; link = StepTowardHub(upstream, Inbound, link, ref fromHub))
        {
            links.Add(link);
        }

        links.Reverse(afterHub, links.Count - afterHub);
    }

    private static void Label(ReadOnlySpan<Reached> tree, int rank, LabelSet labels)
    {
        const int LinksAhead = 6;
        for (int i = 0; i < tree.Length; i++)
        {
            labels.Expect(tree[Math.Min(i + LinksAhead, tree.Length - 1)].Link);
            labels.Add(tree[i].Link, rank, tree[i].Route);
        }
    }

    /// <summary>Finds the neighbour whose label holds the rest of the route, and makes the entry that neighbour's.</summary>
    private static int StepTowardHub(TurnGraph graph, LabelSet labels, int link, ref HubEntry entry)
    {
        foreach (Step step in graph.StepsFrom(link))
        {
            Prefetch.Start(labels[step.Link], lines: 2);
            Prefetch.Start(graph.StepsFrom(step.Link));
        }

        foreach (Step step in graph.StepsFrom(link))
        {
            HubEntry rest = entry with { Effort = entry.Effort - step.Route.Effort };
            if (rest.Effort >= 0 && labels.Find(step.Link, rest) >= 0)
            {
                entry = rest;
                return step.Link;
            }
        }

        throw new InvalidOperationException("A label names a hub that none of its link's neighbours lead to.");
    }

    private Loop[] FindLoops()
    {
        var found = new Loop[LinkCount];
        var table = new RouteTable(this);
        for (int link = 0; link < LinkCount; link++)
        {
            found[link] = new(FirstLink: -1, Rest: default, Totals: Route.None);
            table.Aim([link]);
            foreach (Step step in downstream.StepsFrom(link))
            {
                int limit = Math.Min(found[link].Totals.Effort, Route.MostEffort) - step.Route.Effort;
                if (!table.Search(step.Link, Vector256.CreateScalar(limit)).IsEmpty)
                {
                    HubRoute rest = table.RouteTo(target: 0, out Route totals);
                    found[link] = new(step.Link, rest, step.Route + totals);
                }
            }
        }

        return found;
    }
}
