using NodaTime;
using TrafficVolume.Pipeline;
using TrafficVolume.Pipeline.Ingest;
using TrafficVolume.Pipeline.Models;

namespace TrafficVolume.Service.Training;

/// <summary>The <see cref="ModelLifecycle"/> as the orchestration's steps, on the service's stores and within its time budget.</summary>
internal sealed class ModelTraining(ServiceContext context)
{
    /// <summary>Pools the latest window of probes, and any earlier ones that no model has covered.</summary>
    public async Task<TrainingPlan> PoolAsync(CancellationToken cancellation)
    {
        try
        {
            (ModelLifecycle lifecycle, ModelRegistry registry) = await OpenAsync(cancellation);
            ModelHistory history = await registry.ReadAsync(cancellation);
            Candidate[] pooled = await lifecycle.PoolAsync(EstimationMethod.Default, history.Find(history.Serving), cancellation);
            Candidate[] untried = [.. pooled.Where(candidate => history.Find(candidate.Model) is null)];
            return new(untried, untried.Length > 0 ? null : $"Nothing was trained: model {pooled[^1].Model} has already learnt from these probes.");
        }
        catch (InputException error)
        {
            return new([], $"Nothing was trained. {error.Message}");
        }
    }

    /// <summary>Trains on from where the candidate last stopped, for one step's budget. False if it needs another call.</summary>
    public async Task<bool> TrainAsync(Candidate candidate, CancellationToken cancellation) =>
        await (await OpenAsync(cancellation)).Lifecycle.TrainAsync(candidate, context.Options.StepBudget, cancellation);

    public async Task<CandidateScore> ScoreAsync(Candidate candidate, CancellationToken cancellation) =>
        await (await OpenAsync(cancellation)).Lifecycle.ScoreAsync(candidate, cancellation);

    /// <summary>
    /// Promotes a plan's models in turn, and returns the outcome as sentences. A lone model must be no worse than the serving one.
    /// Several cover windows that the serving model has never seen, and need no such proof.
    /// </summary>
    public async Task<string> PromoteAsync(IReadOnlyList<CandidateScore> scores, CancellationToken cancellation)
    {
        (ModelLifecycle lifecycle, ModelRegistry registry) = await OpenAsync(cancellation);
        IGrouping<string, CandidateScore>[] models = [.. scores.GroupBy(score => score.Candidate.Model)];
        List<string> outcomes = [];
        foreach (IGrouping<string, CandidateScore> model in models)
        {
            Verdict verdict;
            do
            {
                string? serving = (await registry.ReadAsync(cancellation)).Serving;
                verdict = await lifecycle.JudgeAsync(model, serving, mustMatchServing: models.Length == 1, context.Time.GetUtcNow(), cancellation);
            }
            while (verdict.Entry is not null && !await registry.TryPromoteAsync(verdict.Entry, cancellation));
            outcomes.Add(verdict.Outcome);
        }

        return string.Join(' ', outcomes);
    }

    // Probes dated after today are mistakes, and would drag the window away from the real ones.
    private async Task<(ModelLifecycle Lifecycle, ModelRegistry Registry)> OpenAsync(CancellationToken cancellation)
    {
        Study study = await context.OpenStudyAsync(cancellation);
        LocalDate tomorrow = study.Clock.CalendarOf(context.CurrentBin(study)).Date.PlusDays(1);
        ProbeIngest ingest = context.IngestOf(study);

        // Training needs the most memory of any step, and is rare enough that the routes can be worked out again.
        ingest.ReleaseMatcher();
        ProbeDays probes = (await ProbeDays.ListAsync(study, ingest, range: null, cancellation)).Before(tomorrow);
        var lifecycle = new ModelLifecycle(study, probes, new(context.Stores.Work, study), context.Options.TrainingSteps, context.Log);
        return (lifecycle, ModelRegistry.OfService(context.Stores.Work, study.Layout));
    }
}
