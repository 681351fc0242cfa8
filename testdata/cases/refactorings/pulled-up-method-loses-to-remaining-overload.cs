// Compiled calls find the method in the base class. The compiler never looks there if one of the class's own fits.
// expect: rebind
// about: Report.Add
//// old
namespace Lib;
public class Document { }
public class Report : Document { public string Add(int pages) => "pages"; public string Add(object item) => "item"; }
//// new
namespace Lib;
public class Document { public string Add(int pages) => "pages"; }
public class Report : Document { public string Add(object item) => "item"; }
//// app
Console.WriteLine(new Lib.Report().Add(3));
