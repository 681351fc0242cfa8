// The extension is on the subclass, and the new instance method on its base.
// expect: rebind
// allow: source
// about: Summarize
//// both
namespace Lib;
public class Report : Document { }
public static class ReportExtensions { public static string Summarize(this Report report) => "extension"; }
//// old
namespace Lib;
public class Document { }
//// new
namespace Lib;
public class Document { public string Summarize() => "instance"; }
//// app
using Lib;
Console.WriteLine(new Report().Summarize());
