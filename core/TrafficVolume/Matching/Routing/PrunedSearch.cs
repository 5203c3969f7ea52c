using System.Runtime.InteropServices;

namespace TrafficVolume.Matching.Routing;

/// <summary>
/// A link that a search reached. <c>Parent</c> is the place in the tree of the link before it, or -1 at the root.
/// </summary>
internal readonly record struct Reached(int Link, int Parent, Route Route);

/// <summary>Dijkstra's search, which stops wherever the hubs chosen so far already give a route as easy.</summary>
/// <param name="graph">The direction to search in.</param>
/// <param name="rootLabels">The labels at the end where the search starts.</param>
/// <param name="farLabels">The labels at the other end.</param>
internal sealed class PrunedSearch(TurnGraph graph, LabelSet rootLabels, LabelSet farLabels)
{
    private readonly PriorityQueue<int, int> queue = new();
    private readonly List<Reached> ways = [];
    private readonly List<Reached> tree = [];
    private readonly int[] effortToBeat = [.. Enumerable.Repeat(Route.MostEffort, graph.LinkCount)];
    private readonly int[] rootEffortByHub = [.. Enumerable.Repeat(Route.NoEffort, graph.LinkCount)];

    /// <summary>
    /// Keeps later searches off a link that has become a hub, since its labels give every route through it.
    /// </summary>
    public void Close(int hub) => effortToBeat[hub] = 0;

    /// <summary>The links whose easiest routes pass no hub, parents first. The result is valid until the next call.</summary>
    public ReadOnlySpan<Reached> From(int root)
    {
        ways.Clear();
        tree.Clear();
        foreach (HubEntry entry in rootLabels[root])
        {
            rootEffortByHub[entry.Hub] = entry.Effort;
        }

        Offer(new(root, Parent: -1, Route: default));
        while (queue.TryDequeue(out int way, out int effort))
        {
            Reached reached = ways[way];
            if (effort == effortToBeat[reached.Link] && !IsCovered(reached.Link, effort))
            {
                foreach (Step step in graph.StepsFrom(reached.Link))
                {
                    Offer(new(step.Link, tree.Count, reached.Route + step.Route));
                }

                tree.Add(reached);
            }
        }

        foreach (HubEntry entry in rootLabels[root])
        {
            rootEffortByHub[entry.Hub] = Route.NoEffort;
        }

        foreach (Reached way in ways)
        {
            effortToBeat[way.Link] = Route.MostEffort;
        }

        return CollectionsMarshal.AsSpan(tree);
    }

    private void Offer(Reached way)
    {
        if (way.Route.Effort < effortToBeat[way.Link])
        {
            effortToBeat[way.Link] = way.Route.Effort;
            queue.Enqueue(ways.Count, way.Route.Effort);
            ways.Add(way);
            Prefetch.Start(farLabels[way.Link], lines: 2);
            Prefetch.Start(graph.StepsFrom(way.Link));
        }
    }

    private bool IsCovered(int link, int effort)
    {
        int[] rootEfforts = rootEffortByHub;
        foreach (HubEntry entry in farLabels[link])
        {
            if (entry.Effort > effort)
            {
                break;
            }

            if (rootEfforts[entry.Hub] + entry.Effort <= effort)
            {
                return true;
            }
        }

        return false;
    }
}
