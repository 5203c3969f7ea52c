namespace TrafficVolume.Matching.Routing;

/// <summary>The labels of some consecutive links of a <see cref="LabelSet"/>, a row for each, packed into shared arrays.</summary>
internal sealed class LabelPage(int rows)
{
    // A city's labels end with about a hundred entries, and every time that they outgrow their room they are all copied.
    private const int FirstSpare = 64;
    private const int LeastSpare = 24;

    // Later hubs are mostly nearer, so a label has its spare room in front.
    private readonly Label[] labels = new Label[rows];

    // Searches read only the entries, so the details lie apart and stay out of the processor's cache.
    private HubEntry[] entries = [];
    private Detail[] details = [];
    private int used;

    public long EntryCount { get; private set; }

    public ReadOnlySpan<HubEntry> this[int row] => new(entries, labels[row].Start, labels[row].Count);

    public Route RouteAt(int row, int place)
    {
        int at = labels[row].Start + place;
        return new(entries[at].Effort, details[at].Centimetres, details[at].FreeMilliseconds);
    }

    public void Expect(int row)
    {
        Prefetch.Start<HubEntry>(entries.AsSpan(labels[row].Start), lines: 4);
        Prefetch.Start<Detail>(details.AsSpan(labels[row].Start), lines: 2);
    }

    public void Add(int row, int hub, Route route)
    {
        ref Label label = ref labels[row];
        if (label.Spare == 0)
        {
            MakeRoom(ref label);
        }

        label = new(label.Start - 1, label.Count + 1, label.Spare - 1);
        Span<HubEntry> ownEntries = entries.AsSpan(label.Start, label.Count);
        Span<Detail> ownDetails = details.AsSpan(label.Start, label.Count);
        int place = 0;
        for (; place + 1 < ownEntries.Length && ownEntries[place + 1].Effort < route.Effort; place++)
        {
            ownEntries[place] = ownEntries[place + 1];
            ownDetails[place] = ownDetails[place + 1];
        }

        ownEntries[place] = new(hub, route.Effort);
        ownDetails[place] = new(route.Centimetres, route.FreeMilliseconds);
        EntryCount++;
    }

    public void Trim() => Repack(checked((int)EntryCount), spareFor: _ => 0);

    private static int SpareFor(Label label) => label.Count == 0 ? FirstSpare : LeastSpare + (label.Count / 4);

    /// <summary>
    /// Moves a full label to the unused end of the arrays, or, when that is gone, every label to longer ones.
    /// </summary>
    private void MakeRoom(ref Label full)
    {
        if (used + SpareFor(full) + full.Count <= entries.Length)
        {
            Move(ref full, SpareFor(full), entries, details);
            return;
        }

        long needed = labels.Sum(label => (long)SpareFor(label) + label.Count);
        Repack(checked((int)(needed + (needed / 8))), SpareFor);
    }

    private void Repack(int capacity, Func<Label, int> spareFor)
    {
        (HubEntry[] oldEntries, Detail[] oldDetails) = (entries, details);
        entries = GC.AllocateUninitializedArray<HubEntry>(capacity);
        details = GC.AllocateUninitializedArray<Detail>(entries.Length);
        used = 0;
        foreach (ref Label label in labels.AsSpan())
        {
            Move(ref label, spareFor(label), oldEntries, oldDetails);
        }
    }

    private void Move(ref Label label, int spare, HubEntry[] oldEntries, Detail[] oldDetails)
    {
        var moved = new Label(used + spare, label.Count, spare);
        oldEntries.AsSpan(label.Start, label.Count).CopyTo(entries.AsSpan(moved.Start));
        oldDetails.AsSpan(label.Start, label.Count).CopyTo(details.AsSpan(moved.Start));
        label = moved;
        used = moved.Start + moved.Count;
    }

    private readonly record struct Detail(int Centimetres, int FreeMilliseconds);

    private readonly record struct Label(int Start, int Count, int Spare);
}
