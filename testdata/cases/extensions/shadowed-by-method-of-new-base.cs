// The instance method arrives with a new base class, and beats the extension all the same.
// expect: rebind
// allow: source
// about: Summarize
//// both
namespace Lib;
public static class ReportExtensions { public static string Summarize(this Report report) => "extension"; }
//// old
namespace Lib;
public class Report { }
//// new
namespace Lib;
public class Document { public string Summarize() => "instance"; }
public class Report : Document { }
//// app
using Lib;
Console.WriteLine(new Report().Summarize());
