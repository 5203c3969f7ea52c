using System.Globalization;
using TrafficVolume.Cli;
using TrafficVolume.Formats;
using TrafficVolume.Network;
using TrafficVolume.Pipeline.Paths;
using TrafficVolume.Testing;

namespace TrafficVolume.Pipeline.Tests;

public sealed class MatchCommandTests : IDisposable
{
    private const string GpsHeader = "trip_id,time,lat,lon";

    private static readonly RoadNetwork City = SimulatedDrive.Grid(8, new(1));
    private static readonly DateTime Midnight = new(2025, 9, 2, 0, 0, 0, DateTimeKind.Utc);

    private readonly TemporaryFolder folder = new();
    private readonly StringWriter output = new();
    private readonly StringWriter errors = new();

    public MatchCommandTests()
    {
        var nodes = City.Links.Select(link => (link.FromNode, Point: link.Shape[0])).Distinct();
        Write("network/node.csv", "node_id,x_coord,y_coord", nodes.Select(node => FormattableString.Invariant($"{node.FromNode},{node.Point.Lon},{node.Point.Lat}")));
        Write("network/link.csv", "link_id,from_node_id,to_node_id,directed", City.Links.Select(link => $"{link.Id},{link.FromNode},{link.ToNode},true"));
    }

    public void Dispose()
    {
        folder.Dispose();
        output.Dispose();
        errors.Dispose();
    }

