using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using TrafficVolume.Matching.Routing;

namespace TrafficVolume.Matching;

/// <summary>An observation, by its number in the lattice, with the place chosen for it and the move that led there.</summary>
internal readonly record struct MatchedPoint(int Observation, Candidate Place, Move Move, HubRoute Route);

/// <summary>
/// Finds the cheapest explanation of a trip. At each observation the vehicle is at a candidate, or the fix is an outlier
/// that a route passes over, or the vehicle is off the network. A route is looked up only if it could beat the best
/// way known, which also bounds the search for it. One per thread.
/// </summary>
internal sealed class Viterbi(DrivingEffort roads, HubLabels labels, MatchingOptions options)
{
    // The nearest two candidates are often the two directions of one street.
    private const int LikeliestTargets = 2;

    private readonly RouteTable routes = new(labels);
    private readonly List<MatchedPoint> path = [];

    // The states within the beam, for one observation after another and each one's cheapest first, and where each observation's start.
    private readonly List<State> survivors = [];
    private readonly List<int> survivorStarts = [];

    // The states of the observation in hand, by candidate, and their cheapest total so far.
    private readonly State[] states = new State[options.Candidates];
    private double cheapest;
    private float beam;

    // The same candidates as vector lanes. A cost to beat leaves out the emission, and is counted from the cost of joining
    // so that single precision is enough. It is negative infinity in a lane with no candidate.
    private readonly int[] targetLinks = new int[RouteTable.MostTargets];
    private readonly float[] emissions = new float[RouteTable.MostTargets];
    private readonly float[] effortsToTargets = new float[RouteTable.MostTargets];
    private readonly float[] costsToBeat = new float[RouteTable.MostTargets];
    private double costOfJoining;

    /// <summary>The matched observations in time order, valid until the next call.</summary>
    public ReadOnlySpan<MatchedPoint> Decode(Lattice lattice)
    {
        survivors.Clear();
        survivorStarts.Clear();
        survivorStarts.Add(0);

        // Each is the cheapest way to be somewhere after an observation, with its last state on the network.
        (double Cost, int Last) outside = (0, -1), inside = (double.PositiveInfinity, -1), end = outside;
        for (int now = 0; now < lattice.Observations.Length; now++)
        {
            (double joinCost, int lastBeforeJoin) = now switch
            {
                0 => outside,
                1 => (options.EndOutlierCost, -1),
                _ => (outside.Cost + options.BreakCost, outside.Last),
            };
            ExpectRoutesAfter(lattice, now);
            Advance(lattice, now, joinCost, lastBeforeJoin);
            outside.Cost += options.UnmatchedCost;
            end = Cheaper(outside, (inside.Cost + options.EndOutlierCost, inside.Last));
            inside = (cheapest, survivorStarts[now]);
            end = Cheaper(end, inside);
            outside = Cheaper(outside, (inside.Cost + options.BreakCost, inside.Last));
        }

        path.Clear();
        for (int state = end.Last; state >= 0; state = survivors[state].Previous)
        {
            State chosen = survivors[state];
            path.Add(new(chosen.Observation, chosen.Place, chosen.Move, chosen.Route));
        }

        path.Reverse();
        return CollectionsMarshal.AsSpan(path);
    }

    private static (double Cost, int Last) Cheaper((double Cost, int Last) a, (double Cost, int Last) b) => b.Cost < a.Cost ? b : a;

    private void ExpectRoutesAfter(Lattice lattice, int now)
    {
        if (now + 1 == lattice.Observations.Length)
        {
            return;
        }

        foreach (Candidate source in lattice.CandidatesOf(now))
        {
            labels.Outbound.Expect(source.Link);
        }

        foreach (Candidate target in lattice.CandidatesOf(now + 1))
        {
            labels.Inbound.Expect(target.Link);
        }
    }

