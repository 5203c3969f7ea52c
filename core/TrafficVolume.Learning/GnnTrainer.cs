using System.Diagnostics;
using TrafficVolume.Learning.Methods;
using TrafficVolume.Learning.Training;
using TrafficVolume.Time;

namespace TrafficVolume.Learning;

/// <param name="State">Resumes training; once finished, it is the model.</param>
/// <param name="Finished">False if the time budget ran out first.</param>
/// <param name="ValidationLoss">Mean Poisson deviance on a sample of the validation bins; 0 for a study too short to have any.</param>
/// <param name="Validation">The last bins of the window, which no weight was fitted to.</param>
internal sealed record TrainingOutcome(byte[] State, bool Finished, double ValidationLoss, BinRange Validation);

internal static class GnnTrainer
{
    /// <summary>
    /// Trains until validation stops improving or the budget is spent, but always for at least one step. The model is the same
    /// however often training is resumed, and whatever else runs in the process. A state from other settings or data is not resumed.
    /// </summary>
    public static TrainingOutcome Train(TrainingData data, GnnOptions options, byte[]? resumeFrom, TimeSpan? budget, IRunLog log, CancellationToken cancellation)
    {
        long started = Stopwatch.GetTimestamp();
        IGnnMethod method = GnnMethods.For(options.Method);
        data = data.Sample();
        using var session = new TrainingSession(data, options, method);
        TorchRuntime.MakeRoom();
        TrainingState? stored = resumeFrom is null ? null : TrainingState.Load(resumeFrom);
        bool fits = stored?.Options == options && stored.Window == data.Profile.Window && stored.LinkCount == data.Network.LinkCount
            && stored.AnchorLosses.Length == session.Set.Checks.Length;
        TrainingState state = fits ? stored! : session.Start();
        while (!state.Finished)
        {
            cancellation.ThrowIfCancellationRequested();
            session.Advance(state);
            log.Progress("Training", state.Finished ? session.StepLimit : state.Step, session.StepLimit);
            if (Stopwatch.GetElapsedTime(started) >= budget)
            {
                break;
            }
        }

        if (state.Finished)
        {
            Report(state, method.AnchorName, log);
        }

        return new(state.Save(), state.Finished, state.BestLosses.DefaultIfEmpty(0).Average(), session.Set.Validation);
    }

    private static void Report(TrainingState state, string anchor, IRunLog log)
    {
        if (state.Step == 0)
        {
            log.Warn($"There are too few bins of probes to train the GNN, so the prior is {anchor}.");
        }
        else if (state.BestStep == 0)
        {
            log.Info($"On later bins the GNN did not clearly beat {anchor}, so that is the prior.");
        }
        else if (state.BestLosses.Length == 0)
        {
            log.Info($"The GNN trained for {state.Step} steps. There are too few bins of probes to validate it.");
        }
        else
        {
            (double trained, double untrained) = (state.BestLosses.Average(), state.AnchorLosses.Average());
            log.Info(FormattableString.Invariant(
                $"The GNN trained for {state.Step} steps. On later bins its deviance is {trained:0.000}, against {untrained:0.000} for {anchor}."));
        }
    }
}
