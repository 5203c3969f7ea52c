using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace TrafficVolume.Matching.Routing;

/// <summary>
/// Asks the processor to load memory that will soon be read. A city's routes do not fit in its cache, and loads that are
/// asked for early overlap. It is only a hint: nothing is read or written, and processors other than x86 skip it.
/// </summary>
internal static class Prefetch
{
    private const int LineBytes = 64;

    /// <summary>So many cache lines from the start of a span, even if it is shorter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Start<T>(ReadOnlySpan<T> values, int lines = 1)
        where T : unmanaged
    {
        if (Sse.IsSupported)
        {
            byte* start = (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(values));
            for (int line = 0; line < lines; line++)
            {
                Sse.Prefetch0(start + (line * LineBytes));
            }
        }
    }
}
