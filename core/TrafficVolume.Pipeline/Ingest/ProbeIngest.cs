using System.Runtime.CompilerServices;
using TrafficVolume.Aggregation;
using TrafficVolume.Matching;
using TrafficVolume.Network;
using TrafficVolume.Pipeline.Stores;
using TrafficVolume.Time;

namespace TrafficVolume.Pipeline.Ingest;

/// <summary>
/// The steps from probe files to aggregates: match each pending file, then aggregate each stale month.
/// Each step is idempotent, and files, the parts of a large file, and then months can be worked on side by side.
/// </summary>
internal sealed class ProbeIngest
{
    // A city's routes take seconds to work out, and the service ingests a file at a time for as long as it runs.
    private static readonly ConditionalWeakTable<RoadNetwork, MapMatcher> ServiceMatchers = [];

    private readonly Study study;
    private readonly IArtifactStore work;
    private readonly IRunLog log;
    private readonly ProbeCatalog catalog;
    private readonly FileReadings readings;
    private readonly FileParts parts;
    private Lazy<MapMatcher> matcher;

    // The last listing, so that thousands of small files are not each listed thousands of times.
    private ProbeSources? listed;

    /// <param name="study">Whose probes/ folder is read.</param>
    /// <param name="work">Where the results are kept.</param>
    /// <param name="log">For progress and warnings.</param>
    /// <param name="keepsRemovedFiles">True where raw files expire or are overwritten, and what was read must outlive
    /// them.</param>
    public ProbeIngest(Study study, IArtifactStore work, IRunLog log, bool keepsRemovedFiles = false)
    {
        this.study = study;
        this.work = work;
        this.log = log;
        catalog = new(study, work, keepsRemovedFiles);
        readings = new(study, work, catalog);
        parts = new(work, catalog);
        matcher = new(OpenMatcher);
    }

    /// <summary>A day with more bytes of paths than this has the rest read a file at a time, and so twice.</summary>
    public long MostHeldPathBytes { get; init; } = 400 << 20;

    /// <summary><see cref="MatchFileAsync"/> matches a larger file in parts, so that its paths are never all in memory.</summary>
    public int MostFixesAtOnce { get; init; } = 1_000_000;

    /// <summary>While a file is read, fixes beyond this many go to a temporary file.</summary>
    public long MostHeldFixes { get; init; } = 4_000_000;

    public IngestPruning Pruning => new(study, work, catalog);

    /// <summary>The probe files that are new or changed, or whose settings or companions are, in order of name.</summary>
    public async Task<IReadOnlyList<ProbeSource>> PendingAsync(CancellationToken cancellation)
    {
        listed = await catalog.SourcesAsync(cancellation);
        return await catalog.PendingAsync(listed, cancellation);
    }

    public async Task<IReadOnlyList<string>> PendingFilesAsync(CancellationToken cancellation) =>
        [.. (await PendingAsync(cancellation)).Select(source => source.Name)];

    /// <summary>Null if there is no such data file.</summary>
    public async Task<ProbeSource?> FindAsync(string name, CancellationToken cancellation) =>
        (await SourcesWithAsync(name, cancellation)).Data.GetValueOrDefault(name);

    /// <summary>Reads and matches one file. A file that cannot be read is recorded with the reason, and adds nothing.</summary>
    public async Task<ProbeFileRecord> MatchFileAsync(string name, int threads, CancellationToken cancellation)
    {
        (ProbeFileRecord record, SplitFile? split) = await MatchOrSplitAsync(name, threads, MostFixesAtOnce, cancellation);
        if (split is null)
        {
            return record;
        }

        for (int part = 0; part < split.Parts; part++)
        {
            await MatchPartAsync(split, part, threads, cancellation);
        }

        return await JoinPartsAsync(split, cancellation)
            ?? throw new IOException($"The parts of {name} were deleted while it was being matched. Try again.");
    }

