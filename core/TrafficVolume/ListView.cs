using System.Collections;

namespace TrafficVolume;

/// <summary>A list whose items are made each time that they are read, and so need not all be in memory.</summary>
internal sealed class ListView<T>(int count, Func<int, T> itemAt) : IReadOnlyList<T>
{
    public int Count => count;

    public T this[int index] => itemAt(index);

    public IEnumerator<T> GetEnumerator() => Enumerable.Range(0, count).Select(itemAt).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
