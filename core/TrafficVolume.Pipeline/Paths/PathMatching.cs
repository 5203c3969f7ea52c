using System.Buffers;
using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using TrafficVolume.Aggregation;
using TrafficVolume.Formats;
using TrafficVolume.Matching;

namespace TrafficVolume.Pipeline.Paths;

internal readonly record struct MatchTotals(long Trips, long MatchedTrips, long Fixes, long MatchedFixes, long OffNetworkFixes, long Traversals)
{
    public static MatchTotals operator +(MatchTotals a, MatchTotals b) => new(
        a.Trips + b.Trips, a.MatchedTrips + b.MatchedTrips, a.Fixes + b.Fixes, a.MatchedFixes + b.MatchedFixes, a.OffNetworkFixes + b.OffNetworkFixes, a.Traversals + b.Traversals);
}

/// <summary>
/// Matches probe files into one CSV of paths. Several files are read twice: first to find the trips that they share, then to
/// match them. So memory holds one file and the unfinished trips, and the output does not depend on the number of threads.
/// </summary>
/// <param name="context">The network, and how to read the files.</param>
/// <param name="folder">Every file that may be a companion of one that is read.</param>
/// <param name="threads">The most that work at once, on reading and matching together.</param>
/// <param name="log">For progress and warnings.</param>
internal sealed class PathMatching(ReadContext context, IReadOnlyList<InputFile> folder, int threads, IRunLog log)
{
    private const int TripsPerJob = 256;
    private const int BytesPerWrite = 1 << 17;

    private readonly Lazy<MapMatcher> matcher = new(() => new(context.Network));
    private readonly PathCsv csv = new(context.Network);

    /// <summary>A block's trips are matched in order of place, which is faster the more there are, but its paths are all held.</summary>
    public int FixesPerBlock { get; init; } = 500_000;

    public (MatchTotals Totals, IReadOnlyList<FileReport> Reports) Run(IReadOnlyList<InputFile> files, Stream output, CancellationToken cancellation)
    {
        (SplitTrips split, int[] order) = Survey(files, cancellation);
        var reports = new FileReport[files.Count];
        MatchTotals totals = default;
        TripRows[] unwritten = [];
        Queue<TripRows[]> unmatched = [];
        output.Write(PathCsv.Header);
        for (int read = 0; read < order.Length || unmatched.Count > 0;)
        {
            // Each step matches one block while it writes the last. With a file's last block it reads the next file.
            TripRows[] trips = unmatched.TryDequeue(out TripRows[]? block) ? block : [];
            int[][] batches = trips.Length == 0
                ? []
                : [.. matcher.Value.OrderOf(Array.ConvertAll(trips, ToMatch)).Chunk(TripsPerJob)];
            var tallies = new MatchTotals[batches.Length];
            List<Action> jobs = [() => Write(unwritten, output)];
            jobs.AddRange(batches.Select((batch, index) => (Action)(() => tallies[index] = Match(trips, batch, cancellation))));
            if (read == 0 && threads > 1)
            {
                jobs.Add(() => matcher.Value.Prepare(cancellation));
            }

            if (unmatched.Count == 0 && read < order.Length)
            {
                log.Progress("Matching", read, order.Length);
                int file = order[read++];
                jobs.Insert(0, () => unmatched = new(InBlocks(split.CompletedBy(file, Read(files[file], out reports[file])))));
            }

            RunAll(jobs, cancellation);
            unwritten = trips;
            totals = tallies.Aggregate(totals, (sum, tally) => sum + tally);
        }

        log.Progress("Matching", order.Length, order.Length);
        Write(unwritten, output);
        return (totals, reports);
    }

    // A vendor's own path needs no matching, even if its waypoints came with it.
    private static GpsTrip ToMatch(TripRows trip) => new(trip.Id, trip.Path.Length > 0 ? [] : trip.Fixes);

    private IEnumerable<TripRows[]> InBlocks(IEnumerable<TripRows> trips)
    {
        List<TripRows> block = [];
        int fixes = 0;
        foreach (TripRows trip in trips)
        {
            block.Add(trip);
            fixes += trip.Fixes.Length;
            if (fixes >= FixesPerBlock)
            {
                yield return [.. block];
                block.Clear();
                fixes = 0;
            }
        }

        yield return [.. block];
    }

    /// <summary>Finds the split trips, and puts the files in time order so that few pieces wait for long.</summary>
    private (SplitTrips Split, int[] Order) Survey(IReadOnlyList<InputFile> files, CancellationToken cancellation)
    {
        if (files.Count == 1)
        {
            return (new([]), [0]);
        }

        var spans = new TripSpan[files.Count][];
        int done = 0;
        RunAll(
            files.Select((file, index) => (Action)(() =>
            {
                var found = new TripSpans();
                ProbeReader.Read(file, folder, context, found);
                spans[index] = found.ToArray();
                log.Progress("Finding trips", Interlocked.Increment(ref done), files.Count);
            })),
            cancellation);
        return (new(spans), [.. Enumerable.Range(0, files.Count).OrderBy(file => spans[file].Select(trip => trip.First).DefaultIfEmpty().Min())]);
    }

    private IEnumerable<TripRows> Read(InputFile file, out FileReport report)
    {
        var collector = new TripCollector();
        report = ProbeReader.Read(file, folder, context, collector);
        if (collector.Counts.Count > 0)
        {
            report = report with { Warnings = [.. report.Warnings, "it holds counts, which have no paths, and was left out."] };
        }

        return collector.GpsTrips.Count == 0 || context.Network.HasCoordinates
            ? TripRows.In(collector)
            : throw new InputException(file.Name, null, "raw GPS cannot be matched, because the network has no coordinates. Add node.csv or a geometry column.");
    }

    /// <summary>Replaces the fixes of a batch of the trips by their paths.</summary>
    private MatchTotals Match(TripRows[] trips, int[] batch, CancellationToken cancellation)
    {
        MatchResult result = matcher.Value.Match([.. batch.Select(index => ToMatch(trips[index]))], threads: 1, cancellation);
        long matchedTrips = 0, traversals = 0;
        foreach ((int index, MatchedTrip matched) in batch.Zip(result.Trips))
        {
            Traversal[] path = trips[index].Path.Length > 0 ? trips[index].Path : matched.Traversals;
            trips[index] = trips[index] with { Fixes = [], Path = path };
            matchedTrips += path.Length > 0 ? 1 : 0;
            traversals += path.Length;
        }

        return new(batch.Length, matchedTrips, result.Fixes, result.MatchedFixes, result.OffNetworkFixes, traversals);
    }

    private void Write(TripRows[] trips, Stream output)
    {
        var rows = new ArrayBufferWriter<byte>(2 * BytesPerWrite);
        foreach (TripRows trip in trips)
        {
            csv.Write(trip.Id, trip.Path, rows);
            if (rows.WrittenCount >= BytesPerWrite)
            {
                output.Write(rows.WrittenSpan);
                rows.ResetWrittenCount();
            }
        }

        output.Write(rows.WrittenSpan);
    }

    private void RunAll(IEnumerable<Action> jobs, CancellationToken cancellation)
    {
        try
        {
            var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
            Parallel.ForEach(Partitioner.Create(jobs, EnumerablePartitionerOptions.NoBuffering), parallel, job => job());
        }
        catch (AggregateException errors)
        {
            // Bad input must reach the user as itself.
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }
}
