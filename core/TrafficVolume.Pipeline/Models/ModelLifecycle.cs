using NodaTime;
using TrafficVolume.Aggregation;
using TrafficVolume.Forecasting;
using TrafficVolume.Learning;
using TrafficVolume.Learning.Methods;
using TrafficVolume.Pipeline.Ingest;
using TrafficVolume.Time;

namespace TrafficVolume.Pipeline.Models;

/// <summary>
/// The steps from aggregates to a model that may serve, each idempotent: pool the windows, train and score their candidates,
/// and judge the best. The same probes and settings give the same models, under the same ids, on every host.
/// </summary>
/// <param name="study">Gives the network, the clock, the seed and the number of candidates.</param>
/// <param name="probes">Every day that may be learnt from.</param>
/// <param name="models">Holds the models.</param>
/// <param name="trainingSteps">Caps training, for tests.</param>
/// <param name="log">For progress and outcomes.</param>
internal sealed class ModelLifecycle(Study study, ProbeDays probes, ModelStore models, int? trainingSteps, IRunLog log)
{
    // Finding a window's disruptions takes seconds, and pooling and training both need them.
    private (EstimationMethod Method, BinRange Window, ProbeHistory Probes)? lastOrdinary;

    /// <summary>Pools the latest window, after any earlier ones that the serving model leaves uncovered.</summary>
    public async Task<Candidate[]> PoolAsync(EstimationMethod method, PromotedModel? serving, CancellationToken cancellation)
    {
        LocalDate uncovered = serving is null ? LocalDate.MinIsoValue : LocalDate.FromDateTime(serving.To.DateTime);
        IReadOnlyList<BinRange> windows = await probes.WindowsAsync(uncovered, cancellation);
        if (windows.Count == 0)
        {
            throw new InputException(Study.ProbesFolder, null, "there are no usable probes to learn from.");
        }

        GnnOptions[] settings = [.. SettingsOfCandidates(method, study.Settings.Seed).Take(study.Settings.TrainingCandidates)];
        List<Candidate> candidates = [];
        foreach (BinRange window in windows)
        {
            ForgetOtherThan(window);
            ProbeHistory history = await probes.ReadToPoolAsync(window, cancellation);
            Model pooled = Model.Pool(study, method, history, window, OrdinaryProbes(method, history, window));
            string id = await models.AddAsync(pooled, settings, cancellation);
            candidates.AddRange(settings.Select((_, index) => new Candidate(id, index)));
        }

        return [.. candidates];
    }

    /// <summary>Trains on from where the candidate last stopped, for about the budget at most. False if it needs another call.</summary>
    public async Task<bool> TrainAsync(Candidate candidate, TimeSpan? budget, CancellationToken cancellation)
    {
        (Model pooled, ProbeHistory history) = await LoadAsync(candidate.Model, cancellation);
        ProbeHistory ordinary = OrdinaryProbes(pooled.Manifest.Method, history, pooled.Manifest.Window);
        return (await TrainAsync(pooled, ordinary, candidate, budget, cancellation)).Finished;
    }

    /// <summary>Scores a candidate that has finished training.</summary>
    public async Task<CandidateScore> ScoreAsync(Candidate candidate, CancellationToken cancellation)
    {
        (Model pooled, ProbeHistory history) = await LoadAsync(candidate.Model, cancellation);
        BinRange validation = (await TrainAsync(pooled, history, candidate, budget: null, cancellation)).Validation;
        double deviance = Deviance(await models.WithCandidateAsync(pooled, candidate.Index, cancellation), history, validation);
        return new(candidate, double.IsFinite(deviance) ? deviance : null, validation.First, validation.End);
    }

