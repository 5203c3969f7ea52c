using System.Runtime.InteropServices;
using TorchSharp;

namespace TrafficVolume.Learning;

/// <summary>Loads libtorch on first use and prepares each thread that calls it.</summary>
internal static partial class TorchRuntime
{
    private const int TrimThreshold = -1;
    private const int TopPadding = -2;
    private const int MmapThreshold = -3;
    private const int LargestMmapThreshold = 32 << 20;
    private const int ThreadHeapBytes = 64 << 20;
    private const int RetainedBytes = 256 << 20;

    private static readonly Lazy<bool> Loaded = new(Load);
    private static readonly Lock ThreadSetup = new();

    [ThreadStatic]
    private static bool threadIsReady;

    /// <summary>Opens a scope that frees the tensors made in it. Scopes follow threads, so never await or yield inside one.</summary>
    public static DisposeScope Enter()
    {
        if (!threadIsReady && Loaded.Value)
        {
            // The tensors are too small to share between threads, and libtorch's idle threads spin on a busy machine.
            // Whole batches run in parallel instead, which also keeps results the same on any number of cores.
            lock (ThreadSetup)
            {
                torch.set_num_threads(1);
            }

            threadIsReady = true;
        }

        return torch.NewDisposeScope();
    }

    /// <summary>A contiguous tensor's own memory, valid until the tensor is disposed.</summary>
    public static Span<float> Floats(this torch.Tensor tensor) => MemoryMarshal.Cast<byte, float>(tensor.bytes);

    /// <summary>Copies values into memory that libtorch owns; <c>torch.tensor</c> would pin the array instead.</summary>
    public static torch.Tensor TensorOf(float[] values) => Copy<float>(values, torch.ScalarType.Float32);

    public static torch.Tensor TensorOf(long[] values) => Copy<long>(values, torch.ScalarType.Int64);

    /// <summary>Returns the managed heap's garbage to the system. Tensors lie outside that heap, and cannot reuse its room.</summary>
    public static void MakeRoom() => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    /// <summary>Returns to the system what the allocator has kept for reuse.</summary>
    public static void ReleaseMemory()
    {
        if (OperatingSystem.IsLinux() && Loaded.IsValueCreated)
        {
            _ = TrimHeap(0);
        }
    }

    private static torch.Tensor Copy<T>(ReadOnlySpan<T> values, torch.ScalarType type)
        where T : unmanaged
    {
        torch.Tensor tensor = torch.empty([values.Length], type);
        MemoryMarshal.AsBytes(values).CopyTo(tensor.bytes);
        return tensor;
    }

    private static bool Load()
    {
        // TorchSharp's own fallback would blame a missing package whatever the cause, and copy 500 MB beside the program.
        try
        {
            NativeLibrary.Load("torch", typeof(torch).Assembly, null);
            NativeLibrary.Load("LibTorchSharp", typeof(torch).Assembly, null);
        }
        catch (DllNotFoundException error)
        {
            throw new PlatformNotSupportedException(
                $"libtorch did not load on {RuntimeInformation.RuntimeIdentifier}. A build carries it for one of linux-x64, osx-arm64, win-x64 "
                + $"and win-arm64; a program that uses the libraries references the libtorch-cpu package for its runtime. {error.Message}",
                error);
        }

        if (OperatingSystem.IsLinux())
        {
            // By default glibc returns every large tensor to the kernel, and the next step faults its pages in again.
            _ = SetMallocOption(MmapThreshold, LargestMmapThreshold);
            _ = SetMallocOption(TrimThreshold, RetainedBytes);
            _ = SetMallocOption(TopPadding, ThreadHeapBytes);
        }

        return true;
    }

    [LibraryImport("libc", EntryPoint = "mallopt")]
    private static partial int SetMallocOption(int option, int value);

    [LibraryImport("libc", EntryPoint = "malloc_trim")]
    private static partial int TrimHeap(nuint padding);
}
