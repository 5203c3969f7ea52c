using TrafficVolume.Pipeline;
using TrafficVolume.Pipeline.Ingest;
using TrafficVolume.Pipeline.Models;
using TrafficVolume.Pipeline.Stores;

namespace TrafficVolume.Service;

/// <summary>What every step of the service is given. It remembers the last study and model read, which seldom change.</summary>
internal sealed class ServiceContext(ServiceStores stores, ICheckpointStore checkpoints, TimeProvider time, IRunLog log, ServiceOptions options)
{
    private Tuple<string, Study>? lastStudy;
    private Tuple<string, Study>? lastWithEvents;
    private Model? lastModel;

    public ServiceStores Stores { get; } = stores;

    public ICheckpointStore Checkpoints { get; } = new OverflowCheckpointStore(checkpoints, stores.Work);

    public TimeProvider Time { get; } = time;

    public IRunLog Log { get; } = log;

    public ServiceOptions Options { get; } = options;

    /// <summary>Starts a step's time budget, and returns a test of whether it is spent.</summary>
    public Func<bool> StartBudget()
    {
        long started = Time.GetTimestamp();
        return () => Time.GetElapsedTime(started) >= Options.StepBudget;
    }

    /// <summary>The bin in progress. Every earlier one is whole.</summary>
    public int CurrentBin(Study study) => study.Clock.BinOf(Time.GetUtcNow().ToUnixTimeSeconds());

    // An instance has less temporary disk than memory.
    public ProbeIngest IngestOf(Study study) =>
        new(study, Stores.Work, Log, keepsRemovedFiles: true) { MostHeldFixes = long.MaxValue };

    public async Task<Study> OpenStudyAsync(CancellationToken cancellation)
    {
        IReadOnlyList<ArtifactInfo> settings = await Stores.Inbox.ListAsync(Study.SettingsName, cancellation);
        IReadOnlyList<ArtifactInfo> network = await Stores.Inbox.ListAsync(Study.NetworkFolder, cancellation);
        string versions = Fingerprint.Of(settings.Concat(network).Select(file => $"{file.Name} {file.Version}"));
        if (lastStudy is not { } last || last.Item1 != versions)
        {
            lastStudy = last = new(versions, await Study.OpenAsync(Stores.Inbox, cancellation));
        }

        // Events change often, and must not have the network read again.
        IReadOnlyList<ArtifactInfo> events = await Stores.Inbox.ListAsync(Study.EventsFolder, cancellation);
        string withEvents = Fingerprint.Of([versions, .. events.Select(file => $"{file.Name} {file.Version}")]);
        if (lastWithEvents is not { } current || current.Item1 != withEvents)
        {
            lastWithEvents = current = new(withEvents, await last.Item2.WithEventsAsync(cancellation));
        }

        return current.Item2;
    }

    public async Task<Model> LoadModelAsync(string id, CancellationToken cancellation)
    {
        if (lastModel is not { Gnn: not null } model || model.Manifest.Id != id)
        {
            lastModel = model = await new ModelStore(Stores.Work, lastStudy?.Item2).LoadAsync(id, cancellation)
                ?? throw new InputException($"The files of model {id} are missing.");
        }

        return model;
    }
}
