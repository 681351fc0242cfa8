// The overload is new in the base class, where it takes the calls of the method that moved there.
// expect: rebind
// about: Report.Add
//// old
namespace Lib;
public class Document { }
public class Report : Document { public string Add<T>(T part) => "part"; }
//// new
namespace Lib;
public class Document { public string Add<T>(T part) => "part"; public string Add(string text) => "text"; }
public class Report : Document { }
//// app
Console.WriteLine(new Lib.Report().Add("x"));
