// A byte widened to uint, and now fits the generic method exactly.
// expect: rebind
// about: Sink.Take
//// old
namespace Lib;
public static class Sink
{
    public static string Take(uint number) => "old";
}
//// new
namespace Lib;
public static class Sink
{
    public static string Take(uint number) => "old";
    public static string Take<T>(T number) => "new";
}
//// app
Console.WriteLine(Lib.Sink.Take(byte.Parse("1")));
