using NodaTime;
using TrafficVolume.Pipeline.Ingest;
using TrafficVolume.Pipeline.Models;
using TrafficVolume.Pipeline.Replay;
using TrafficVolume.Pipeline.Stores;
using TrafficVolume.Storage;
using TrafficVolume.Time;

namespace TrafficVolume.Pipeline.Running;

/// <summary>Decides when a results folder needs new models, and takes them through the <see cref="ModelLifecycle"/> in one process.</summary>
/// <param name="data">The study.</param>
/// <param name="results">Holds the models, and each method's history.</param>
/// <param name="trainingSteps">Caps training, for tests.</param>
/// <param name="log">Told which models are used, and why.</param>
internal sealed class StudyModels(StudyData data, IArtifactStore results, int? trainingSteps, IRunLog log)
{
    private static readonly StoredFormat PointerFormat = new("model pointer", 1);

    private readonly ModelStore models = new(results, data.Study);

    private BinClock Clock => data.Study.Clock;

    /// <summary>The eras that cover the study with hindsight. Stored models are used until they no longer fit or the user asks.</summary>
    public async Task<IReadOnlyList<Era>> ErasAsync(EstimationMethod method, bool retrain, CancellationToken cancellation)
    {
        ModelHistory history = await ReadHistoryAsync(method, cancellation);
        if (history.Serving is not null && await WhyUnusableAsync(history, cancellation) is { } reason)
        {
            log.Info($"Training anew, because {reason}.");
            history = ModelHistory.Empty;
        }

        if (retrain || history.Serving is null || !await IsServingRecentAsync(history.Serving, cancellation))
        {
            history = await TrainAsync(data.Probes, method, history, mustMatchServing: false, cancellation);
        }

        await RegistryOf(method).WriteAsync(history, cancellation);
        return WithinSpan(history.Eras(Clock));
    }

    /// <summary>
    /// The eras of a service that was first trained at the last midnight up to <paramref name="liveFrom"/>, and then every month
    /// on the days before. Earlier bins are estimated as that service would have done when it started.
    /// </summary>
    public async Task<IReadOnlyList<Era>> LiveErasAsync(EstimationMethod method, int liveFrom, CancellationToken cancellation)
    {
        LocalDate firstLiveDate = Clock.CalendarOf(liveFrom).Date;
        if (Clock.BinsOf(firstLiveDate).First <= data.ProbeBins.First || liveFrom >= data.Span.End)
        {
            throw new InputException(
                $"Live estimates need probes from an earlier day to learn from, and data after their start. The study runs from {data.Describe(data.Span)}.");
        }

        ModelHistory history = await TrainAsync(data.Probes.Before(firstLiveDate), method, ModelHistory.Empty, mustMatchServing: false, cancellation);
        List<Era> eras = [.. history.Eras(Clock)];
        foreach (int bin in TrainingSchedule.Within(data.Span with { First = liveFrom + 1 }, Clock))
        {
            history = await TrainAsync(data.Probes.Before(Clock.CalendarOf(bin).Date), method, history, mustMatchServing: true, cancellation);
            if (history.Serving != eras[^1].Model)
            {
                eras[^1] = eras[^1] with { Bins = eras[^1].Bins with { End = bin } };
                eras.Add(new(history.Serving!, new(bin, int.MaxValue)));
            }
        }

        return WithinSpan(eras.Select(era => era with { IsLive = true }));
    }

    public async Task<ModelInputs> InputsOfAsync(Era era, CancellationToken cancellation) =>
        new(data.Inputs, await models.LoadRequiredAsync(era.Model, cancellation), era.IsLive);

    /// <summary>Deletes the models that neither the eras nor any method's history need, and returns the ids of the others.</summary>
    public async Task<IReadOnlySet<string>> PruneAsync(IEnumerable<Era> eras, CancellationToken cancellation)
    {
        HashSet<string> ids = [.. eras.Select(era => era.Model)];
        HashSet<string> lists = [];
        foreach (EstimationMethod method in Enum.GetValues<EstimationMethod>())
        {
            ids.UnionWith((await ReadHistoryAsync(method, cancellation)).Chain().Select(model => model.Id));
            bool hasRegistry = (await RegistryOf(method).ReadAsync(cancellation)).Serving is not null;
            lists.Add(hasRegistry ? RegistryOf(method).Name : PointerName(method));
        }

        await results.PruneAsync(ModelStore.Folder, name => lists.Contains(name) || ids.Contains(name.Split('/')[1]), cancellation);
        return ids;
    }

    private static string NameOf(EstimationMethod method) => method.ToString().ToLowerInvariant();

    private static string PointerName(EstimationMethod method) => $"{ModelStore.Folder}{NameOf(method)}.json";

    private ModelRegistry RegistryOf(EstimationMethod method) => new(results, $"{ModelStore.Folder}{NameOf(method)}-history.json");

