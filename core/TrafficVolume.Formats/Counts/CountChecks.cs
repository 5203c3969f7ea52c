using TrafficVolume.Formats.Files;
using TrafficVolume.Formats.Roles;
using TrafficVolume.Formats.Sites;
using TrafficVolume.Formats.Tables;
using TrafficVolume.Network;

namespace TrafficVolume.Formats.Counts;

/// <summary>Refuses a file whose readings show that its columns were misunderstood.</summary>
internal static class CountChecks
{
    private const int LeastConflictsToRefuse = 10;

    // Values that are all multiples of the intervals in an hour are rates, once chance would give that this rarely.
    private const double OddsOfRates = 10_000;

    /// <summary>
    /// Rows that differ only in a column we do not know, such as a lane, would otherwise be cut to one of them.
    /// </summary>
    public static void RefuseHiddenColumn(CountFile file, Reading[] counted)
    {
        (Reading First, Reading Rival)[] rivals = Rivals(counted);
        if (rivals.Length <= Limits.UnreadableShare * counted.Length)
        {
            return;
        }

        string cause = $"{rivals.Length} of {counted.Length} counts differ from another for the same place and time. "
            + "If a column tells lanes, classes or directions apart, name it";
        string? mapping = file.Tables.Select(roles => SeparatingColumn(roles, rivals))
            .FirstOrDefault(found => found is not null);
        string advice = mapping is null
            ? "as lane, class, direction or site_id under columns in study.json."
            : "as lane if its rows are to be added up, or else as direction or site_id. "
                + $"{file.Source.Advice($"\"columns\": {{{mapping}}}")}";
        if (rivals.Length >= LeastConflictsToRefuse || (mapping is not null && rivals.Length > 1))
        {
            throw file.Log.Error(rivals[0].Rival.Line, $"{cause} {advice}");
        }

        if (mapping is not null)
        {
            file.Log.Warn($"{cause} {advice}");
        }
    }

    /// <summary>
    /// Two directions or channels of one site that land on the same link are neither copies nor known to be lanes.
    /// </summary>
    public static void RefuseSharedLink(CountFile file, Reading[] counted, IReadOnlyList<Place> places, RoadNetwork network)
    {
        if (places.DistinctBy(place => place.Direction).Count() < 2)
        {
            return;
        }

        (Reading First, Reading Rival)[] rivals =
        [
            .. counted.Where(reading => places[reading.Place].Direction is not ("" or Compass.Both))
                .GroupBy(reading => (places[reading.Place].Id, reading.Link, reading.Lane, reading.Start))
                .SelectMany(same =>
                    same.DistinctBy(reading => reading.Place).Skip(1).Select(rival => (same.First(), rival))),
        ];
        foreach ((Reading first, Reading rival) in rivals)
        {
            Place one = places[first.Place];
            Place other = places[rival.Place];
            if (one.Direction != other.Direction)
            {
                string cause = $"the directions or channels '{one.Direction}' and '{other.Direction}' of '{one.Id}' "
                    + $"would both be on link '{network.Links[first.Link].Id}'. "
                    + "Give each its link in a table of sites, with the columns site_id,direction,link_id.";
                string? asLanes = one.Bearing is null ? file.Tables.Select(SettingForLanes).FirstOrDefault() : null;
                string advice = asLanes is null ? "" : $" If they are lanes of that link: {file.Source.Advice(asLanes)}";
                throw file.Log.Error(rival.Line, cause + advice);
            }
        }
    }

    /// <summary>In intervals under an hour, a rate taken for a count is several times too large.</summary>
    public static void RefuseDoubtfulUnit(CountFile file, Reading[] counted)
    {
        Reading[] doubtful = Array.FindAll(counted, reading =>
            reading is { IsClip: false, Measure: not Measure.VehiclesPerHour } && reading.Seconds != Intervals.Hour);
        if (doubtful.Length == 0 || file.Source.Settings.CountUnit is not null || file.Tables.Count == 0)
        {
            return;
        }

        double perHour = Intervals.Hour / doubtful[0].Seconds;
        double[] values = [.. doubtful.Select(reading => reading.Vehicles).Where(vehicles => vehicles > 0).Distinct()];
        bool areMultiples = perHour > 1 && values.Length > 0
            && Array.TrueForAll(values, vehicles => vehicles % perHour == 0);
        bool lookLikeRates = areMultiples && Math.Pow(perHour, values.Length) >= OddsOfRates;
        bool isRateLikelier = lookLikeRates || file.Tables.Exists(roles => CountColumns.SpeaksOfRates(roles.Table.Title));
        string likely = isRateLikelier ? "vehiclesPerHour" : "vehicles";
        string cause = (lookLikeRates ? $"every value is a multiple of {perHour}, as rates would be. " : "")
            + "Each could be the vehicles in its interval, or vehicles an hour. "
            + $"{file.Source.Advice($"\"countUnit\": \"{likely}\"")}, "
            + $"or \"{(isRateLikelier ? "vehicles" : "vehiclesPerHour")}\".";
        if (doubtful[0].Measure == Measure.Flow || (lookLikeRates && doubtful[0].Measure == Measure.CountedFlow))
        {
            throw file.Log.Error(null, $"the unit of its counts is not stated{(lookLikeRates ? ", and" : ".")} {cause}");
        }

        if (lookLikeRates)
        {
            file.Log.Warn($"The values are taken as counts, but {cause}");
        }
    }

    /// <summary>The setting that adds a table's channels up, unless the user has said that they are directions.</summary>
    private static string? SettingForLanes(ColumnRoles roles)
    {
        if ((roles[Fields.Direction] ?? roles[Fields.Channel]) is { } column)
        {
            return roles.Header.IsMapped(Fields.Direction)
                ? null
                : $"\"columns\": {{{roles.Mapping(Fields.Lane, column)}}}";
        }

        CountColumn[] columns = new CountColumns(roles, sites: null).Choose();
        string headings = string.Join(", ", columns.Select(channel => JsonInput.Quote(roles.NameOf(channel.Profile))));
        return columns is [{ Heading.IsChannel: true }, ..] ? $"\"countColumns\": [{headings}]" : null;
    }

    // A group takes more memory than a reading, so only one place's are made at a time.
    private static (Reading First, Reading Rival)[] Rivals(Reading[] counted) =>
    [
        .. counted.GroupBy(reading => reading.Place)
            .SelectMany(place => place.GroupBy(reading => (reading.Lane, reading.Class, reading.Start, reading.Seconds)))
            .SelectMany(same =>
                same.DistinctBy(reading => reading.Vehicles).Skip(1).Select(rival => (First: same.First(), Rival: rival)))
            .OrderBy(pair => pair.First.Line),
    ];

    private static bool HasSummaryCell(Table table)
    {
        const int SampleRows = 5000;
        using Table scan = table.Rescan();
        for (int row = 0; row < SampleRows && scan.Next(); row++)
        {
            if (TableShape.IsTimedData(scan.Texts()) && Array.Exists(scan.Texts(), Captions.IsSummary))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A mapping for the unused column of fewest values in which the rival rows differ.</summary>
    private static string? SeparatingColumn(ColumnRoles roles, (Reading First, Reading Rival)[] rivals)
    {
        const int PairsToTry = 50;
        (long First, long Rival)[] pairs = [.. rivals.Take(PairsToTry).Select(pair => (pair.First.Line, pair.Rival.Line))];
        HashSet<long> lines = [.. pairs.SelectMany(pair => new[] { pair.First, pair.Rival })];
        var rows = new Dictionary<long, string[]>();
        using Table scan = roles.Table.Rescan();
        while (rows.Count < lines.Count && scan.Next())
        {
            if (lines.Contains(scan.Line))
            {
                rows[scan.Line] = scan.Texts();
            }
        }

        string? Cell(long line, ColumnProfile column) => rows.GetValueOrDefault(line)?.ElementAtOrDefault(column.Index);
        ColumnProfile? found = roles.Free
            .Where(column =>
                CountHeading.Parse(column.Heading) is { IsUnderstood: false } && !column.IsTimestamp && !column.NumbersRows)
            .Where(column => Array.TrueForAll(pairs, pair => Cell(pair.First, column) != Cell(pair.Rival, column)))
            .Where(column => !column.IsNumber || column.IsWhole)
            .MinBy(column => column.Values.Distinct().Count());
        if (found is null)
        {
            return null;
        }

        // Advice to add rows up is given only where they could all be lanes of one road.
        const int MostLanes = 8;
        int mostAtOnce = 1 + rivals.CountBy(pair => pair.First.Line).Max(same => same.Value);
        bool namesTotals = HasSummaryCell(roles.Table);
        bool isDirection = found.Mostly(cell => Compass.Bearing(cell) is not null) || found.HasWord(HeadingWords.Channel)
            || found.HasWord(HeadingWords.Approach);
        return roles.Mapping(isDirection || namesTotals || mostAtOnce > MostLanes ? Fields.Direction : Fields.Lane, found);
    }
}
