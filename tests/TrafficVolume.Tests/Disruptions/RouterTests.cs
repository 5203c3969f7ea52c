using TrafficVolume.Methods.Default.Disruptions;
using TrafficVolume.Network;
using TrafficVolume.Testing;
using TrafficVolume.Tests.Matching;

namespace TrafficVolume.Tests.Disruptions;

public class RouterTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 0.25f)]
    [InlineData(3, 0.5f)]
    public void The_way_found_is_the_quickest_open_one_and_only_within_the_limit(int seed, float spread)
    {
        // Bans and closures cut some links off.
        var random = new Random(seed);
        RoadNetwork grid = SimulatedDrive.Grid(7, random);
        int[] links = [.. Enumerable.Range(0, grid.LinkCount)];
        IEnumerable<(string, string)> bans = links
            .SelectMany(from => grid.Downstream(from).ToArray().Select(to => (grid.Links[from].Id, grid.Links[to].Id)))
            .Where(_ => random.Next(5) == 0);
        var network = new RoadNetwork(grid.Links, bans);
        var router = new Router(network, [.. links.Select(_ => (float)random.Next(20, 100))]);
        int[] closed = [.. links.Where(_ => random.Next(10) == 0)];
        var driver = new Driver((uint)seed, spread);

        foreach (int from in random.GetItems(links, 8))
        {
            float[] least = LeastSeconds(network, from, closed, (link, next) => router.SecondsAlong([link, next], driver));
            foreach (int to in links.Except([from]))
            {
                List<int>? way = router.Quickest(from, to, closed, driver, mostSeconds: least[to] + 0.01f);
                Assert.Equal(least[to], way is null ? float.PositiveInfinity : router.SecondsAlong(way, driver), tolerance: 0.01f);
                Assert.Null(router.Quickest(from, to, closed, driver, mostSeconds: least[to] - 0.01f));
            }
        }
    }

    // Bellman and Ford's method.
    private static float[] LeastSeconds(RoadNetwork network, int from, int[] closed, Func<int, int, float> secondsOfStep)
    {
        float[] least = [.. Enumerable.Range(0, network.LinkCount).Select(link => link == from ? 0 : float.PositiveInfinity)];
        for (bool hasChanged = true; hasChanged;)
        {
            hasChanged = false;
            for (int link = 0; link < least.Length; link++)
            {
                foreach (int next in network.Downstream(link).ToArray().Except(closed))
                {
                    float seconds = least[link] + secondsOfStep(link, next);
                    hasChanged |= seconds < least[next];
                    least[next] = Math.Min(least[next], seconds);
                }
            }
        }

        return least;
    }
}