    /// <summary>
    /// As <see cref="MatchFileAsync"/>, but a file with more fixes than given is only read and split.
    /// It stays pending until its parts have been matched and joined.
    /// </summary>
    public async Task<(ProbeFileRecord Record, SplitFile? Split)> MatchOrSplitAsync(
        string name, int threads, int mostFixes, CancellationToken cancellation)
    {
        ProbeSources sources = await SourcesWithAsync(name, cancellation);
        if (!sources.Data.TryGetValue(name, out ProbeSource? source))
        {
            return (ProbeFileRecord.SetAside(name, $"{name}: the file was removed before it could be read."), null);
        }

        if (await readings.FindAsync(source, sources, cancellation) is { } done)
        {
            return (done, null);
        }

        try
        {
            using var spill = new RowSpill<GpsFix>(MostHeldFixes, ScratchFile.Open);
            var read = UnmatchedFile.Read(source, sources, study.Context, spill);
            if (read.Fixes > mostFixes)
            {
                // Trips that lie together match fastest, and a day is then aggregated from few parts.
                int DayOf(int trip) => study.Clock.BinOf(read.StartOf(trip)) / study.Clock.BinsPerDay;
                UnmatchedFile byPlace = read.InOrder([.. matcher.Value.OrderOf(read.Gps).OrderBy(DayOf)]);
                return (read.Record, await parts.SplitAsync(source.Key, byPlace, mostFixes, cancellation));
            }

            (MatchedFile file, ProbeFileRecord record) =
                read.Gps.Count > 0 ? read.With(Match([.. read.Gps], threads, cancellation)) : (read.File, read.Record);
            await readings.AddAsync(source.Key, file, record, cancellation);
            return (record, null);
        }
        catch (InputException error)
        {
            return (await readings.SetAsideAsync(source, error.Message, cancellation), null);
        }
    }

    public Task MatchPartAsync(SplitFile split, int part, int threads, CancellationToken cancellation) =>
        parts.MatchAsync(split, part, trips => Match(trips, threads, cancellation), cancellation);

    /// <summary>
    /// Records a split file as done. Null if it already was, or a part is missing, so that nothing was stored.
    /// </summary>
    public async Task<ProbeFileRecord?> JoinPartsAsync(SplitFile split, CancellationToken cancellation)
    {
        (MatchedFile File, ProbeFileRecord Record)? joined = await parts.JoinAsync(split, cancellation);
        if (joined is var (file, record))
        {
            await readings.AddAsync(split.Key, file, record, cancellation);
        }

        await parts.DeleteHeadAsync(split, cancellation);
        return joined?.Record;
    }

    /// <summary>
    /// Records a pending file as one that cannot be read, so that it is not tried again until it changes.
    /// </summary>
    public Task<ProbeFileRecord> SetAsideAsync(ProbeSource source, string reason, CancellationToken cancellation) =>
        readings.SetAsideAsync(source, reason, cancellation);

    /// <summary>The months, as 2025-09, with a day whose files have changed since it was aggregated.</summary>
    public async Task<IReadOnlyList<string>> StaleMonthsAsync(CancellationToken cancellation) =>
        [.. (await catalog.StaleDaysAsync(cancellation)).Select(day => ProbeCatalog.MonthOf(day.Day)).Distinct()];

    /// <summary>The oldest upload that is not yet in the aggregates, and whether any step has work to do.</summary>
    public async Task<IngestBacklog> BacklogAsync(CancellationToken cancellation) =>
        await IngestBacklog.ReadAsync(work, catalog, await PendingAsync(cancellation), cancellation);

