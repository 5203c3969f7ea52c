using TrafficVolume.Aggregation;
using TrafficVolume.Matching;
using TrafficVolume.Pipeline.Demo;
using TrafficVolume.Pipeline.Ingest;
using TrafficVolume.Pipeline.Stores;

namespace TrafficVolume.Pipeline.Tests.Probes;

public sealed class ProbeIngestTests : IDisposable
{
    private readonly SmallStudy study = new();
    private readonly RecordingLog log = new();
    private int mostFixesAtOnce = int.MaxValue;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private IEnumerable<GpsTrip> Trips => study.City.Probes.SelectMany(day => day.Trips);

    public void Dispose() => study.Dispose();

    [Fact]
    public async Task A_file_loaded_twice_changes_nothing()
    {
        string once = Identity(await IngestAsync());
        File.Copy(study.Folder["study/probes/2025-10-31.csv.gz"], study.Folder["study/probes/copy.csv.gz"]);

        Assert.Equal(once, Identity(await IngestAsync()));
        Assert.Contains(log.Lines, line => line.Contains("count once", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_file_matched_in_parts_gives_the_same_days_and_keeps_them_for_a_later_file()
    {
        string whole = Identity(await IngestAsync("elsewhere"));
        Directory.Delete(study.Folder["study/probes"], recursive: true);
        SimulatedStudy.WriteFixes(study.Study, "probes/most.csv", Trips.Skip(50));
        mostFixesAtOnce = Trips.Sum(trip => trip.Fixes.Length) / 3;
        await IngestAsync();
        SimulatedStudy.WriteFixes(study.Study, "probes/rest.csv", Trips.Take(50));

        Assert.Equal(whole, Identity(await IngestAsync()));
        Assert.Equal(3, Directory.GetFiles(study.Folder["work"], "*-paths", SearchOption.AllDirectories).Length);
        Assert.Empty(Directory.GetFiles(study.Folder["work"], "*-fixes", SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(45)]
    public async Task Trips_cut_across_files_give_the_counts_of_whole_ones(int overlapSeconds)
    {
        string whole = Identity(await IngestAsync());
        Directory.Delete(study.Folder["study/probes"], recursive: true);
        const int FileSeconds = 4 * 3600;
        for (long start = study.City.Clock.StartSeconds(study.City.Bins.First); start <= study.City.Clock.StartSeconds(study.City.Bins.End); start += FileSeconds)
        {
            SimulatedStudy.WriteFixes(study.Study, $"probes/{start}.csv", Trips.Select(trip => trip with { Fixes = [.. trip.Fixes.Where(fix => fix.Time >= start && fix.Time < start + FileSeconds + overlapSeconds)] }));
        }

        Assert.Equal(whole, Identity(await IngestAsync()));
    }

    [Fact]
    public async Task An_id_used_again_on_another_day_is_another_trip()
    {
        string unique = Identity(await IngestAsync());
        foreach (var (day, trips) in study.City.Probes)
        {
            SimulatedStudy.WriteFixes(study.Study, $"probes/{ProbeCatalog.Text(day)}.csv.gz", trips.Select((trip, number) => trip with { Id = $"{number}" }));
        }

        Assert.Equal(unique, Identity(await IngestAsync()));
    }

    [Fact]
    public async Task Of_two_files_with_different_counts_the_last_by_name_wins_and_is_reported()
    {
        Directory.Delete(study.Folder["study/probes"], recursive: true);
        study.Folder.Write("study/probes/b.csv", "link_id,time,probe_count\n1,2025-10-30T08:00,7\n");
        study.Folder.Write("study/probes/a.csv", "link_id,time,probe_count\n1,2025-10-30T08:00,3\n2,2025-10-30T08:00,4\n");

        var history = await IngestAsync();

        Assert.Equal([7, 4], history.CellsAt(history.Range.First).ToArray().Select(cell => cell.Count));
        Assert.Contains(log.Lines, line => line.Contains("1 probe counts differ", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_removed_file_takes_its_probes_with_it()
    {
        int noon = study.City.Clock.BinsOf(new(2025, 10, 31)).First + 48;
        Assert.False((await IngestAsync()).IsGap(noon));
        File.Delete(study.Folder["study/probes/2025-10-31.csv.gz"]);

        Assert.True((await IngestAsync()).IsGap(noon));
    }

    [Fact]
    public async Task Aggregates_outlive_expired_files_and_take_late_ones()
    {
        string complete = Identity(await IngestAsync("elsewhere"));
        var (day, trips) = study.City.Probes[1];
        SimulatedStudy.WriteFixes(study.Study, $"probes/{ProbeCatalog.Text(day)}.csv.gz", trips.Skip(50));
        await IngestAsync(keepsRemovedFiles: true);
        Directory.Delete(study.Folder["study/probes"], recursive: true);
        Directory.Delete(study.Folder["work/matched"], recursive: true);
        SimulatedStudy.WriteFixes(study.Study, "probes/late.csv", trips.Take(50));

        Assert.Equal(complete, Identity(await IngestAsync(keepsRemovedFiles: true)));
    }

    [Fact]
    public async Task A_bad_file_is_set_aside_with_its_reason()
    {
        string sound = Identity(await IngestAsync());
        study.Folder.Write("study/probes/bad.csv", "colour,flavour\nred,sweet\n");

        Assert.Equal(sound, Identity(await IngestAsync()));
        Assert.Contains("probes/bad.csv", Assert.Single(await (await OpenAsync("work", false)).RecordsAsync(Token), record => record.Error is not null).Error);
    }

    [Fact]
    public async Task No_stored_file_holds_a_trip_id()
    {
        await IngestAsync();

        Assert.All(Directory.GetFiles(study.Folder["work"], "*", SearchOption.AllDirectories), path => Assert.Equal(-1, File.ReadAllBytes(path).AsSpan().IndexOf("trip-"u8)));
    }

    [Theory]
    [InlineData("study/probes/README.txt", "From the vendor.", 0)]
    [InlineData("study/probes/schema/TripBulkReportTripsHeaders.csv", "TripId,Mode", 0)]
    [InlineData("study/study.json", """{"timeZone": "America/Chicago", "name": "Renamed", "seed": 7}""", 0)]
    [InlineData("study/study.json", """{"timeZone": "America/Chicago", "files": {"counts/*": {"fps": 5}}}""", 0)]
    [InlineData("study/study.json", """{"timeZone": "America/Chicago", "files": {"*10-31*": {"speedUnit": "mph"}}}""", 1)]
    public async Task Only_the_files_that_a_change_bears_on_are_matched_again(string path, string content, int files)
    {
        await IngestAsync();
        study.Folder.Write(path, content);

        Assert.Equal(files, (await (await OpenAsync("work", false)).PendingFilesAsync(Token)).Count);
    }

    [Fact]
    public async Task A_range_gives_only_its_own_days()
    {
        await IngestAsync();
        var (first, last) = (new NodaTime.LocalDate(2025, 10, 31), new NodaTime.LocalDate(2025, 11, 1));
        var range = study.City.Clock.BinsOf(first).Hull(study.City.Clock.BinsOf(last));

        var days = await (await OpenAsync("work", false)).DaysAsync(range, Token);

        Assert.Equal([first, last], days.Select(day => day.Day));
    }

    private static string Identity(ProbeHistory history) => Fingerprint.Of(history, history.Range);

    private async Task<ProbeIngest> OpenAsync(string work, bool keepsRemovedFiles) =>
        new(await Study.OpenAsync(study.Study, Token), new FolderStore(study.Folder[work]), log, keepsRemovedFiles)
        {
            MostFixesAtOnce = mostFixesAtOnce,
            MostHeldFixes = mostFixesAtOnce / 2,
        };

    private async Task<ProbeHistory> IngestAsync(string work = "work", bool keepsRemovedFiles = false)
    {
        var ingest = await OpenAsync(work, keepsRemovedFiles);
        foreach (string name in await ingest.PendingFilesAsync(Token))
        {
            await ingest.MatchFileAsync(name, 1, Token);
        }

        foreach (string month in await ingest.StaleMonthsAsync(Token))
        {
            await ingest.AggregateMonthAsync(month, 1, Token);
        }

        await ingest.PruneAsync(Token);
        return await ingest.LoadHistoryAsync(null, Token);
    }
}
