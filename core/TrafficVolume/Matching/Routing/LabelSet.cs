namespace TrafficVolume.Matching.Routing;

/// <summary>A hub, by its rank, and the <see cref="Route.Effort"/> between it and a link.</summary>
internal readonly record struct HubEntry(int Hub, int Effort);

/// <summary>
/// Every link's label, all of routes to hubs or all of routes from them. A label has its nearest hubs first, so that a
/// search for a short route reads little of it. Reading memory is most of the cost of making labels and of using them.
/// </summary>
internal sealed class LabelSet(int linkCount)
{
    // Labels grow by being copied. Copying them a page at a time spares a second copy of them all.
    private const uint LinksPerPage = 1024;

    private readonly LabelPage[] pages =
        [.. Enumerable.Range(0, linkCount).Chunk((int)LinksPerPage).Select(links => new LabelPage(links.Length))];

    public long EntryCount => pages.Sum(page => page.EntryCount);

    public ReadOnlySpan<HubEntry> this[int link] => PageOf(link)[RowOf(link)];

    /// <summary>The entry's place in the link's label, or -1.</summary>
    public int Find(int link, HubEntry entry)
    {
        ReadOnlySpan<HubEntry> label = this[link];
        for (int place = 0; place < label.Length && label[place].Effort <= entry.Effort; place++)
        {
            if (label[place].Hub == entry.Hub)
            {
                return label[place].Effort == entry.Effort ? place : -1;
            }
        }

        return -1;
    }

    public Route RouteAt(int link, int place) => PageOf(link).RouteAt(RowOf(link), place);

    /// <summary>Hints that the link's nearest hubs will soon be read or added to.</summary>
    public void Expect(int link) => PageOf(link).Expect(RowOf(link));

    public void Add(int link, int hub, Route route) => PageOf(link).Add(RowOf(link), hub, route);

    /// <summary>Gives up the spare room, about a third of the memory, once no more entries will come.</summary>
    public void Trim() => Array.ForEach(pages, page => page.Trim());

    private static int RowOf(int link) => (int)((uint)link % LinksPerPage);

    private LabelPage PageOf(int link) => pages[(uint)link / LinksPerPage];
}
