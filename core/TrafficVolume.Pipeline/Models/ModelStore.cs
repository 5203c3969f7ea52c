using TrafficVolume.Aggregation;
using TrafficVolume.Learning;
using TrafficVolume.Network;
using TrafficVolume.Pipeline.Ingest;
using TrafficVolume.Pipeline.Stores;
using TrafficVolume.Storage;
using TrafficVolume.Time;

namespace TrafficVolume.Pipeline.Models;

internal sealed record CandidateProgress(bool Finished, double ValidationLoss, BinRange Validation);

/// <summary>The steps that make a model, each idempotent: pool, train one or more candidates, and choose one.</summary>
/// <param name="store">Holds the models.</param>
/// <param name="study">If given, a model of its layout shares its network, which spares reading and holding a copy.</param>
internal sealed class ModelStore(IArtifactStore store, Study? study = null)
{
    public const string Folder = "models/";

    private static readonly StoredFormat ManifestFormat = new("model", 1);
    private static readonly StoredFormat CandidateFormat = new("training checkpoint", 1);

    /// <summary>Stores a pooled model, and returns its id: the window's last date, and a fingerprint of all that decides its GNN.</summary>
    public async Task<string> AddAsync(Model pooled, IEnumerable<GnnOptions> candidates, CancellationToken cancellation)
    {
        ModelManifest manifest = pooled.Manifest;
        byte[] profile = pooled.Profile.Save();
        string calendar = $"{string.Join(',', pooled.Clock.Weekend)} {manifest.Events}";
        string inputs = Fingerprint.Of(
            [$"{StepVersions.Training}", manifest.Layout, manifest.Probes, calendar, Fingerprint.Of(profile), .. candidates.Select(options => $"{options}")]);
        string id = $"{ProbeCatalog.Text(pooled.Clock.CalendarOf(manifest.Window.End - 1).Date)}-{inputs[..8]}";
        if (await ReadManifestAsync(id, cancellation) is null)
        {
            await store.WriteAsync(NameOf(id, "network.bin"), NetworkFormat.Save(pooled.Network), cancellation);
            await store.WriteAsync(NameOf(id, "profile.bin"), profile, cancellation);
            await store.WriteJsonAsync(NameOf(id, "model.json"), ManifestFormat, manifest with { Id = id }, cancellation);
        }

        return id;
    }

    /// <summary>Trains a candidate from where it last stopped, for about the budget at most. Call again until it has finished.</summary>
    public async Task<CandidateProgress> TrainAsync(Model model, ProbeHistory history, int candidate, GnnOptions options, TimeSpan? budget, IRunLog log, CancellationToken cancellation)
    {
        string name = CandidateName(model.Manifest.Id, candidate);
        TrainingOutcome? outcome = await store.ReadAsync(name, cancellation) is { } stored ? LoadCandidate(stored.Bytes) : null;
        if (outcome is not { Finished: true })
        {
            outcome = GnnTrainer.Train(new(model.Network, model.Clock, history, model.Profile), options, outcome?.State, budget, log, cancellation);
            await store.WriteAsync(name, SaveCandidate(outcome), cancellation);
        }

        return new(outcome.Finished, outcome.ValidationLoss, outcome.Validation);
    }

    /// <summary>The model as it would be with a finished candidate, for scoring. Nothing is stored.</summary>
    public async Task<Model> WithCandidateAsync(Model model, int candidate, CancellationToken cancellation) =>
        model with { Gnn = await ReadFinishedAsync(model.Manifest.Id, candidate, cancellation) };

    /// <summary>Makes a finished candidate the model's GNN.</summary>
    public async Task<ModelManifest> ChooseAsync(string id, int candidate, CancellationToken cancellation)
    {
        await store.WriteAsync(NameOf(id, "gnn.bin"), await ReadFinishedAsync(id, candidate, cancellation), cancellation);
        return await ReadManifestAsync(id, cancellation) ?? throw Missing(id);
    }

    public async Task<bool> IsTrainedAsync(string id, CancellationToken cancellation) =>
        (await store.ListAsync(NameOf(id, "gnn.bin"), cancellation)).Count > 0;

    public Task<ModelManifest?> ReadManifestAsync(string id, CancellationToken cancellation) =>
        store.ReadJsonAsync<ModelManifest>(NameOf(id, "model.json"), ManifestFormat, cancellation);

    /// <summary>Null if there is no such model.</summary>
    public async Task<Model?> LoadAsync(string id, CancellationToken cancellation) => await ReadManifestAsync(id, cancellation) is { } manifest
        ? new(
            manifest,
            manifest.Layout == study?.Layout
                ? study.Network
                : NetworkFormat.Load(await store.ReadRequiredAsync(NameOf(id, "network.bin"), cancellation)),
            manifest.CreateClock(),
            ProbeProfile.Load(await store.ReadRequiredAsync(NameOf(id, "profile.bin"), cancellation)),
            (await store.ReadAsync(NameOf(id, "gnn.bin"), cancellation))?.Bytes)
        : null;

    public async Task<Model> LoadRequiredAsync(string id, CancellationToken cancellation) =>
        await LoadAsync(id, cancellation) ?? throw Missing(id);

    private static InputException Missing(string id) => new($"{Folder}{id}", null, "this stored model is missing.");

    private static string NameOf(string id, string file) => $"{Folder}{id}/{file}";

    private static string CandidateName(string id, int candidate) => NameOf(id, $"candidates/{candidate}.bin");

    private static byte[] SaveCandidate(TrainingOutcome outcome) => CandidateFormat.Write(writer =>
    {
        writer.WriteArray<byte>(outcome.State);
        writer.Write(outcome.Finished);
        writer.Write(outcome.ValidationLoss);
        writer.Write(outcome.Validation.First);
        writer.Write(outcome.Validation.End);
    });

    private static TrainingOutcome LoadCandidate(byte[] bytes) => CandidateFormat.Read(bytes, (reader, _) =>
        new TrainingOutcome(reader.ReadArray<byte>(), reader.ReadBoolean(), reader.ReadDouble(), new(reader.ReadInt32(), reader.ReadInt32())));

    private async Task<byte[]> ReadFinishedAsync(string id, int candidate, CancellationToken cancellation) =>
        LoadCandidate(await store.ReadRequiredAsync(CandidateName(id, candidate), cancellation)) is { Finished: true } outcome
            ? outcome.State
            : throw new InvalidOperationException($"Candidate {candidate} of model {id} has not finished training.");
}
