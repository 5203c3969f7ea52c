using TrafficVolume.Aggregation;

namespace TrafficVolume.Tests.Aggregation;

public class RowsByTripTests
{
    [Theory]
    [InlineData(0, true)]
    [InlineData(70, true)]
    [InlineData(1000, false)]
    public void Rows_come_back_by_trip_and_in_order_however_many_are_spilled(int mostHeldRows, bool spills)
    {
        var random = new Random(1);
        (string Id, int Row)[] rows = [.. Enumerable.Range(0, 1000).Select(row => ($"{(row / 40) + random.Next(5)}", row))];
        using var scratch = new MemoryStream();
        using var spill = new RowSpill<int>(mostHeldRows, () => scratch);
        var grouped = new RowsByTrip<int>(spill);

        foreach ((string id, int row) in rows)
        {
            grouped.Add(id, row);

            // Reading between additions must not disturb them.
            Assert.Equal(0, grouped.RowsOf(0)[0]);
        }

        IGrouping<string, int>[] expected = [.. rows.GroupBy(row => row.Id, row => row.Row)];
        Assert.Equal(expected.Select(trip => trip.Key), Enumerable.Range(0, grouped.TripCount).Select(grouped.IdOf));
        Assert.Equal(expected.Select(trip => trip.ToArray()), Enumerable.Range(0, grouped.TripCount).Select(grouped.RowsOf));
        Assert.Equal((1000, spills), (grouped.RowCount, scratch.Length > 0));
    }
}