    /// <summary>Aggregates the month's stale days. Each is stored as it is done, so an interrupted call resumes.</summary>
    public async Task AggregateMonthAsync(string month, int threads, CancellationToken cancellation)
    {
        ProbeSources sources = await catalog.SourcesAsync(cancellation);
        var held = new HeldFiles(work, catalog, MostHeldPathBytes);
        var aggregation = new DayAggregation(
            study, work, catalog, sources, held, trips => matcher.Value.Match(trips, threads, cancellation).Trips, log);
        foreach (MarkedDay day in (await catalog.StaleDaysAsync(cancellation)).Where(day => ProbeCatalog.MonthOf(day.Day) == month))
        {
            await aggregation.AggregateAsync(day, cancellation);
        }

        if (aggregation.Copies > 0)
        {
            log.Info($"{month}: {aggregation.Copies:N0} trips stand in more than one probe file and count once.");
        }

        if (aggregation.Conflicts > 0)
        {
            log.Warn($"{month}: {aggregation.Conflicts:N0} probe counts differ between files. The file whose name sorts last was used.");
        }
    }

    /// <summary>
    /// The aggregated days that overlap the range, or all of them, in order. A day that is being aggregated again
    /// is served from its earlier totals meanwhile, and the days of a removed file stay until they are pruned.
    /// </summary>
    public Task<IReadOnlyList<AggregatedDay>> DaysAsync(BinRange? range, CancellationToken cancellation) =>
        catalog.AggregatedDaysAsync(range, cancellation);

    /// <exception cref="IOException">The day has been aggregated again since it was listed.</exception>
    public async Task<ProbeAggregate> LoadDayAsync(AggregatedDay day, CancellationToken cancellation)
    {
        Versioned read = await work.ReadAsync(day.Name, cancellation)
            ?? throw new IOException($"{day.Name} was replaced while it was being read. Try again.");
        return ProbeDay.Load(read.Bytes).Aggregate;
    }

    /// <summary>The aggregated probes of the days that overlap the range, or of every day.</summary>
    public async Task<ProbeHistory> LoadHistoryAsync(BinRange? range, CancellationToken cancellation)
    {
        var days = new List<ProbeAggregate>();
        foreach (AggregatedDay day in await DaysAsync(range, cancellation))
        {
            days.Add(await LoadDayAsync(day, cancellation));
        }

        return new(ProbeAggregate.Merge(study.Network, days), study.Clock);
    }

    /// <summary>The record of every file that has been read, by name.</summary>
    public async Task<IReadOnlyList<ProbeFileRecord>> RecordsAsync(CancellationToken cancellation)
    {
        var records = new List<ProbeFileRecord>();
        foreach (string key in await catalog.LiveKeysAsync(sources: null, cancellation))
        {
            records.Add(ProbeFileRecord.Format.FromJson<ProbeFileRecord>(await work.ReadRequiredAsync(catalog.RecordName(key), cancellation)));
        }

        return [.. records.OrderBy(record => record.Report.Name, StringComparer.Ordinal)];
    }

    /// <summary>Lets go of the matcher, whose routes take 0.5 GB for a metropolis. The next match works them out again.</summary>
    public void ReleaseMatcher()
    {
        ServiceMatchers.Remove(study.Network);
        matcher = new(OpenMatcher);
    }

    /// <summary>Deletes superseded work. No other step may be running.</summary>
    public Task PruneAsync(CancellationToken cancellation) =>
        catalog.KeepsRemovedFiles ? Pruning.ForgetExpiredAsync(cancellation) : Pruning.PruneSupersededAsync(cancellation);

    private async Task<ProbeSources> SourcesWithAsync(string name, CancellationToken cancellation) =>
        listed is { } known && known.Data.ContainsKey(name) ? known : listed = await catalog.SourcesAsync(cancellation);

    private MapMatcher OpenMatcher() =>
        catalog.KeepsRemovedFiles ? ServiceMatchers.GetValue(study.Network, network => new(network)) : new(study.Network);

    private MatchedPaths Match(IReadOnlyList<GpsTrip> trips, int threads, CancellationToken cancellation) =>
        MatchedPaths.Of(matcher.Value.Match(trips, threads, cancellation));
}