    /// <summary>Makes the best of one model's candidates its GNN, and decides whether it takes over from the serving model.</summary>
    /// <param name="scores">Of one model.</param>
    /// <param name="serving">The serving model's id, if there is one.</param>
    /// <param name="mustMatchServing">Refuses a model that is worse than the serving one on the same bins.</param>
    /// <param name="now">The time of the promotion.</param>
    /// <param name="cancellation">Stops the work.</param>
    public async Task<Verdict> JudgeAsync(
        IEnumerable<CandidateScore> scores, string? serving, bool mustMatchServing, DateTimeOffset now, CancellationToken cancellation)
    {
        CandidateScore best = scores.MinBy(score => (score.Deviance ?? double.MaxValue, score.Candidate.Index))!;
        string id = best.Candidate.Model;
        BinRange window = (await models.ChooseAsync(id, best.Candidate.Index, cancellation)).Window;
        double? rival = mustMatchServing && serving is not null && serving != id
            ? await DevianceOfServingAsync(serving, new(best.First, best.End), cancellation)
            : null;
        string evidence = best.Deviance is null ? "there are too few probes to validate it"
            : rival is null ? FormattableString.Invariant($"its validation deviance is {best.Deviance:0.0000}")
            : FormattableString.Invariant($"its validation deviance is {best.Deviance:0.0000}, against {rival:0.0000} for {serving}");
        if (rival is not null && (best.Deviance is null || best.Deviance > rival))
        {
            return new(null, $"Model {id} was not promoted: {evidence}.");
        }

        var entry = new PromotedModel(
            id,
            Promoted: now,
            From: study.Clock.LocalStartOf(window.First),
            To: study.Clock.LocalStartOf(window.End),
            best.Deviance,
            Replaced: serving);
        return new(entry, $"Model {id} was promoted: {evidence}.");
    }

    // A profile that had pooled the validation bins would be scored on its own inputs, and the newer model would always win.
    private static double Deviance(Model model, ProbeHistory history, BinRange validation)
    {
        BinRange earlier = model.Manifest.Window with { End = validation.First };
        if (model.Manifest.Window.End > validation.First && !earlier.IsEmpty)
        {
            model = model with { Profile = ProbeProfile.Pool(model.Network, model.Clock, history, earlier) };
        }

        using GnnForecaster forecaster = model.OpenForecaster();
        return ForecastScore.Deviance(forecaster, history, validation);
    }

    private ProbeHistory OrdinaryProbes(EstimationMethod method, ProbeHistory history, BinRange window)
    {
        if (lastOrdinary is not { } last || (last.Method, last.Window) != (method, window))
        {
            lastOrdinary = last = (method, window, Model.OrdinaryProbes(study, method, history, window));
        }

        return last.Probes;
    }

    // Called before a window is read, so that two are never in memory together.
    private void ForgetOtherThan(BinRange window) => lastOrdinary = lastOrdinary?.Window == window ? lastOrdinary : null;

    private IEnumerable<GnnOptions> SettingsOfCandidates(EstimationMethod method, int seed) =>
        GnnMethods.Candidates(method, seed).Select(options => trainingSteps is { } steps
            ? options with { MaxSteps = steps, StepsPerValidation = Math.Clamp(steps / 4, 1, options.StepsPerValidation) }
            : options);

    private async Task<(Model Model, ProbeHistory History)> LoadAsync(string id, CancellationToken cancellation)
    {
        Model model = await models.LoadRequiredAsync(id, cancellation);
        ForgetOtherThan(model.Manifest.Window);
        return model.Manifest.Layout == study.Layout
            ? (model, await probes.ReadWindowAsync(model.Manifest.Window, cancellation))
            : throw new InputException("The network or the clock changed during training. Start training again.");
    }

    private Task<CandidateProgress> TrainAsync(Model model, ProbeHistory history, Candidate candidate, TimeSpan? budget, CancellationToken cancellation)
    {
        GnnOptions options = SettingsOfCandidates(model.Manifest.Method, model.Manifest.Seed).ElementAt(candidate.Index);
        return models.TrainAsync(model, history, candidate.Index, options, budget, log, cancellation);
    }

    private async Task<double> DevianceOfServingAsync(string id, BinRange validation, CancellationToken cancellation)
    {
        Model serving = await models.LoadRequiredAsync(id, cancellation);
        BinRange needed = validation with { First = validation.First - serving.Clock.BinsPerDay };
        if (serving.Manifest.Window.End > validation.First)
        {
            needed = needed.Hull(serving.Manifest.Window);
        }

        return Deviance(serving, await probes.ReadWindowAsync(needed, cancellation), validation);
    }
}
