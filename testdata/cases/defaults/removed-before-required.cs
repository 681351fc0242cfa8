// Only a named argument could skip the optional parameter, and now none can.
// expect: source
// about: Printer.Print
//// old
namespace Lib;
public class Printer { public string Print([Optional, DefaultParameterValue(1)] int copies, string text) => text; }
//// new
namespace Lib;
public class Printer { public string Print(int copies, string text) => text; }
//// app
Console.WriteLine(new Lib.Printer().Print(text: "page"));