    private List<Era> WithinSpan(IEnumerable<Era> eras) =>
        [.. eras.Select(era => era with { Bins = era.Bins.Intersect(data.Span) }).Where(era => !era.Bins.IsEmpty)];

    // A folder of release 1.0 has no history, but a pointer to its one model.
    private async Task<ModelHistory> ReadHistoryAsync(EstimationMethod method, CancellationToken cancellation)
    {
        ModelHistory history = await RegistryOf(method).ReadAsync(cancellation);
        if (history.Serving is null
            && await results.ReadJsonAsync<ModelPointer>(PointerName(method), PointerFormat, cancellation) is { } pointer
            && await models.ReadManifestAsync(pointer.Id, cancellation) is { } model)
        {
            DateTimeOffset end = Clock.LocalStartOf(model.Window.End);
            return history.Serve(new(model.Id, Promoted: end, From: Clock.LocalStartOf(model.Window.First), To: end, Deviance: null, Replaced: null));
        }

        return history;
    }

    private async Task<string?> WhyUnusableAsync(ModelHistory history, CancellationToken cancellation)
    {
        List<ModelManifest> chain = [];
        foreach (string id in history.Chain().Select(model => model.Id))
        {
            if (await models.ReadManifestAsync(id, cancellation) is not { } manifest || !await models.IsTrainedAsync(id, cancellation))
            {
                return $"the stored model {id} is missing";
            }

            chain.Add(manifest);
        }

        ModelManifest serving = chain[^1];
        return serving.Layout != data.Study.Layout ? "the network or the clock has changed"
            : !serving.CreateClock().Weekend.SequenceEqual(Clock.Weekend) ? "the weekend has changed"
            : serving.Seed != data.Study.Settings.Seed ? "the seed has changed"
            : !serving.Window.Overlaps(data.ProbeBins) ? "the stored model's dates no longer have probes"
            : await StartsLaterThanProbesAsync(chain[0].Window, cancellation) ? "there are probes from before the stored model's dates"
            : null;
    }

    private async Task<bool> StartsLaterThanProbesAsync(BinRange window, CancellationToken cancellation) =>
        data.ProbeBins.First < window.First && (await data.Probes.WindowsAsync(LocalDate.MinIsoValue, cancellation))[0].First < window.First;

    /// <summary>Says what the serving model is worth. False if the probes have left it a whole window behind, only later ones have counts, or its events have changed.</summary>
    private async Task<bool> IsServingRecentAsync(string id, CancellationToken cancellation)
    {
        ModelManifest serving = (await models.ReadManifestAsync(id, cancellation))!;
        BinRange window = serving.Window;
        BinRange later = data.ProbeBins with { First = window.End };
        bool HasCounts(BinRange bins) => data.Counts.Timed.All.Any(count => bins.Contains(count.LastBin));

        if (later.Count > Window.DaysFor(data.Study.Network.LinkCount, Clock) * Clock.BinsPerDay || (HasCounts(later) && !HasCounts(window)))
        {
            log.Info($"The model trained on {data.Describe(window)} is too far behind the probes and counts.");
            return false;
        }

        if (serving.Events != ModelManifest.EventsOf(data.Study, window))
        {
            log.Info($"The events of {data.Describe(window)} have changed since the model learnt its usual week.");
            return false;
        }

        bool isBehind = !later.IsEmpty || serving.Probes != Fingerprint.Of(await data.Probes.ReadWindowAsync(window, cancellation), window);
        log.Info($"Using the model trained on {data.Describe(window)}.{(isBehind ? " The probes have changed since; `run --retrain` learns from them." : "")}");
        return true;
    }

    private async Task<ModelHistory> TrainAsync(
        ProbeDays probes, EstimationMethod method, ModelHistory history, bool mustMatchServing, CancellationToken cancellation)
    {
        var lifecycle = new ModelLifecycle(data.Study, probes, models, trainingSteps, log);
        Candidate[] plan = await lifecycle.PoolAsync(method, history.Find(history.Serving), cancellation);
        foreach (IGrouping<string, Candidate> candidates in plan.GroupBy(candidate => candidate.Model))
        {
            // With no rival, a score would decide nothing.
            bool hasRival = mustMatchServing || candidates.Count() > 1;
            List<CandidateScore> scores = [];
            foreach (Candidate candidate in candidates)
            {
                await lifecycle.TrainAsync(candidate, budget: null, cancellation);
                scores.Add(hasRival ? await lifecycle.ScoreAsync(candidate, cancellation) : new(candidate, Deviance: null, First: 0, End: 0));
            }

            Verdict verdict = await lifecycle.JudgeAsync(scores, history.Serving, mustMatchServing, DateTimeOffset.UtcNow, cancellation);
            history = verdict.Entry is null ? history : history.Serve(verdict.Entry);
        }

        return history;
    }

    private sealed record ModelPointer(string Id);
}