    private void Advance(Lattice lattice, int now, double joinCost, int lastBeforeJoin)
    {
        ReadOnlySpan<Observation> observations = lattice.Observations;
        ReadOnlySpan<Candidate> candidates = lattice.CandidatesOf(now);
        beam = now + 1 < observations.Length
            ? new Transition(observations[now], observations[now + 1], roads, options).Beam
            : options.Beam;
        Emission emission = lattice.Emission;
        costOfJoining = joinCost;
        costsToBeat.AsSpan().Fill(float.NegativeInfinity);
        for (int i = 0; i < candidates.Length; i++)
        {
            emissions[i] = emission.Cost(candidates[i]);
            effortsToTargets[i] = roads.EffortTo(candidates[i]);
            costsToBeat[i] = 0;
            targetLinks[i] = candidates[i].Link;
            states[i] = new() { Cost = joinCost + emissions[i], Place = candidates[i], Observation = now, Previous = lastBeforeJoin, Move = Move.Join };
        }

        routes.Aim(targetLinks.AsSpan(0, candidates.Length));
        cheapest = candidates.IsEmpty ? double.PositiveInfinity : states[0].Cost;
        for (int skipped = 0; skipped <= options.LongestBurst && skipped < now && !candidates.IsEmpty; skipped++)
        {
            int before = now - 1 - skipped;
            if (skipped > 0 && observations[now - 1].Leave - observations[before + 1].Arrive > options.LongestBurstSeconds)
            {
                break;
            }

            int source = survivorStarts[before], end = survivorStarts[before + 1];
            float skipCost = skipped * options.UnmatchedCost;
            if (source < end && IsWithinBeam(source, skipCost))
            {
                var transition = new Transition(observations[before], observations[now], roads, options);
                if (transition.IsPossible && skipped == 0)
                {
                    // The likeliest ways come first, since their cost bounds the search for all the others.
                    Extend(source, skipCost, transition, LikeliestTargets);
                }

                for (; transition.IsPossible && source < end && IsWithinBeam(source, skipCost); source++)
                {
                    Extend(source, skipCost, transition, candidates.Length);
                }
            }
        }

        KeepSurvivors(states.AsSpan(0, candidates.Length));
    }

    private bool IsWithinBeam(int source, float skipCost) =>
        survivors[source].Cost + skipCost + emissions[0] <= cheapest + beam;

    private void KeepSurvivors(ReadOnlySpan<State> all)
    {
        int first = survivors.Count;
        foreach (ref readonly State state in all)
        {
            if (state.Cost <= cheapest + beam)
            {
                survivors.Add(state);
                Span<State> kept = CollectionsMarshal.AsSpan(survivors)[first..];
                int place = kept.Length - 1;
                for (; place > 0 && kept[place - 1].Cost > state.Cost; place--)
                {
                    kept[place] = kept[place - 1];
                }

                kept[place] = state;
            }
        }

        survivorStarts.Add(survivors.Count);
    }

    /// <summary>
    /// Offers the nearest so many candidates every way from one survivor that could beat the way they have.
    /// </summary>
    private void Extend(int source, float skipCost, in Transition transition, int targetCount)
    {
        const float RoundingCost = 1e-3f;
        Candidate from = survivors[source].Place;
        double sourceCost = survivors[source].Cost + skipCost;
        Vector256<float> withinBeam =
            Vector256.Create((float)(cheapest + beam - costOfJoining)) - Vector256.Create(emissions);
        Vector256<float> toBeat = Vector256.MinNative(Vector256.Create(costsToBeat), withinBeam);
        Vector256<float> budgets = toBeat - Vector256.Create((float)(sourceCost - costOfJoining) - RoundingCost);
        Vector256<int> limits = transition.EffortLimits(from, Vector256.Create(effortsToTargets), budgets);
        limits &= Vector256.LessThan(Vector256<int>.Indices, Vector256.Create(targetCount));
        if (Vector256.LessThanAll(budgets, Vector256<float>.Zero))
        {
            return;
        }

        foreach (int target in routes.TargetsOn(from.Link))
        {
            Candidate to = states[target].Place;
            Offer(target, source, sourceCost, transition.Along(from, to), Move.Along);
            Route loop = labels.LoopOf(from.Link).Totals;
            if (loop.Effort < limits[target])
            {
                Offer(target, source, sourceCost, transition.ByRoute(from, loop, to), Move.Loop);
            }

            limits = Vector256.AndNot(limits, Vector256.Equals(Vector256<int>.Indices, Vector256.Create(target)));
        }

        foreach (int target in routes.TargetsOn(roads.Reverse[from.Link]))
        {
            Offer(target, source, sourceCost, transition.UTurn(from, states[target].Place), Move.UTurn);
        }

        foreach (int target in routes.Search(from.Link, limits))
        {
            HubRoute route = routes.RouteTo(target, out Route totals);
            Offer(target, source, sourceCost, transition.ByRoute(from, totals, states[target].Place), Move.Route, route);
        }
    }

    private void Offer(int target, int source, double sourceCost, float transitionCost, Move move, HubRoute route = default)
    {
        ref State state = ref states[target];
        double cost = sourceCost + emissions[target] + transitionCost;
        if (cost < state.Cost)
        {
            state.Cost = cost;
            state.Previous = source;
            state.Move = move;
            state.Route = route;
            costsToBeat[target] = (float)(sourceCost + transitionCost - costOfJoining);
            cheapest = double.MinNative(cheapest, cost);
        }
    }

    private struct State
    {
        public double Cost;
        public Candidate Place;
        public int Observation;
        public int Previous;
        public Move Move;
        public HubRoute Route;
    }
}
