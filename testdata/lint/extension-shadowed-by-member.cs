// Any applicable member wins, however loosely it fits.
// prints: member extension
//// both
namespace Lib;
public class Report { public string Print(object title) => "member"; public string Save(int copies) => "member"; }
public static class Fires { public static string Print(this Report report, string title) => "extension"; }
public static class NearMiss { public static string Save(this Report report, string path) => "extension"; }
//// app
using Lib;
Console.WriteLine($"{new Report().Print("x")} {new Report().Save("x")}");
