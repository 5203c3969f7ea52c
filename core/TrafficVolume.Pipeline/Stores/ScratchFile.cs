namespace TrafficVolume.Pipeline.Stores;

internal static class ScratchFile
{
    /// <summary>
    /// An empty file among the system's temporary ones. It is deleted while open, so that no position that is written to it
    /// outlasts the process, however that ends.
    /// </summary>
    public static Stream Open()
    {
        string path = Path.GetTempFileName();
        var stream = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
        return stream;
    }
}