    [Fact]
    public async Task It_writes_each_trips_links_and_reports_the_share_matched()
    {
        int[] route = SimulatedDrive.Route(City, 6, new(4));
        string[] rows = [.. Rows("\"a, b\"", route, Midnight, new(1), noise: 0).Select(row => row.Text)];
        Write("gps.csv", GpsHeader, [.. rows, .. rows.Select(row => $"lost,{row.Split(',')[2]},41.5,-74")]);

        string[] paths = await MatchAsync("gps.csv");

        Assert.Equal("trip_id,link_id,enter_time,exit_time", paths[0]);
        Assert.Equal(route.Select(link => City.Links[link].Id), paths.Skip(1).Select(row => row.Split(',')[2]));
        Assert.StartsWith($"\"a, b\",{City.Links[route[0]].Id},2025-09-02T00:00:00.000Z,2025-09-02T00:00:0", paths[1], StringComparison.Ordinal);
        Assert.Contains($"Matched {rows.Length} of {2 * rows.Length} fixes (50.0%)", output.ToString(), StringComparison.Ordinal);
        Assert.Contains("for 1 of 2 trips", output.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Files_in_time_order_and_cut_at_midnight_give_whole_trips()
    {
        List<(DateTime Time, string Text)> rows = Traffic(200);
        Write("whole.csv", GpsHeader, rows.Select(row => row.Text));

        // A file for every 40 s, named against the order of time, and one of them delivered twice.
        foreach (var slice in rows.OrderBy(row => row.Time).GroupBy(row => Math.Floor((row.Time - Midnight).TotalSeconds / 40)))
        {
            Write($"cut/{100 - slice.Key}.csv", GpsHeader, slice.Select(row => row.Text));
        }

        File.Copy(folder["cut/100.csv"], folder["cut/copy.csv"]);

        string[] whole = await MatchAsync("whole.csv"), cut = await MatchAsync("cut");

        Assert.True(whole.Length > 800);
        Assert.Equal(whole.GroupBy(TripOf).OrderBy(trip => trip.Key).SelectMany(trip => trip), cut.GroupBy(TripOf).OrderBy(trip => trip.Key).SelectMany(trip => trip));
    }

    [Fact]
    public async Task Files_matched_in_small_blocks_give_the_same_output()
    {
        foreach ((int index, var part) in Traffic(200).Chunk(1000).Index())
        {
            Write($"probes/{index}.csv", GpsHeader, part.Select(row => row.Text));
        }

        await MatchAsync("probes");
        var inputs = new LooseInputs(folder["network"], folder["probes"]);
        var (files, all) = inputs.Probes();
        var context = new ReadContext(inputs.Settings, inputs.Settings.CreateClock(), inputs.ReadNetwork().Network);
        using var paths = new MemoryStream();

        var matching = new PathMatching(context, all, threads: 2, SilentLog.Instance) { FixesPerBlock = 100 };
        var (totals, _) = matching.Run(files, paths, TestContext.Current.CancellationToken);

        Assert.Equal(200, totals.Trips);
        Assert.Equal(File.ReadAllBytes(folder["out.csv"]), paths.ToArray());
    }

    [Fact]
    public async Task The_output_is_the_same_on_any_number_of_threads()
    {
        foreach ((int index, var part) in Traffic(600).Chunk(2500).Index())
        {
            Write($"probes/{index}.csv", GpsHeader, part.Select(row => row.Text));
        }

        Assert.Equal(await MatchAsync("probes", "--threads", "1"), await MatchAsync("probes", "--threads", "4"));
    }

    [Fact]
    public async Task An_id_that_is_used_again_the_next_day_is_another_trip()
    {
        int[] route = SimulatedDrive.Route(City, 6, new(4));
        Write("probes/1.csv", GpsHeader, Rows("1", route, Midnight, new(1), noise: 0).Select(row => row.Text));
        Write("probes/2.csv", GpsHeader, Rows("1", route, Midnight.AddDays(1), new(1), noise: 0).Select(row => row.Text));

        Assert.Equal(1 + (2 * route.Length), (await MatchAsync("probes")).Length);
        Assert.Contains("for 2 of 2 trips", output.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Its_output_reads_back_as_matched_paths()
    {
        Write("gps.csv", GpsHeader, Traffic(20).Select(row => row.Text));
        string[] paths = await MatchAsync("gps.csv");
        File.Move(folder["out.csv"], folder["paths.csv"]);

        Assert.Equal(paths, await MatchAsync("paths.csv"));
    }

    [Fact]
    public async Task Times_with_no_offset_are_local_to_the_study()
    {
        folder.Write("study.json", """{"timeZone": "America/New_York"}""");
        Write("probes/gps.csv", GpsHeader, Rows("1", SimulatedDrive.Route(City, 6, new(4)), Midnight, new(1), noise: 0).Select(row => row.Text.Replace("Z", "", StringComparison.Ordinal)));

        Assert.Equal("2025-09-02T04:00:00.000Z", (await MatchAsync("probes/gps.csv"))[1].Split(',')[2]);
    }

    [Theory]
    [InlineData("probes", "out.csv", "2", "bad.csv")]
    [InlineData("absent", "out.csv", "1", "no such file or folder")]
    [InlineData("probes/good.csv", "out.csv", "0", "--threads")]
    [InlineData("probes/good.csv", "probes/good.csv", "1", "among the inputs")]
    [InlineData("probes/good.csv", "network/link.csv", "1", "among the inputs")]
    public async Task Bad_input_is_named_and_leaves_the_earlier_output_whole(string probes, string result, string threads, string message)
    {
        Write("probes/good.csv", GpsHeader, Traffic(5).Select(row => row.Text));
        Write("probes/bad.csv", "colour,size", ["red,1"]);
        folder.Write("out.csv", "earlier");
        string earlier = File.ReadAllText(folder[result]);

        int code = await RunAsync(probes, result, "--threads", threads);

        Assert.Equal(2, code);
        Assert.Contains(message, errors.ToString(), StringComparison.Ordinal);
        Assert.Equal(earlier, File.ReadAllText(folder[result]));
        Assert.Equal([folder["out.csv"]], Directory.GetFiles(folder.Path));
    }

    [Fact]
    public async Task A_network_with_no_coordinates_is_refused()
    {
        File.Delete(folder["network/node.csv"]);
        Write("gps.csv", GpsHeader, Traffic(5).Select(row => row.Text));

        Assert.Equal(2, await RunAsync("gps.csv", "out.csv"));
        Assert.Contains("no coordinates", errors.ToString(), StringComparison.Ordinal);
    }

    private static string TripOf(string row) => row.Split(',')[0];

    /// <summary>Trips that start in the two minutes around midnight, one after another.</summary>
    private static List<(DateTime Time, string Text)> Traffic(int trips)
    {
        var random = new Random(2);
        return [.. Enumerable.Range(0, trips).SelectMany(id => Rows($"{id}", SimulatedDrive.Route(City, 10, random), Midnight.AddSeconds(random.Next(-90, 30)), random, noise: 6))];
    }

    private static IEnumerable<(DateTime Time, string Text)> Rows(string id, int[] route, DateTime start, Random random, double noise) =>
        SimulatedDrive.Fixes(City, route, 5, noise, random)
            .Select(fix => (Time: start.AddSeconds(Math.Ceiling(fix.Time)), fix.Lat, fix.Lon))
            .Select(fix => (fix.Time, string.Create(CultureInfo.InvariantCulture, $"{id},{fix.Time:s}Z,{fix.Lat:F6},{fix.Lon:F6}")));

    private void Write(string name, string header, IEnumerable<string> rows) => folder.Write(name, string.Join('\n', rows.Prepend(header)));

    private Task<int> RunAsync(string probes, string result, params string[] more) =>
        CommandLine.RunAsync(["match", "--network", folder["network"], "--probes", folder[probes], "--out", folder[result], .. more], new(output, errors));

    private async Task<string[]> MatchAsync(string probes, params string[] more)
    {
        Assert.True(await RunAsync(probes, "out.csv", more) == 0, errors.ToString());
        return File.ReadAllLines(folder["out.csv"]);
    }
}
